# One machine. First: deploy/make-secrets.sh deploy/secrets HOST OWNER...
name: tieback

x-environment: &environment
  TIEBACK_LISTEN: 0.0.0.0:7400
  TIEBACK_METRICS_LISTEN: 0.0.0.0:9400
  TIEBACK_MTLS_CA: /run/secrets/inner-ca.crt
  TIEBACK_MTLS_CERT: /run/secrets/inner.crt
  TIEBACK_MTLS_KEY: /run/secrets/inner.key

x-service: &service
  image: ${TIEBACK_IMAGE:-tieback}
  pull_policy: never
  environment: *environment
  secrets: [inner-ca.crt, inner.crt, inner.key]
  networks: [inner]
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 20s

services:
  tieback-gateway:
    <<: *service
    command: [serve, gateway]
    env_file: secrets/store.env
    environment:
      <<: *environment
      TIEBACK_GEOMETRY: tieback-geometry:7400
      TIEBACK_GRAPH: tieback-graph:7400
      TIEBACK_SOLVER: tieback-solver:7400
      TIEBACK_TLS_CERT: /run/secrets/gateway.crt
      TIEBACK_TLS_KEY: /run/secrets/gateway.key
      TIEBACK_TOKENS: /run/secrets/tokens
    secrets: [inner-ca.crt, inner.crt, inner.key, gateway.crt, gateway.key, tokens]
    networks: [inner, outer]
    ports: ["${TIEBACK_PUBLISH:-127.0.0.1:7400}:7400"]
    depends_on:
      tieback-postgres: { condition: service_healthy }

  tieback-geometry:
    <<: *service
    command: [serve, geometry]

  tieback-graph:
    <<: *service
    command: [serve, graph]

  # More of them: docker compose up --detach --scale tieback-solver=3
  tieback-solver:
    <<: *service
    command: [serve, solver, --slots, "1", --threads, "2"]

  tieback-postgres:
    image: postgres:16-bookworm
    environment:
      POSTGRES_USER: tieback
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres-password
    secrets: [postgres-password]
    networks: [inner]
    volumes: ["jobs:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tieback]
      interval: 2s
      retries: 30

networks:
  inner: { internal: true }
  outer: {}

volumes:
  jobs: {}

secrets:
  gateway.crt: { file: secrets/gateway.crt }
  gateway.key: { file: secrets/gateway.key }
  inner-ca.crt: { file: secrets/inner-ca.crt }
  inner.crt: { file: secrets/inner.crt }
  inner.key: { file: secrets/inner.key }
  postgres-password: { file: secrets/postgres-password }
  tokens: { file: secrets/tokens }
