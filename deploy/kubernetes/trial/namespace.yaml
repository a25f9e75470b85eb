apiVersion: v1
kind: Namespace
metadata:
  name: tieback
  labels:
    pod-security.kubernetes.io/enforce: restricted
