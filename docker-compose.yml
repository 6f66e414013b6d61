# Set POSTGRES_PASSWORD and AFORO_ADMIN_KEY, in the environment or in .env, then:
#   docker compose up --detach --scale worker=2
# docs/operations.md lists the other settings. Those in .env reach every Aforo container.

x-aforo: &aforo
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  env_file:
    - path: .env
      required: false
  environment:
    AFORO_DATABASE_URL: postgresql://aforo@postgres/aforo
    # Beside the URL and not in it, so that it may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    AFORO_BROKER_URL: redis://redis:6379/0
    AFORO_ADMIN_KEY: ${AFORO_ADMIN_KEY:?Set AFORO_ADMIN_KEY}
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: aforo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, aforo]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *aforo
    command: [aforo, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *aforo
    command: [aforo, api, --host, 0.0.0.0]
    ports:
      - ${AFORO_LISTEN:-127.0.0.1:8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *aforo
    command: [aforo, worker]
    healthcheck:
      test: [CMD, aforo, worker, --check]
      interval: 60s
      timeout: 20s
      start_period: 30s

  beat:
    <<: *aforo
    command: [aforo, beat]

volumes:
  postgres:
  redis:
