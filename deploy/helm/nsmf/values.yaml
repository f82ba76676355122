image:
  # Where you pushed the image that the Dockerfile builds.
  repository: nsmf
  # Default: the chart's appVersion.
  tag: ""
  # sha256:…, which takes the place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# More than one needs PostgreSQL.
replicas: 1

# The service's configuration, as docs/configuration.md describes it. It needs domains, unless the
# simulator is on. The chart itself sets server.listen, server.tls, server.allowUnauthenticated,
# store.url, store.password and auth.tokens. A change restarts the pods.
config: {}
#  domains:
#    - name: ran
#      kind: ran
#      url: https://ran.example.net/3GPPManagement
#      auth: {bearer: {file: /run/nsmf/secrets/ran-login/token}}

# Secrets that config names files in. Each appears as /run/nsmf/secrets/NAME/KEY.
secrets: []

# Simulated RAN, transport and core domains for a trial, in place of config.domains.
simulator:
  enabled: false
  resources:
    requests: {cpu: 50m, memory: 64Mi}
    limits: {memory: 256Mi}

# With url or urlSecret the store is PostgreSQL. Otherwise it is SQLite, on the volume below.
postgresql:
  # Without a password: postgres://nsmf@db.example.net/nsmf?sslmode=verify-full
  url: ""
  passwordSecret: {name: "", key: password}
  # In place of url: a Secret with the whole URL, as database operators make them.
  urlSecret: {name: "", key: uri}
  # With replicas: 0, runs a Job that copies the SQLite volume into the empty database.
  copyFromSQLite: false

# SQLite's volume. It needs block storage, not NFS, and outlives the release.
persistence:
  # false loses every slice with the pod, so it is only for the simulator.
  enabled: true
  existingClaim: ""
  # Default: the cluster's.
  storageClass: ""
  size: 5Gi

auth:
  # Bearer tokens. May be [] with config.auth.oidc or tls.clientCASecret.
  tokens:
    - {name: admin, role: write}
    - {name: monitoring, role: read}
  # A Secret with one key for each token's name. Without it the chart draws the tokens, and keeps them
  # across upgrades. Set it if you deploy with helm template, which would draw new ones each time.
  existingSecret: ""
  # With tokens: [], lets anyone who reaches the pods change slices.
  allowUnauthenticated: false

tls:
  # A Secret with tls.crt and tls.key. Turns on HTTPS.
  secret: ""
  # A Secret with ca.crt. Turns on mutual TLS, and the probes then check only the port.
  clientCASecret: ""

service:
  type: ClusterIP
  port: 8080
  annotations: {}

resources:
  requests: {cpu: 250m, memory: 256Mi}
  limits: {memory: 1Gi}

# With several replicas.
podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

networkPolicy:
  enabled: false
  # Who may call, Prometheus included. Default: the pods of this namespace.
  from:
    - podSelector: {}
  # Egress rules for the domains, PostgreSQL, the issuer and subscribers. DNS and the simulator
  # are added. With none, egress is not restricted.
  egress: []

# These two need the Prometheus Operator.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
  # Which of auth.tokens Prometheus sends.
  token: monitoring
  # With TLS, the default trusts ca.crt of tls.secret, for the name SERVICE.NAMESPACE.svc.
  # Mutual TLS needs cert and keySecret.
  tlsConfig: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar.
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"

# Where the cluster assigns users, as OpenShift does, set the three ids to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}

fullnameOverride: ""
serviceAccountName: ""
priorityClassName: ""
podAnnotations: {}
podLabels: {}
env: []
nodeSelector: {}
tolerations: []
affinity: {}
# Default: spread over nodes and zones where possible.
topologySpreadConstraints: []
