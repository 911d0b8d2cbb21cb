apiVersion: apps/v1
kind: Deployment
metadata:
  name: lims-reporting
spec:
  template:
    spec:
      containers:
        - name: service
          env:
            - { name: Lims__Auth__TokenFile, value: /token/token }
          volumeMounts:
            - { name: token, mountPath: /token, readOnly: true }
      volumes:
        - name: token
          secret:
            secretName: lims-keys
            items: [{ key: reporting.token, path: token }]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lims-rigcontrol
spec:
  template:
    spec:
      containers:
        - name: service
          env:
            - { name: Lims__Auth__TokenFile, value: /token/token }
          volumeMounts:
            - { name: token, mountPath: /token, readOnly: true }
        - name: simulator
          image: lims
          args: [simulator]
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: token
          secret:
            secretName: lims-keys
            items: [{ key: rigcontrol.token, path: token }]
