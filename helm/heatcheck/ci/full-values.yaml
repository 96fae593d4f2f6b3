# Each role apart, on a secured Kafka, with all the options.
image:
  repository: registry.example.com/heatcheck
  tag: "0.1"
imagePullSecrets: [{name: registry}]
kafka:
  brokers: ["kafka-1:9093", "kafka-2:9093"]
  topicPrefix: bim.
  partitions: 4
  replicationFactor: 1
  tls:
    enabled: true
    ca: {secret: kafka-ca, key: ca.crt}
    cert: {secret: kafka-user, key: tls.crt}
    key: {secret: kafka-user, key: tls.key}
  sasl:
    mechanism: scram-sha-512
    user: heatcheck
    password: {secret: kafka-user, key: password}
database:
  url: {secret: heatcheck-database, key: uri}
  ca: {secret: heatcheck-database, key: ca.crt}
config:
  max_upload_size: 1GB
  tokens:
    - name: exports
      access: write
      models: ["tower/*"]
      token_file: {secret: heatcheck-tokens, key: exports}
  destinations:
    - name: chat
      kind: slack
      url_file: {secret: heatcheck-destinations, key: slack}
separate:
  validator: {enabled: true, replicas: 4}
  deliveries: {enabled: true}
autoscaling: {enabled: true}
ingress:
  enabled: true
  host: heatcheck.example.com
  className: nginx
  tlsSecret: heatcheck-tls
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: 1g
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "600"
service:
  port: 8080
  annotations: {example.com/team: bim}
serviceMonitor:
  enabled: true
  labels: {release: prometheus}
disruptionBudget: {maxUnavailable: 25%}
serviceAccountName: bim
priorityClassName: services
podAnnotations: {example.com/team: bim}
podLabels: {team: bim}
nodeSelector: {kubernetes.io/os: linux}
tolerations: [{key: bim, operator: Exists}]
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 1
        preference:
          matchExpressions: [{key: bim, operator: Exists}]
extraEnv: [{name: GOMEMLIMIT, value: 1800MiB}]
extraVolumes: [{name: cache, emptyDir: {}}]
extraVolumeMounts: [{name: cache, mountPath: /var/cache/heatcheck}]
