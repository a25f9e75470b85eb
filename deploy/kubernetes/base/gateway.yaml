# Gateways times JOBS_AT_ONCE should stay above the most solvers, or some would idle.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tieback-gateway
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/component: gateway }
    spec:
      containers:
        - name: tieback
          args: [serve, gateway]
          env:
            - { name: TIEBACK_GEOMETRY, value: "tieback-geometry:7400" }
            - { name: TIEBACK_GRAPH, value: "tieback-graph:7400" }
            - { name: TIEBACK_SOLVER, value: "tieback-solver:7400" }
            - { name: TIEBACK_JOBS_AT_ONCE, value: "8" }
            - { name: TIEBACK_PATIENCE_SECONDS, value: "300" }
            - { name: TIEBACK_TLS_CERT, value: /etc/tieback/gateway/tls.crt }
            - { name: TIEBACK_TLS_KEY, value: /etc/tieback/gateway/tls.key }
            - { name: TIEBACK_TOKENS, value: /etc/tieback/tokens/tokens }
            - name: TIEBACK_STORE
              valueFrom:
                secretKeyRef: { name: tieback-store, key: url }
          resources:
            requests: { cpu: 500m, memory: 2Gi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: gateway-tls, mountPath: /etc/tieback/gateway, readOnly: true }
            - { name: tokens, mountPath: /etc/tieback/tokens, readOnly: true }
      volumes:
        - name: gateway-tls
          secret: { secretName: tieback-gateway-tls, defaultMode: 0440 }
        - name: tokens
          secret: { secretName: tieback-tokens, defaultMode: 0440 }
---
apiVersion: v1
kind: Service
metadata:
  name: tieback-gateway
spec:
  selector: { app.kubernetes.io/component: gateway }
  ports:
    - { name: grpc, port: 7400, targetPort: grpc }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tieback-gateway
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: tieback-gateway }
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
  name: tieback-gateway
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
