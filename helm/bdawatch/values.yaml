# docs/administrator/kubernetes.md says how to install, upgrade, back up and restore.

# HOST[:PORT] at which buildings reach the collector's Service; the port defaults to that Service's.
# Each agent keeps it, so use a DNS name. If it is empty, only agents in this namespace can enroll.
advertise: ""

# No image is published: build deploy/Dockerfile, and push it to a registry of your own.
image:
  repository: bdawatch
  tag: ""  # The chart's appVersion if empty.
  pullPolicy: IfNotPresent
  pullSecrets: []  # Names of Secrets.

# Secrets that you make. The chart only names them, so no upgrade or uninstall can touch them.
secrets:
  # ca.pem, ca.key and seal.key, from `bdawatch init`.
  keys: bdawatch-keys
  # admin-token, redis-password and backup-passphrase; sentinel-password if yours differs.
  passwords: bdawatch-passwords

# Each of the four services also takes `env`, a list of further environment variables.
collector:
  replicas: 2
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 2Gi}
  # Agents and collectors check each other's certificates, so nothing between them may end TLS.
  service:
    type: LoadBalancer
    port: 7400
    annotations: {}

alarms:
  replicas: 2
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 2Gi}

notifier:
  replicas: 2
  resources:
    requests: {cpu: 50m, memory: 128Mi}
    limits: {memory: 1Gi}

api:
  replicas: 2
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 2Gi}
  service:
    type: ClusterIP
    port: 7401
    consolePort: 443
    annotations: {}
  # A kubernetes.io/tls Secret for the console. Without one, browsers warn of the county's own CA.
  consoleTlsSecret: ""
  mapTiles: ""  # A URL with {z}, {x} and {y}.
  mapAttribution: ""

# Three pods, each with a Redis and a Sentinel, unless `external.url` is given.
redis:
  # Redis 7 or later, with bash. If empty it is bdawatch's image, and each upgrade restarts Redis.
  image: ""
  storage:
    size: 8Gi
    className: ""  # The cluster's default if empty.
  resources:
    requests: {cpu: 100m, memory: 512Mi}
    limits: {memory: 4Gi}  # Half of it is Redis's `maxmemory`.
  sentinelResources:
    requests: {cpu: 50m, memory: 32Mi}
    limits: {memory: 128Mi}
  external:
    # redis://, rediss://, redis+sentinel:// or rediss+sentinel://, without the password.
    url: ""
    # A Secret to mount at /etc/bdawatch/redis, for the URL's ca=, cert= and key=.
    tlsSecret: ""

attachments:
  # A ReadWriteMany PersistentVolumeClaim of yours, which the api, backup and toolbox pods share.
  # If it is empty, uploads are refused.
  claim: ""

backup:
  enabled: false
  claim: ""  # A PersistentVolumeClaim of yours, best on storage that would outlive the cluster.
  schedule: "17 9 * * *"
  timeZone: Etc/UTC
  keep: 14
  resources:
    requests: {cpu: 100m, memory: 384Mi}
    limits: {memory: 2Gi}

# Runs an idle pod that has the keys, the store and the backups, for `kubectl exec` and `kubectl cp`.
toolbox: false
# Stops the four services and the backups, as a restore needs. No building is watched meanwhile.
stopped: false

networkPolicy:
  enabled: true
  # Lists of NetworkPolicy peers. An empty list admits everyone.
  agentsFrom: []
  apiFrom: []
  metricsFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}

monitoring:
  # For the Prometheus operator. `labels` are those by which your Prometheus selects them.
  serviceMonitor: false
  prometheusRule: false
  labels: {}
  # ConfigMaps, for a Grafana that loads those with `dashboardLabels`.
  dashboards: false
  dashboardLabels: {grafana_dashboard: "1"}

# For every pod.
pods:
  annotations: {}
  nodeSelector: {}
  tolerations: []
  priorityClassName: ""
  user: 65532  # Also the group. Set it to null where the cluster assigns users, as OpenShift does.
