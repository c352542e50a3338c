# The three secrets have no defaults. Put them in .env; `openssl rand -hex 24` makes one that is safe in a URL.
x-svaa: &svaa
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

x-settings: &settings
  DATABASE_URL: postgresql://svaa:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres:5432/svaa
  REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379
  SVAA_SENDER_ID: ${SVAA_SENDER_ID:-}
  SVAA_TEST_FLAG: ${SVAA_TEST_FLAG:-}
  SVAA_HOLD: ${SVAA_HOLD:-suspect}
  SVAA_HOLD_AT_LEAST: ${SVAA_HOLD_AT_LEAST:-suspect}

services:
  api:
    <<: *svaa
    command: [serve, --no-worker]
    environment:
      <<: *settings
      SVAA_ADMIN_KEY: ${SVAA_ADMIN_KEY:?set SVAA_ADMIN_KEY}
      SVAA_PUBLIC_URL: ${SVAA_PUBLIC_URL:-}
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:3000/health/ready').then((r) => process.exit(r.ok ? 0 : 1))"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *svaa
    command: [worker]
    environment: *settings
    deploy: { replicas: 2 }

  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, max_wal_size=2GB]
    shm_size: 256mb
    environment:
      POSTGRES_USER: svaa
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, svaa]
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?set REDIS_PASSWORD}", --maxmemory-policy, noeviction]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s

volumes:
  postgres:
  redis:
