apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: lims-spool
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 20Gi }
