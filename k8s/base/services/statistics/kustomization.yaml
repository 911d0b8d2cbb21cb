resources: [../../service]
nameSuffix: -statistics
labels:
  - pairs: { app.kubernetes.io/component: statistics }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/env/0/valueFrom/secretKeyRef/key, value: statistics }
