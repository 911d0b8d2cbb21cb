# The two servers that `lims up` starts where a Docker engine answers. It supplies the ports and the generated passwords.
services:
  postgres:
    image: postgres:17
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: lims
      POSTGRES_DB: postgres
      POSTGRES_PASSWORD: ${LIMS_DATABASE_PASSWORD:?}
    ports: ["127.0.0.1:${LIMS_DATABASE_PORT:?}:5432"]
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, lims]
      interval: 2s
      retries: 30

  rabbitmq:
    image: rabbitmq:4.2
    hostname: rabbitmq # the node's name, under which it finds its queues again
    environment:
      RABBITMQ_DEFAULT_USER: lims
      RABBITMQ_DEFAULT_PASS: ${LIMS_BROKER_PASSWORD:?}
    ports: ["127.0.0.1:${LIMS_BROKER_PORT:?}:5672"]
    volumes: [rabbitmq:/var/lib/rabbitmq]
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/5672"]
      interval: 2s
      retries: 45

volumes:
  postgres:
  rabbitmq:
