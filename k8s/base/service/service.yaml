apiVersion: apps/v1
kind: Deployment
metadata:
  name: lims
  labels: { lims/role: service }
spec:
  selector:
    matchLabels: { lims/role: service }
  template:
    metadata:
      labels: { lims/role: service }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 1654, runAsGroup: 1654, fsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      terminationGracePeriodSeconds: 60
      containers:
        - name: service
          image: lims
          args: [$(SERVICE)]
          envFrom:
            - configMapRef: { name: lims-settings }
          env:
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: lims-passwords, key: unset }
            - name: SERVICE
              valueFrom:
                fieldRef: { fieldPath: "metadata.labels['app.kubernetes.io/component']" }
            - name: Lims__Database
              value: $(DATABASE);Username=lims_$(SERVICE);Maximum Pool Size=20
            - name: Lims__Broker
              valueFrom:
                secretKeyRef: { name: lims-broker, key: connection_string }
          ports:
            - { name: grpc, containerPort: 5000 }
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /health/live, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /health/live, port: http }
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /health/ready, port: http }
            timeoutSeconds: 10
          lifecycle:
            # The gateway needs a moment to stop sending calls.
            preStop:
              exec: { command: [sleep, "5"] }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: tmp
          # The largest file, and its samples on their way to the store.
          emptyDir: { sizeLimit: 200Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: lims
spec:
  selector: { lims/role: service }
  ports:
    - { name: grpc, port: 5000, targetPort: grpc, appProtocol: kubernetes.io/h2c }
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lims
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { lims/role: service }
