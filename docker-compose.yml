# docker compose up --build --scale worker=3

x-tempera: &tempera
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
  volumes:
    - blobs:/data
  # Each comes from the shell or from a .env file. An empty one has its default.
  environment:
    BASE_PATH: ${BASE_PATH:-}
    CORS_ORIGINS: ${CORS_ORIGINS:-}
    REDIS_URL: ${REDIS_URL:-redis://redis:6379}
    REDIS_REPLICAS: ${REDIS_REPLICAS:-}
    BLOB_URL: ${BLOB_URL:-file:///data/blobs}
    BLOB_GRACE_SECONDS: ${BLOB_GRACE_SECONDS:-}
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
    AWS_SESSION_TOKEN: ${AWS_SESSION_TOKEN:-}
    AWS_REGION: ${AWS_REGION:-}
    AWS_ENDPOINT_URL: ${AWS_ENDPOINT_URL:-}
    # Each worker would otherwise take all of the machine's cores.
    WORKER_THREADS: ${WORKER_THREADS:-2}
    OVERRUN_SECONDS: ${OVERRUN_SECONDS:-}
    API_KEYS: ${API_KEYS:-}
    TENANTS: ${TENANTS:-}
    INHERIT: ${INHERIT:-}
    ALLOW_ANONYMOUS: ${ALLOW_ANONYMOUS:-true}
    WEBHOOK_HOSTS: ${WEBHOOK_HOSTS:-}
    WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
    JOB_TTL_DAYS: ${JOB_TTL_DAYS:-}
    MAX_REQUESTS_PER_MINUTE: ${MAX_REQUESTS_PER_MINUTE:-}
    MAX_OPEN_REQUESTS: ${MAX_OPEN_REQUESTS:-}
    MAX_REQUEST_SECONDS: ${MAX_REQUEST_SECONDS:-}
    STALL_SECONDS: ${STALL_SECONDS:-}
    MAX_WAITING_JOBS: ${MAX_WAITING_JOBS:-}
    MAX_STORAGE_MB: ${MAX_STORAGE_MB:-}
    HEARTBEAT_SECONDS: ${HEARTBEAT_SECONDS:-}
    LOG_LEVEL: ${LOG_LEVEL:-}
    MAX_UPLOAD_MB: ${MAX_UPLOAD_MB:-}
    MAX_CELLS: ${MAX_CELLS:-}
    MAX_COLUMNS: ${MAX_COLUMNS:-}
    MAX_PREDICTION_ROWS: ${MAX_PREDICTION_ROWS:-}
    MAX_BATCH_FITS: ${MAX_BATCH_FITS:-}
    MAX_CHAINS: ${MAX_CHAINS:-}
    MAX_ITERATIONS: ${MAX_ITERATIONS:-}
    MAX_SECONDS: ${MAX_SECONDS:-}
    MAX_STORED_DRAWS: ${MAX_STORED_DRAWS:-}
    MAX_JOB_MEMORY_MB: ${MAX_JOB_MEMORY_MB:-}
    # Paths in the container, such as those of compose's secrets in /run/secrets.
    REDIS_URL_FILE: ${REDIS_URL_FILE:-}
    BLOB_URL_FILE: ${BLOB_URL_FILE:-}
    AWS_ACCESS_KEY_ID_FILE: ${AWS_ACCESS_KEY_ID_FILE:-}
    AWS_SECRET_ACCESS_KEY_FILE: ${AWS_SECRET_ACCESS_KEY_FILE:-}
    AWS_SESSION_TOKEN_FILE: ${AWS_SESSION_TOKEN_FILE:-}
    API_KEYS_FILE: ${API_KEYS_FILE:-}
    TENANTS_FILE: ${TENANTS_FILE:-}
    WEBHOOK_SECRET_FILE: ${WEBHOOK_SECRET_FILE:-}
    NODE_EXTRA_CA_CERTS: ${NODE_EXTRA_CA_CERTS:-}

services:
  api:
    <<: *tempera
    command: ["api"]
    # Without keys the API is open, so it is published on this machine alone. Set TENANTS before widening that.
    ports:
      - "127.0.0.1:${PORT:-8080}:8080"

  worker:
    <<: *tempera
    command: ["worker"]

  redis:
    image: redis:7-alpine
    # With a limit, the service refuses the jobs that would not fit. Without one, the system kills Redis.
    command: redis-server --appendonly yes --appendfsync always --maxmemory ${REDIS_MAXMEMORY:-1gb} --maxmemory-policy noeviction
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      timeout: 2s
      retries: 60

volumes:
  blobs:
  redis:
