apiVersion: batch/v1
kind: Job
metadata:
  name: lims-migration
spec:
  backoffLimit: 20
  ttlSecondsAfterFinished: 600
  template:
    metadata:
      labels: { lims/role: migration }
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 1654, runAsGroup: 1654, fsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: migration
          image: lims
          args: [migrate]
          envFrom:
            - configMapRef: { name: lims-settings }
            - prefix: LIMS_PASSWORD_
              secretRef: { name: lims-passwords }
          env:
            - { name: LIMS_DATABASE, value: $(DATABASE);Username=lims }
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: lims-owner, key: password }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
