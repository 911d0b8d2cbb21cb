apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: service
          volumeMounts:
            - { name: blobs, mountPath: /blobs }
            - { name: issuer, mountPath: /issuer, readOnly: true }
      volumes:
        - name: blobs
          persistentVolumeClaim: { claimName: lims-blobs }
        - name: issuer
          secret:
            secretName: lims-keys
            items: [{ key: issuer.public.pem, path: issuer.public.pem }]
