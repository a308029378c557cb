# docs/deployment.md says how to start this. There are no default secrets.
name: roadrisk

x-roadrisk: &roadrisk
  build: .
  image: roadrisk
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 45s
  volumes:
    - ${ROADRISK_SITE_FOLDER:?name the folder that holds roadrisk.toml}:/site:ro
  environment:
    ROADRISK_STORE__URL: postgresql://roadrisk@postgres:5432/roadrisk
    ROADRISK_STORE__REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379/0
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}

x-service: &service
  <<: *roadrisk
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: roadrisk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, roadrisk]
      interval: 5s
      retries: 12

  # It holds nothing that the database lacks, so it has no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    user: redis
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set REDIS_PASSWORD}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 10s

  migrate:
    <<: *roadrisk
    command: [migrate]
    healthcheck: {disable: true}
    depends_on:
      postgres: {condition: service_healthy}

  # Whichever comes first runs each cycle and job; the other stands by.
  worker:
    <<: *service
    command: [serve, --only, cycle, --only, jobs]
    deploy: {replicas: 2}
    healthcheck:
      test: [CMD, roadrisk, status]
      interval: 30s
      timeout: 15s
      start_period: 60s

  api:
    <<: *service
    command: [serve, --only, api, --host, 0.0.0.0, --port, "8000"]
    deploy: {replicas: 2}
    # For a reverse proxy on this host, which adds TLS and spreads the requests.
    ports: ["127.0.0.1:8000-8001:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 60s

volumes:
  postgres:
