# One instance on Kafka, with its state in SQLite on a volume.
kafka:
  brokers: ["kafka:9092"]
persistence:
  size: 5Gi
  storageClass: fast
token: {secret: heatcheck-tokens, key: default}
