# A database for trials: one pod, with no backups and no TLS.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs:
      app.kubernetes.io/name: tieback
      app.kubernetes.io/component: postgres
    includeSelectors: true
resources:
  - postgres.yaml
