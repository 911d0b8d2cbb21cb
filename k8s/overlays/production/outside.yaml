# The issuer, the S3 store, and any collector or outside server.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lims-outside
spec:
  podSelector:
    matchExpressions:
      - { key: lims/role, operator: In, values: [service, migration] }
  policyTypes: [Egress]
  egress:
    - to:
        - ipBlock: { cidr: 192.0.2.128/25 }
      ports: [{ port: 443 }, { port: 4317 }, { port: 4318 }, { port: 5432 }, { port: 5671 }, { port: 5672 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lims-instruments
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: rigcontrol }
  policyTypes: [Egress]
  egress:
    - to:
        - ipBlock: { cidr: 192.0.2.0/28 }
