# RigControl for one rig. Its rig file is the ConfigMap lims-rig.
resources: [../base/service, spool.yaml]
nameSuffix: -rigcontrol
labels:
  - pairs: { app.kubernetes.io/component: rigcontrol }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/env/0/valueFrom/secretKeyRef/key, value: rigcontrol }
  - path: one.yaml
  # A drain must not abort a session; move a rig by deleting its pod while it is idle.
  - target: { kind: PodDisruptionBudget }
    patch: |
      - { op: replace, path: /spec/maxUnavailable, value: 0 }
