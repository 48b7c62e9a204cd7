# docker compose up --build --scale worker=3

x-tempera: &tempera
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *tempera
    command: ["api"]
    # Without keys the API is open, so it is published on this machine alone. Set API_KEYS before widening that.
    ports:
      - "127.0.0.1:${PORT:-8080}:8080"
    environment:
      REDIS_URL: redis://redis:6379
      ALLOW_ANONYMOUS: "true"
      API_KEYS: ${API_KEYS:-}
      WEBHOOK_HOSTS: ${WEBHOOK_HOSTS:-}
      WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
      JOB_TTL_DAYS: ${JOB_TTL_DAYS:-}

  worker:
    <<: *tempera
    command: ["worker"]
    environment:
      REDIS_URL: redis://redis:6379
      WORKER_THREADS: ${WORKER_THREADS:-}

  redis:
    image: redis:7-alpine
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      timeout: 2s
      retries: 60

volumes:
  redis:
