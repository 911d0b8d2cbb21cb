apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: lims-postgres
spec:
  instances: 3
  storage: { size: 100Gi }
  resources:
    requests: { cpu: "1", memory: 4Gi }
    limits: { memory: 4Gi }
  postgresql:
    parameters: { max_connections: "600" }
    # An event that was relayed must outlive a failover.
    synchronous: { method: any, number: 1 }
  bootstrap:
    initdb:
      database: lims
      owner: lims
      secret: { name: lims-owner }
      postInitSQL: [alter role lims createrole]
---
apiVersion: rabbitmq.com/v1beta1
kind: RabbitmqCluster
metadata:
  name: lims-rabbitmq
spec:
  replicas: 3
  persistence: { storage: 20Gi }
  resources:
    requests: { cpu: 500m, memory: 2Gi }
    limits: { memory: 2Gi }
