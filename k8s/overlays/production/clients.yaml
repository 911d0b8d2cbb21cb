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
            - { name: Lims__Auth__ClientId, value: lims-rigcontrol }
            - name: Lims__Auth__ClientSecret
              valueFrom:
                secretKeyRef: { name: lims-clients, key: rigcontrol }
---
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
            - { name: Lims__Auth__ClientId, value: lims-reporting }
            - name: Lims__Auth__ClientSecret
              valueFrom:
                secretKeyRef: { name: lims-clients, key: reporting }
            - { name: Console__Address, value: "https://lims.example.org" }
            - { name: Console__ClientId, value: lims-console }
            - name: Console__ClientSecret
              valueFrom:
                secretKeyRef: { name: lims-clients, key: console }
