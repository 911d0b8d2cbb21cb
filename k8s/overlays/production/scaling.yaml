apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: lims-broker
spec:
  secretTargetRef:
    - { parameter: host, name: lims-broker, key: connection_string }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: lims-preprocessing
spec:
  scaleTargetRef: { name: lims-preprocessing }
  # One stays, since its relay and its store are needed even when its queue is empty.
  minReplicaCount: 1
  maxReplicaCount: 4
  triggers:
    - type: rabbitmq
      authenticationRef: { name: lims-broker }
      metadata: { protocol: amqp, queueName: lims.preprocessing, mode: QueueLength, value: "20" }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: lims-recurrenceanalysis
spec:
  scaleTargetRef: { name: lims-recurrenceanalysis }
  # One stays, since its relay and its store are needed even when its queue is empty.
  minReplicaCount: 1
  maxReplicaCount: 4
  triggers:
    - type: rabbitmq
      authenticationRef: { name: lims-broker }
      metadata: { protocol: amqp, queueName: lims.recurrenceanalysis, mode: QueueLength, value: "20" }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: lims-statistics
spec:
  scaleTargetRef: { name: lims-statistics }
  # One stays, since its relay and its store are needed even when its queue is empty.
  minReplicaCount: 1
  maxReplicaCount: 4
  triggers:
    - type: rabbitmq
      authenticationRef: { name: lims-broker }
      metadata: { protocol: amqp, queueName: lims.statistics, mode: QueueLength, value: "20" }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: lims-cointegration
spec:
  scaleTargetRef: { name: lims-cointegration }
  # One stays, since its relay and its store are needed even when its queue is empty.
  minReplicaCount: 1
  maxReplicaCount: 4
  triggers:
    - type: rabbitmq
      authenticationRef: { name: lims-broker }
      metadata: { protocol: amqp, queueName: lims.cointegration, mode: QueueLength, value: "20" }
