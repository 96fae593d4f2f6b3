# heatcheck with one Kafka broker and PostgreSQL, published on loopback only.
# It needs two secrets in deploy/.env: see docs/deployment.md.
name: heatcheck

services:
  heatcheck:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      HEATCHECK_CONFIG: /etc/heatcheck/heatcheck.yaml
      HEATCHECK_TOKEN: ${HEATCHECK_TOKEN:?put a token in deploy/.env, such as openssl rand -hex 24 gives}
      HEATCHECK_BROKERS: kafka:19092
      HEATCHECK_DATABASE: postgres://heatcheck@postgres:5432/heatcheck?sslmode=disable
      # Apart from the URL, where some characters would need escaping.
      PGPASSWORD: &password ${POSTGRES_PASSWORD:?put a password in deploy/.env, such as openssl rand -hex 24 gives}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - ./config:/etc/heatcheck:ro
      - heatcheck:/var/lib/heatcheck
      # A volume and no tmpfs: an unzipped model can be gigabytes.
      - /tmp
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]
      interval: 10s
      timeout: 8s
      start_period: 1m
    depends_on:
      kafka: {condition: service_healthy}
      postgres: {condition: service_healthy}
    stop_grace_period: 40s
    restart: unless-stopped

  kafka:
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      # INTERNAL is for the containers, and HOST for programs on this machine.
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # With no replica, only the disk can keep an acknowledged record through a power cut.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: 1
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      # Each check starts a JVM.
      interval: 1m
      timeout: 30s
      start_period: 2m
      start_interval: 3s
    stop_grace_period: 1m
    restart: unless-stopped

  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: heatcheck
      POSTGRES_DB: heatcheck
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # By TCP: the server that sets up a new database answers on the socket too.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, heatcheck]
      interval: 5s
      start_period: 1m
    shm_size: 256mb
    restart: unless-stopped

volumes:
  heatcheck:
  kafka:
  postgres:
