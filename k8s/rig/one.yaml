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
            - { name: Rig__Guard, value: /guard/guard.sock }
          # The outputs go off at once.
          lifecycle: null
          resources:
            requests: { cpu: "1", memory: 512Mi }
          volumeMounts:
            - { name: rig, mountPath: /rig, readOnly: true }
            - { name: spool, mountPath: /spool }
            - { name: guard, mountPath: /guard }
        # A container of its own, so that whatever ends RigControl's leaves this one to switch off.
        - name: guard
          image: lims
          args: [guard]
          env:
            - { name: Rig__File, value: /rig/rig.yaml }
            - { name: Rig__Guard, value: /guard/guard.sock }
          livenessProbe:
            exec: { command: [sh, -c, 'find /guard/guard.sock.alive -newermt "10 seconds ago" | grep -q .'] }
            initialDelaySeconds: 10
            timeoutSeconds: 5
            terminationGracePeriodSeconds: 1
          resources:
            requests: { cpu: 250m, memory: 128Mi }
            limits: { memory: 256Mi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: rig, mountPath: /rig, readOnly: true }
            - { name: guard, mountPath: /guard }
      volumes:
        - name: rig
          configMap: { name: lims-rig }
        - name: spool
          persistentVolumeClaim: { claimName: lims-spool }
        - name: guard
          emptyDir: { medium: Memory, sizeLimit: 4Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: lims
spec:
  # A stop must reach the rig even while its database is away.
  publishNotReadyAddresses: true
