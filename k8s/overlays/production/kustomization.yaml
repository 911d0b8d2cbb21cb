# Copy this folder, and replace every example.org and 192.0.2.x. For outside servers, leave out servers.yaml.
namespace: lims
resources: [../../base, ../../rig, servers.yaml, scaling.yaml, outside.yaml]
images:
  - { name: lims, newName: registry.example.org/lims, newTag: 1.1.0 }
replicas:
  - { name: lims-acquisition, count: 2 }
  - { name: lims-reporting, count: 2 }
configMapGenerator:
  - name: lims-settings
    behavior: merge
    literals:
      - DATABASE=Host=lims-postgres-rw;Database=lims;SSL Mode=Require
      - Lims__Blobs=s3://lims
      - Lims__S3__Endpoint=https://s3.example.org
      - Lims__Auth__Authority=https://id.example.org
  - name: lims-rig
    files: [rig.yaml]
patches:
  - path: every-service.yaml
    target: { kind: Deployment, labelSelector: lims/role=service }
  - path: clients.yaml
