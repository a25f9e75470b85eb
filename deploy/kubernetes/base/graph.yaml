# Its calls are short, and need memory more than time.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tieback-graph
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: graph }
  template:
    metadata:
      labels: { app.kubernetes.io/component: graph }
    spec:
      containers:
        - name: tieback
          args: [serve, graph]
          env:
            - { name: TIEBACK_SLOTS, value: "2" }
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 3Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: tieback-graph
spec:
  clusterIP: None # the gateways choose among the pods themselves
  selector: { app.kubernetes.io/component: graph }
  ports:
    - { name: grpc, port: 7400, targetPort: grpc }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tieback-graph
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: tieback-graph }
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tieback-graph
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/component: graph }
