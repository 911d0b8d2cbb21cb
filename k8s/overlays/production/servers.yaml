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
  plugins:
    - name: barman-cloud.cloudnative-pg.io
      isWALArchiver: true
      parameters: { barmanObjectName: lims-backups }
---
apiVersion: barmancloud.cnpg.io/v1
kind: ObjectStore
metadata:
  name: lims-backups
spec:
  # What a withdrawal erases from the database stays here for as long.
  retentionPolicy: 30d
  configuration:
    destinationPath: s3://lims-backups/
    endpointURL: https://s3.example.org
    s3Credentials:
      accessKeyId: { name: lims-backups, key: access-key }
      secretAccessKey: { name: lims-backups, key: secret-key }
    wal: { compression: gzip }
---
apiVersion: postgresql.cnpg.io/v1
kind: ScheduledBackup
metadata:
  name: lims-nightly
spec:
  cluster: { name: lims-postgres }
  # The first field is the second.
  schedule: "0 0 2 * * *"
  immediate: true
  method: plugin
  pluginConfiguration: { name: barman-cloud.cloudnative-pg.io }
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
