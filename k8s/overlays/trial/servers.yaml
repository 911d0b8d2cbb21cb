apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lims-postgres
spec:
  serviceName: lims-postgres
  selector:
    matchLabels: { lims/role: postgres }
  template:
    metadata:
      labels: { lims/role: postgres }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, runAsGroup: 999, fsGroup: 999, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: postgres
          image: postgres:17
          args: [-c, max_connections=300]
          env:
            - { name: POSTGRES_USER, value: lims }
            - { name: PGDATA, value: /data/postgres }
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: lims-owner, key: password }
          readinessProbe:
            tcpSocket: { port: 5432 }
          resources:
            requests: { cpu: 200m, memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /var/run/postgresql, subPath: run }
            - { name: tmp, mountPath: /tmp, subPath: tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 5Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: lims-postgres
spec:
  selector: { lims/role: postgres }
  ports: [{ port: 5432 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lims-rabbitmq
spec:
  serviceName: lims-rabbitmq
  selector:
    matchLabels: { lims/role: rabbitmq }
  template:
    metadata:
      labels: { lims/role: rabbitmq }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, runAsGroup: 999, fsGroup: 999, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: rabbitmq
          image: rabbitmq:4.2
          env:
            - { name: RABBITMQ_DEFAULT_USER, value: lims }
            - name: RABBITMQ_DEFAULT_PASS
              valueFrom:
                secretKeyRef: { name: lims-broker, key: password }
          readinessProbe:
            tcpSocket: { port: 5672 }
          resources:
            requests: { cpu: 200m, memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: data, mountPath: /var/lib/rabbitmq }
            - { name: tmp, mountPath: /tmp, subPath: tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 5Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: lims-rabbitmq
spec:
  selector: { lims/role: rabbitmq }
  ports: [{ port: 5672 }]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: lims-blobs
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 20Gi }
