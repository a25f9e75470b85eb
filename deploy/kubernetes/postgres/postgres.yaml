apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tieback-postgres
spec:
  serviceName: tieback-postgres
  template:
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch # PostgreSQL refuses a folder that its group may write
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: postgres
          image: postgres:16-bookworm
          env:
            - { name: PGDATA, value: /var/lib/postgresql/data/jobs }
            - { name: POSTGRES_USER, value: tieback }
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: tieback-store, key: password }
          ports:
            - { name: postgres, containerPort: 5432 }
          readinessProbe:
            exec:
              command: [pg_isready, --host, 127.0.0.1, --username, tieback]
            periodSeconds: 5
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/postgresql/data }
            - { name: run, mountPath: /var/run/postgresql }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: run, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 20Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: tieback-postgres
spec:
  clusterIP: None
  ports:
    - { name: postgres, port: 5432 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tieback-postgres
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: postgres }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [tieback] }
              - { key: app.kubernetes.io/component, operator: In, values: [gateway] }
      ports: [{ port: 5432 }]
