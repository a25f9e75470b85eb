# What the four Deployments share.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9400"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The drain, and time to hand the jobs back after it.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: tieback
          image: tieback
          imagePullPolicy: IfNotPresent
          env:
            - { name: TIEBACK_LISTEN, value: "0.0.0.0:7400" }
            - { name: TIEBACK_HEALTH_LISTEN, value: "0.0.0.0:7410" }
            - { name: TIEBACK_METRICS_LISTEN, value: "0.0.0.0:9400" }
            - { name: TIEBACK_DRAIN_SECONDS, value: "25" }
            - { name: TIEBACK_MTLS_CA, value: /etc/tieback/inner/ca.crt }
            - { name: TIEBACK_MTLS_CERT, value: /etc/tieback/inner/tls.crt }
            - { name: TIEBACK_MTLS_KEY, value: /etc/tieback/inner/tls.key }
          ports:
            - { name: grpc, containerPort: 7400 }
            - { name: health, containerPort: 7410 }
            - { name: metrics, containerPort: 9400 }
          startupProbe:
            grpc: { port: 7410 }
            periodSeconds: 2
            failureThreshold: 180
          readinessProbe:
            grpc: { port: 7410 }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            grpc: { port: 7410 }
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: inner-tls, mountPath: /etc/tieback/inner, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - name: inner-tls
          secret: { secretName: tieback-inner-tls, defaultMode: 0440 }
