# The whole system on one computer, with the simulated rig, for a trial. docs/operations.md gives the commands.
name: lims

x-settings: &settings
  Lims__Broker: amqp://lims:${LIMS_PASSWORD:?}@rabbitmq
  Lims__Blobs: /data/blobs
  Lims__Auth__PublicKeyFile: /data/keys/issuer.public.pem
  PGPASSWORD: ${LIMS_PASSWORD:?}

x-program: &program
  image: lims:1.1.0
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  volumes: [data:/data, /tmp]

x-service: &service
  <<: *program
  restart: unless-stopped
  depends_on:
    migrate: { condition: service_completed_successfully }
    keys: { condition: service_completed_successfully }
    rabbitmq: { condition: service_healthy }

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    environment: { POSTGRES_USER: lims, POSTGRES_PASSWORD: "${LIMS_PASSWORD:?}" }
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck: { test: [CMD, pg_isready, -h, 127.0.0.1, -U, lims], interval: 2s, retries: 30 }

  rabbitmq:
    image: rabbitmq:4.2
    restart: unless-stopped
    hostname: rabbitmq
    environment: { RABBITMQ_DEFAULT_USER: lims, RABBITMQ_DEFAULT_PASS: "${LIMS_PASSWORD:?}" }
    volumes: [rabbitmq:/var/lib/rabbitmq]
    healthcheck: { test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/5672"], interval: 2s, retries: 45 }

  # The one that builds the image; the others would race for its tag.
  keys:
    <<: *program
    build: { context: .., dockerfile: infra/Dockerfile }
    command: [keys]
    environment: { LIMS_HOME: /data }

  migrate:
    <<: *program
    command: [migrate]
    depends_on: { postgres: { condition: service_healthy } }
    environment:
      LIMS_DATABASE: Host=postgres;Database=lims;Username=lims;Password=${LIMS_PASSWORD:?}
      LIMS_PASSWORD_rigcontrol: ${LIMS_PASSWORD:?}
      LIMS_PASSWORD_acquisition: ${LIMS_PASSWORD:?}
      LIMS_PASSWORD_preprocessing: ${LIMS_PASSWORD:?}
      LIMS_PASSWORD_recurrenceanalysis: ${LIMS_PASSWORD:?}
      LIMS_PASSWORD_statistics: ${LIMS_PASSWORD:?}
      LIMS_PASSWORD_cointegration: ${LIMS_PASSWORD:?}
      LIMS_PASSWORD_reporting: ${LIMS_PASSWORD:?}

  rigcontrol:
    <<: *service
    command: [rigcontrol]
    network_mode: service:simulator
    volumes: [data:/data, /tmp, ../k8s/overlays/trial/rig.yaml:/rig.yaml:ro]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_rigcontrol;Maximum Pool Size=20
      Lims__Auth__TokenFile: /data/keys/rigcontrol.token
      Lims__Peers__acquisition: http://acquisition:5000
      Lims__Peers__reporting: http://reporting:5000
      Rig__File: /rig.yaml
      Rig__Spool: /data/spool
      Rig__Guard: /data/spool/guard.sock

  # A container of its own, so that whatever ends RigControl's leaves this one to switch off.
  guard:
    <<: *program
    restart: unless-stopped
    command: [guard]
    network_mode: service:simulator
    volumes: [data:/data, /tmp, ../k8s/overlays/trial/rig.yaml:/rig.yaml:ro]
    environment:
      Rig__File: /rig.yaml
      Rig__Guard: /data/spool/guard.sock

  acquisition:
    <<: *service
    command: [acquisition]
    ports: ["127.0.0.1:5001:5000"]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_acquisition;Maximum Pool Size=20

  preprocessing:
    <<: *service
    command: [preprocessing]
    ports: ["127.0.0.1:5003:5000"]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_preprocessing;Maximum Pool Size=20

  recurrenceanalysis:
    <<: *service
    command: [recurrenceanalysis]
    ports: ["127.0.0.1:5004:5000"]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_recurrenceanalysis;Maximum Pool Size=20

  statistics:
    <<: *service
    command: [statistics]
    ports: ["127.0.0.1:5005:5000"]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_statistics;Maximum Pool Size=20

  cointegration:
    <<: *service
    command: [cointegration]
    ports: ["127.0.0.1:5006:5000"]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_cointegration;Maximum Pool Size=20

  reporting:
    <<: *service
    command: [reporting]
    ports: ["127.0.0.1:5000:5000", "127.0.0.1:8080:8080"]
    environment:
      <<: *settings
      Lims__Database: Host=postgres;Database=lims;Username=lims_reporting;Maximum Pool Size=20
      Lims__Auth__TokenFile: /data/keys/reporting.token
      Seal__KeyFile: /data/keys/seal.private.pem
      Seal__TrustedKeysFile: /data/keys/seal.public.pem
      Lims__Peers__rigcontrol: http://rigcontrol:5000
      Lims__Peers__acquisition: http://acquisition:5000
      Lims__Peers__preprocessing: http://preprocessing:5000
      Lims__Peers__recurrenceanalysis: http://recurrenceanalysis:5000
      Lims__Peers__statistics: http://statistics:5000
      Lims__Peers__cointegration: http://cointegration:5000
      Lims__Peers__reporting: http://reporting:5000

  # The simulated rig is on loopback, so RigControl and the guard join its network, which outlives both.
  simulator:
    <<: *program
    restart: unless-stopped
    command: [simulator]
    ports: ["127.0.0.1:5002:5000"]
    networks: { default: { aliases: [rigcontrol] } }

volumes:
  data:
  postgres:
  rabbitmq:
