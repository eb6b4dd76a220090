# POSTGRES_PASSWORD=$(openssl rand -hex 16) docker compose up, or keep the password in .env.
services:
  postgres:
    image: postgres:18
    command: postgres -c max_locks_per_transaction=1024 -c jit=off
    shm_size: 256mb
    environment:
      POSTGRES_USER: rowcause
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a database password of letters and digits}
      POSTGRES_INITDB_ARGS: --locale-provider=builtin --builtin-locale=C.UTF-8
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username rowcause
      interval: 2s
      retries: 30

  rowcause:
    build: .
    init: true
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      DATABASE_URL: postgres://rowcause:${POSTGRES_PASSWORD}@postgres/rowcause
    ports:
      - 127.0.0.1:4000:4000
    volumes:
      - rowcause:/data
    stop_grace_period: 20s

volumes:
  postgres:
  rowcause:
