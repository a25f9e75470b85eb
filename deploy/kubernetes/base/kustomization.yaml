# The four services. They need the Secrets that ../trial shows how to make.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs:
      app.kubernetes.io/name: tieback
    includeSelectors: true
resources:
  - gateway.yaml
  - geometry.yaml
  - graph.yaml
  - solver.yaml
  - network-policies.yaml
patches:
  - path: every-pod.yaml
    target:
      kind: Deployment
