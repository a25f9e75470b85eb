# A solve fills its pod's two cores, so the autoscaler keeps about one pod in three free.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tieback-solver
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: solver }
  template:
    metadata:
      labels: { app.kubernetes.io/component: solver }
    spec:
      containers:
        - name: tieback
          args: [serve, solver]
          env:
            - { name: TIEBACK_SLOTS, value: "1" }
            - { name: TIEBACK_THREADS, value: "2" }
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { memory: 4Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: tieback-solver
spec:
  clusterIP: None # the gateways choose among the pods themselves
  selector: { app.kubernetes.io/component: solver }
  ports:
    - { name: grpc, port: 7400, targetPort: grpc }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tieback-solver
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: tieback-solver }
  minReplicas: 2
  maxReplicas: 12
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 65 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tieback-solver
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/component: solver }
