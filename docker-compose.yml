# Needs POSTGRES_PASSWORD and NARROWER_URL in a file named .env. See docs/deployment.md.
name: narrower

x-narrower: &narrower
  build: .
  init: true
  env_file:
    - path: .env
      required: false
  environment:
    DATABASE_URL: ${DATABASE_URL:-postgresql://narrower@postgres/narrower}
    # Apart from the URL, so that it needs no escaping. A password in the URL comes first.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: ${REDIS_URL:-redis://redis:6379/0}
    NARROWER_URL: ${NARROWER_URL:?set it in .env to the address that people will use}
  volumes:
    - home:/var/lib/narrower

x-after-migration: &after-migration
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  migrate:
    <<: *narrower
    command: [python, manage.py, migrate, --no-input]
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: [*narrower, *after-migration]
    # The image's own command and health check.
    ports:
      - ${NARROWER_PUBLISH:-127.0.0.1:8000}:8000

  worker:
    <<: [*narrower, *after-migration]
    command: [celery, -A, curation, worker, --concurrency=2, --without-gossip, --without-mingle]
    healthcheck:
      test: [CMD-SHELL, "celery -A curation inspect ping --timeout 10 -d celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: narrower
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # By TCP: while it first sets itself up, it answers on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=narrower]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    # Jobs are rows in PostgreSQL. Redis only wakes the workers, so it keeps nothing.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
  home:
