# Nothing reaches or leaves a pod of Tieback but what the other policies allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tieback-closed
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: tieback }
  policyTypes: [Ingress, Egress]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tieback-gateway
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: gateway }
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 7400 }]
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: tieback }
      ports: [{ port: 7400 }]
    # DNS and PostgreSQL, wherever they are.
    - ports: [{ port: 53, protocol: UDP }, { port: 53 }, { port: 5432 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tieback-services
spec:
  podSelector:
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: In, values: [geometry, graph, solver] }
    matchLabels: { app.kubernetes.io/name: tieback }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/component: gateway }
      ports: [{ port: 7400 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tieback-metrics
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: tieback }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports: [{ port: 9400 }]
