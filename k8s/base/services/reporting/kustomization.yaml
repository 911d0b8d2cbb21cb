resources: [../../service]
nameSuffix: -reporting
labels:
  - pairs: { app.kubernetes.io/component: reporting }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/env/0/valueFrom/secretKeyRef/key, value: reporting }
  - path: seal.yaml
