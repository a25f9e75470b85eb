# All that a trial needs. First: deploy/make-secrets.sh deploy/kubernetes/trial/secrets HOST OWNER...
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tieback
resources:
  - namespace.yaml
  - ../base
  - ../postgres
images:
  - { name: tieback, newName: tieback, newTag: latest } # where you have pushed yours
secretGenerator:
  - name: tieback-gateway-tls
    files: [tls.crt=secrets/gateway.crt, tls.key=secrets/gateway.key]
  - name: tieback-inner-tls
    files: [ca.crt=secrets/inner-ca.crt, tls.crt=secrets/inner.crt, tls.key=secrets/inner.key]
  - name: tieback-store
    files: [url=secrets/store-url, password=secrets/postgres-password]
  - name: tieback-tokens
    files: [secrets/tokens]
    options: { disableNameSuffixHash: true } # the gateways follow it without a restart
