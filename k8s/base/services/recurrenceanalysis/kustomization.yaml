resources: [../../service]
nameSuffix: -recurrenceanalysis
labels:
  - pairs: { app.kubernetes.io/component: recurrenceanalysis }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/env/0/valueFrom/secretKeyRef/key, value: recurrenceanalysis }
