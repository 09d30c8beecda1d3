# Put the three secrets in a file named .env beside this one; docs/operations.md says how.
name: creditweb

x-app: &app
  build: .
  image: creditweb
  restart: unless-stopped
  volumes:
    - files:/data
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-environment: &environment
  DATABASE_URL: postgres://creditweb:${POSTGRES_PASSWORD:?set it in .env}@postgres/creditweb
  CELERY_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis/0
  CREDITWEB_SECRET_KEY: ${CREDITWEB_SECRET_KEY:?set it in .env}
  CREDITWEB_URL: ${CREDITWEB_URL:-}
  CREDITWEB_TLS: ${CREDITWEB_TLS:-false}
  CREDITWEB_EMAIL_URL: ${CREDITWEB_EMAIL_URL:-}
  CREDITWEB_EMAIL_FROM: ${CREDITWEB_EMAIL_FROM:-creditweb@localhost}

services:
  migrate:
    <<: *app
    command: [creditweb, migrate]
    environment: *environment
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *app
    command: [gunicorn, creditweb.wsgi, --bind, "0.0.0.0:8000", --workers, "2", --threads, "4", --timeout, "120"]
    environment: *environment
    ports:
      # For the bank's TLS proxy on the same host. CREDITWEB_LISTEN=0.0.0.0 opens it to the network.
      - ${CREDITWEB_LISTEN:-127.0.0.1}:${PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      start_period: 60s

  worker:
    <<: *app
    command: [celery, --app, creditweb, worker, --concurrency, "2", --without-gossip, --without-mingle]
    environment:
      <<: *environment
      # A pool's threads do not survive the fork that makes each child.
      CREDITWEB_DB_POOL: "0"
    healthcheck:
      test: [CMD, creditweb, check_worker]
      interval: 30s
      start_period: 60s

  beat:
    <<: *app
    command: [celery, --app, creditweb, beat, --schedule, beat-schedule]
    environment: *environment
    healthcheck:
      # Beat saves its schedule each time it sends a task, which is every ten minutes.
      test: [CMD-SHELL, "find . -maxdepth 1 -name 'beat-schedule*' -mmin -30 | grep -q ."]
      interval: 60s

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: creditweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, creditweb]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # It only wakes the workers, so it needs no volume.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      retries: 12

volumes:
  database:
  files:
