resources: [../../service]
nameSuffix: -cointegration
labels:
  - pairs: { app.kubernetes.io/component: cointegration }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/env/0/valueFrom/secretKeyRef/key, value: cointegration }
