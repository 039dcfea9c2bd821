# The central catalogue. docs/admin.md explains the settings, which go in a file named .env beside this one.
name: propeller-catalogue

services:
  database:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_DB: propellers
      POSTGRES_USER: propcat
      POSTGRES_PASSWORD: ${PROPCAT_ADMIN_PASSWORD:?Set PROPCAT_ADMIN_PASSWORD in .env}
    ports:
      - "${PROPCAT_DATABASE_BIND:-127.0.0.1}:${PROPCAT_DATABASE_PORT:-5432}:5432"
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that initialises a new volume listens only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "propcat", "--dbname", "propellers"]
      interval: 5s
      timeout: 5s
      retries: 20

  setup:
    build: .
    command: ["db", "init"]
    restart: "no"
    environment:
      PROPCAT_DATABASE_URL: postgresql://propcat@database:5432/propellers
      PGPASSWORD: ${PROPCAT_ADMIN_PASSWORD:?Set PROPCAT_ADMIN_PASSWORD in .env}
    volumes:
      - backups:/backups
    depends_on:
      database:
        condition: service_healthy

  # The page and its database user run with `docker compose --profile web up`.
  web-user:
    profiles: ["web"]
    build: .
    command: ["db", "grant", "propcat_web", "--role", "analyst"]
    restart: "no"
    environment:
      PROPCAT_DATABASE_URL: postgresql://propcat@database:5432/propellers
      PGPASSWORD: ${PROPCAT_ADMIN_PASSWORD:?Set PROPCAT_ADMIN_PASSWORD in .env}
      # An empty password is refused here, so that those who do without the page need not set one.
      PROPCAT_USER_PASSWORD: ${PROPCAT_WEB_PASSWORD:-}
    depends_on:
      setup:
        condition: service_completed_successfully

  web:
    profiles: ["web"]
    build: .
    command: ["serve", "--host", "0.0.0.0"]
    restart: unless-stopped
    environment:
      PROPCAT_DATABASE_URL: postgresql://propcat_web@database:5432/propellers
      PGPASSWORD: ${PROPCAT_WEB_PASSWORD:-}
    ports:
      - "${PROPCAT_WEB_BIND:-127.0.0.1}:${PROPCAT_WEB_PORT:-8000}:8000"
    depends_on:
      web-user:
        condition: service_completed_successfully

volumes:
  data:
  backups:
