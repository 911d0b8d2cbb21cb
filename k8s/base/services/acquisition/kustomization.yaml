resources: [../../service]
nameSuffix: -acquisition
labels:
  - pairs: { app.kubernetes.io/component: acquisition }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/env/0/valueFrom/secretKeyRef/key, value: acquisition }
