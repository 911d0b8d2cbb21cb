apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { lims/role: service }
          matchLabelKeys: [app.kubernetes.io/component]
      containers:
        - name: service
          env:
            - name: Lims__S3__AccessKey
              valueFrom:
                secretKeyRef: { name: lims-s3, key: access-key }
            - name: Lims__S3__SecretKey
              valueFrom:
                secretKeyRef: { name: lims-s3, key: secret-key }
