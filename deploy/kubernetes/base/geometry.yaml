# A call uses one core.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tieback-geometry
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: geometry }
  template:
    metadata:
      labels: { app.kubernetes.io/component: geometry }
    spec:
      containers:
        - name: tieback
          args: [serve, geometry]
          env:
            - { name: TIEBACK_SLOTS, value: "2" }
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 4Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: tieback-geometry
spec:
  clusterIP: None # the gateways choose among the pods themselves
  selector: { app.kubernetes.io/component: geometry }
  ports:
    - { name: grpc, port: 7400, targetPort: grpc }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tieback-geometry
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: tieback-geometry }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tieback-geometry
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/component: geometry }
