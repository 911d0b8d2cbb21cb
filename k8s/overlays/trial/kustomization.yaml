# One node, its own servers, the simulated rig, and tokens from `lims keys`.
namespace: lims
resources: [../../base, ../../rig, servers.yaml]
images:
  - { name: lims, newTag: 1.1.0 }
configMapGenerator:
  - name: lims-settings
    behavior: merge
    literals:
      - DATABASE=Host=lims-postgres;Database=lims
      - Lims__Blobs=/blobs
      - Lims__Auth__PublicKeyFile=/issuer/issuer.public.pem
  - name: lims-rig
    files: [rig.yaml]
patches:
  - path: every-service.yaml
    target: { kind: Deployment, labelSelector: lims/role=service }
  - path: callers.yaml
