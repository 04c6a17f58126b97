# Userdesk and PostgreSQL. No secret is built in, so make them first:
#
#   scripts/compose-env          (with --scale: also workers and S3 storage)
#   docker compose up
name: userdesk

x-userdesk: &userdesk
  build: .
  restart: unless-stopped
  stop_grace_period: 60s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["data:/var/lib/userdesk"]
  environment:
    DATABASE_URL: postgres://userdesk:${POSTGRES_PASSWORD:?run scripts/compose-env first}@postgres/userdesk?sslmode=disable
    USERDESK_SECRET: ${USERDESK_SECRET:?run scripts/compose-env first}
    USERDESK_BASE_URL: ${USERDESK_BASE_URL:-http://localhost:8080}
    USERDESK_TRUSTED_PROXIES: ${USERDESK_TRUSTED_PROXIES:-}
    USERDESK_STORAGE_URL: ${USERDESK_STORAGE_URL:-}
    USERDESK_METRICS_LISTEN: 0.0.0.0:9090
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
  depends_on:
    postgres: { condition: service_healthy }
    s3: { condition: service_healthy, required: false }
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/readyz"]
    interval: 10s
    start_period: 60s

services:
  userdesk:
    <<: *userdesk
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *userdesk
    profiles: [scale]
    command: [worker]
    deploy: { replicas: 2 }

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    # PostgreSQL's errors and statements can quote personal data, so keep them out of its log.
    command: [postgres, -c, log_min_messages=log, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse,
              -c, max_connections=200, -c, shared_buffers=512MB, -c, random_page_cost=1.1]
    environment:
      POSTGRES_USER: userdesk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run scripts/compose-env first}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --lc-ctype=C.UTF-8 --data-checksums
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, as the image's temporary first server listens only on its socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, userdesk]
      interval: 5s
      start_period: 60s

  s3:
    image: chrislusf/seaweedfs:4.48
    profiles: [scale]
    restart: unless-stopped
    command: [mini, -dir=/data]
    environment:
      AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
      AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
      S3_BUCKET: userdesk
    volumes: ["s3:/data"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8333/healthz"]
      interval: 5s
      start_period: 60s

volumes:
  data:
  postgres:
  s3:
