apiVersion: apps/v1
kind: Deployment
metadata:
  name: lims
spec:
  template:
    spec:
      containers:
        - name: service
          env:
            - { name: Seal__KeyFile, value: /seal/seal.private.pem }
            - { name: Seal__TrustedKeysFile, value: /seal/seal.public.pem }
          volumeMounts:
            - { name: seal, mountPath: /seal, readOnly: true }
      volumes:
        - name: seal
          secret:
            secretName: lims-keys
            items:
              - { key: seal.private.pem, path: seal.private.pem }
              - { key: seal.public.pem, path: seal.public.pem }
