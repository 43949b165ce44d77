# A whole cluster on one machine, with no cloud account: TIDEMARK_ADMIN_TOKEN=... docker compose up
# With `--profile kibana`, also Logstash, Elasticsearch and Kibana with its dashboard, none with a login.
# With `--profile monitoring`, also Prometheus with the alerts, and Grafana with its dashboard.
name: tidemark

x-role: &role
  build:
    context: .
    dockerfile: infra/Dockerfile
  depends_on:
    kafka:
      condition: service_healthy
    redis:
      condition: service_healthy
  volumes:
    - tidemark:/data
  environment: &settings
    TIDEMARK_ADMIN_TOKEN: ${TIDEMARK_ADMIN_TOKEN:?set it to a long random secret}
    TIDEMARK_KAFKA: kafka:9092
    TIDEMARK_REDIS: redis://redis:6379
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:8080/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"
    interval: 10s
    timeout: 5s
    start_period: 30s
  restart: unless-stopped
  # A worker reads its backlog for up to 20 seconds before it stops.
  stop_grace_period: 40s

services:
  api:
    <<: *role
    command: ["api"]
    ports:
      - "127.0.0.1:8080:8080"

  elasticsearch:
    image: elasticsearch:8.19.0
    profiles: [kibana]
    volumes:
      - elasticsearch:/usr/share/elasticsearch/data
    environment:
      ES_JAVA_OPTS: -Xms1g -Xmx1g
      discovery.type: single-node
      xpack.security.enabled: "false"
    healthcheck:
      test:
        ["CMD", "curl", "--fail", "--silent", "http://127.0.0.1:9200/_cluster/health?wait_for_status=yellow"]
      interval: 10s
      timeout: 10s
      retries: 30
    restart: unless-stopped

  elasticsearch-indices:
    <<: *role
    profiles: [kibana]
    depends_on:
      elasticsearch:
        condition: service_healthy
    command: ["sinks", "prepare", "--sink", "http://elasticsearch:9200"]
    healthcheck:
      disable: true
    restart: on-failure

  grafana:
    image: grafana/grafana:12.1.0
    profiles: [monitoring]
    volumes:
      - grafana:/var/lib/grafana
      - ./infra/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./infra/grafana/dashboard.json:/etc/grafana/dashboards/tidemark.json:ro
    environment:
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/tidemark.json
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/admin-token
    secrets: [admin-token]
    ports:
      - "127.0.0.1:3000:3000"
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:3000/api/health"]
      interval: 10s
      timeout: 5s
      retries: 10
    restart: unless-stopped

  kafka:
    image: apache/kafka:4.1.0
    volumes:
      - kafka:/var/lib/kafka/data
    environment:
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # With no second copy, only a sync makes an acknowledged event outlast a power cut.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
      KAFKA_NODE_ID: "1"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-broker-api-versions.sh", "--bootstrap-server", "kafka:9092"]
      interval: 15s
      timeout: 15s
      retries: 10
    restart: unless-stopped

  kibana:
    image: kibana:8.19.0
    profiles: [kibana]
    depends_on:
      elasticsearch:
        condition: service_healthy
    volumes:
      - kibana:/usr/share/kibana/data
    environment:
      ELASTICSEARCH_HOSTS: http://elasticsearch:9200
    ports:
      - "127.0.0.1:5601:5601"
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://127.0.0.1:5601/api/status"]
      interval: 10s
      timeout: 10s
      retries: 30
    restart: unless-stopped

  kibana-dashboard:
    image: kibana:8.19.0
    profiles: [kibana]
    depends_on:
      kibana:
        condition: service_healthy
    volumes:
      - ./infra/kibana/dashboard.ndjson:/dashboard.ndjson:ro
    entrypoint:
      - curl
      - --fail
      - --silent
      - --show-error
      - --header
      - "kbn-xsrf: true"
      - --form
      - file=@/dashboard.ndjson
      - http://kibana:5601/api/saved_objects/_import?overwrite=true
    restart: on-failure

  loader:
    <<: *role
    command: ["loader"]

  # A profile cannot add a setting to the loader above, so it adds a loader.
  loader-with-sink:
    <<: *role
    profiles: [kibana]
    environment:
      <<: *settings
      TIDEMARK_SINK: kafka
    command: ["loader"]

  logstash:
    image: logstash:8.19.0
    profiles: [kibana]
    depends_on:
      elasticsearch-indices:
        condition: service_completed_successfully
      kafka:
        condition: service_healthy
    volumes:
      - logstash:/usr/share/logstash/data
      - ./infra/logstash/tidemark.conf:/usr/share/logstash/pipeline/logstash.conf:ro
    environment:
      LS_JAVA_OPTS: -Xms512m -Xmx512m
      PIPELINE_WORKERS: "1"
      # Offsets are committed once a record is in the queue, so the queue must outlast a crash.
      QUEUE_TYPE: persisted
      XPACK_MONITORING_ENABLED: "false"
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://127.0.0.1:9600"]
      interval: 10s
      timeout: 10s
      retries: 30
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [monitoring]
    volumes:
      - prometheus:/prometheus
      - ./infra/prometheus:/etc/prometheus:ro
    secrets: [admin-token]
    ports:
      - "127.0.0.1:9090:9090"
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:9090/-/ready"]
      interval: 10s
      timeout: 5s
      retries: 10
    restart: unless-stopped

  redis:
    # The last line of releases under a permissive licence.
    image: redis:7.2-alpine
    volumes:
      - redis:/data
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 5s
      retries: 10
    restart: unless-stopped

  worker:
    <<: *role
    command: ["worker"]
    deploy:
      replicas: 2

secrets:
  admin-token:
    environment: TIDEMARK_ADMIN_TOKEN

volumes:
  elasticsearch:
  grafana:
  kafka:
  kibana:
  logstash:
  prometheus:
  redis:
  tidemark:
