# Two instances on Kafka and PostgreSQL.
replicas: 2
kafka:
  brokers: ["kafka:9092"]
  partitions: 4
database:
  url: {secret: heatcheck-database, key: uri}
