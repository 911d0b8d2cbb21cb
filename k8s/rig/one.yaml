apiVersion: apps/v1
kind: Deployment
metadata:
  name: lims
spec:
  replicas: 1
  strategy: { type: Recreate }
  template:
    spec:
      containers:
        - name: service
          env:
            - { name: Rig__File, value: /rig/rig.yaml }
            - { name: Rig__Spool, value: /spool }
          # The outputs go off at once.
          lifecycle: null
          resources:
            requests: { cpu: "1", memory: 512Mi }
          volumeMounts:
            - { name: rig, mountPath: /rig, readOnly: true }
            - { name: spool, mountPath: /spool }
      volumes:
        - name: rig
          configMap: { name: lims-rig }
        - name: spool
          persistentVolumeClaim: { claimName: lims-spool }
---
apiVersion: v1
kind: Service
metadata:
  name: lims
spec:
  # A stop must reach the rig even while its database is away.
  publishNotReadyAddresses: true
