# The API and the console have a host name each, since a gateway need not take both kinds of route on one.
apiVersion: gateway.networking.k8s.io/v1
kind: Gateway
metadata:
  name: lims
spec:
  gatewayClassName: lims
  listeners:
    - name: api
      hostname: api.lims.example.org
      protocol: HTTPS
      port: 443
      tls:
        certificateRefs: [{ name: lims-tls }]
    - name: console
      hostname: lims.example.org
      protocol: HTTPS
      port: 443
      tls:
        certificateRefs: [{ name: lims-tls }]
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: lims-console
spec:
  parentRefs: [{ name: lims, sectionName: console }]
  rules:
    - matches:
        - path: { type: Exact, value: /stop }
      backendRefs: [{ name: lims-stop, port: 8080 }]
    - timeouts: { request: 0s }
      backendRefs: [{ name: lims-reporting, port: 8080 }]
---
apiVersion: gateway.networking.k8s.io/v1
kind: GRPCRoute
metadata:
  name: lims-api
spec:
  parentRefs: [{ name: lims, sectionName: api }]
  rules:
    - matches:
        - method: { service: lims.v1.Rig }
        - method: { service: lims.v1.Sessions }
        - method: { service: lims.v1.Equipment }
        - headers: [{ name: lims-service, value: rigcontrol }]
      backendRefs: [{ name: lims-rigcontrol, port: 5000 }]
    - matches:
        - method: { service: lims.v1.Recordings }
        - method: { service: lims.v1.Laboratory }
        - method: { service: lims.v1.Documents }
        - method: { service: lims.v1.Intake }
        - headers: [{ name: lims-service, value: acquisition }]
      backendRefs: [{ name: lims-acquisition, port: 5000 }]
    - matches:
        - headers: [{ name: lims-service, value: preprocessing }]
      backendRefs: [{ name: lims-preprocessing, port: 5000 }]
    - matches:
        - headers: [{ name: lims-service, value: recurrenceanalysis }]
      backendRefs: [{ name: lims-recurrenceanalysis, port: 5000 }]
    - matches:
        - headers: [{ name: lims-service, value: statistics }]
      backendRefs: [{ name: lims-statistics, port: 5000 }]
    - matches:
        - headers: [{ name: lims-service, value: cointegration }]
      backendRefs: [{ name: lims-cointegration, port: 5000 }]
    - matches:
        - method: { service: lims.v1.Results }
        - method: { service: lims.v1.Catalogue }
        - method: { service: lims.v1.Studies }
        - method: { service: lims.v1.Audit }
        - method: { service: lims.v1.People }
        - headers: [{ name: lims-service, value: reporting }]
      backendRefs: [{ name: lims-reporting, port: 5000 }]
---
# Envoy Gateway would end each call after 15 s, uploads and watches too. Other gateways need their own way to lift that.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: BackendTrafficPolicy
metadata:
  name: lims-api
spec:
  targetRefs: [{ group: gateway.networking.k8s.io, kind: GRPCRoute, name: lims-api }]
  timeout:
    http: { requestTimeout: 0s }
---
# "Stop the rig" needs neither database nor broker, so it reaches a Reporting that is not ready.
apiVersion: v1
kind: Service
metadata:
  name: lims-stop
spec:
  publishNotReadyAddresses: true
  selector: { lims/role: service, app.kubernetes.io/component: reporting }
  ports:
    - { name: http, port: 8080, targetPort: http }
