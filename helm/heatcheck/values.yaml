# docs/deployment.md explains each value. With none set, heatcheck runs embedded
# on a volume, with a token that the chart makes.
#
# A secret is always a key of an existing Secret: {secret: NAME, key: KEY}.

image:
  # No image is published: build deploy/Dockerfile and push it to your registry.
  repository: heatcheck
  tag: ""
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []
fullnameOverride: ""

kafka:
  brokers: []
  topicPrefix: ""
  partitions: 0
  replicationFactor: 0
  tls:
    enabled: false
    ca: {}
    cert: {}
    key: {}
  sasl:
    mechanism: ""
    user: ""
    password: {}

database:
  url: {}
  ca: {}

# The token named default, which may write to all models.
token: {}

# The rest of heatcheck.yaml. Any setting that ends in _file takes a secret:
#   destinations:
#     - name: tracker
#       kind: github
#       repository: acme/tower
#       token_file: {secret: trackers, key: github}
config: {}

replicas: 1
resources:
  requests: {cpu: 250m, memory: 512Mi}
  limits: {memory: 2Gi}
autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 6
  targetCPUUtilizationPercentage: 75

# A role that is enabled here leaves the main Deployment for one of its own.
separate:
  validator:
    enabled: false
    replicas: 2
    resources:
      requests: {cpu: 250m, memory: 512Mi}
      limits: {memory: 2Gi}
  deliveries:
    enabled: false
    replicas: 1
    resources:
      requests: {cpu: 50m, memory: 128Mi}
      limits: {memory: 512Mi}

# The volume for SQLite. With database.url there is none.
persistence:
  size: 20Gi
  storageClass: ""
  existingClaim: ""
# Uploads and unzipped models. A pod that holds more is evicted.
tempSize: 16Gi

service:
  type: ClusterIP
  port: 80
  annotations: {}
ingress:
  enabled: false
  host: ""
  className: ""
  tlsSecret: ""
  annotations: {}
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

disruptionBudget:
  enabled: true
  maxUnavailable: 1
terminationGracePeriodSeconds: 45

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: {drop: [ALL]}

serviceAccountName: ""
priorityClassName: ""
podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
