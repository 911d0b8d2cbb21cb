# Services reach only this namespace and DNS. Only they, and a namespace labelled lims/gateway, reach the services.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lims-services
spec:
  podSelector:
    matchExpressions:
      - { key: lims/role, operator: In, values: [service, migration] }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { lims/role: service }
        - namespaceSelector:
            matchLabels: { lims/gateway: "true" }
      ports: [{ port: 5000 }, { port: 8080 }]
  egress:
    - to:
        - podSelector: {}
    - to:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: kube-system }
      ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lims-servers
spec:
  podSelector:
    matchExpressions:
      - { key: lims/role, operator: NotIn, values: [service, migration] }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
        # The namespaces of the operators for PostgreSQL, RabbitMQ and KEDA.
        - namespaceSelector:
            matchLabels: { lims/operator: "true" }
