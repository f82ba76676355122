image: {repository: core/nsmf, digest: "sha256:0000000000000000000000000000000000000000000000000000000000000000"}
imagePullSecrets: [{name: pull}]
auth: {existingSecret: tokens}
persistence: {existingClaim: slices}
service: {type: LoadBalancer, port: 80, annotations: {team: core}}
networkPolicy: {enabled: true, from: []}
podSecurityContext: {runAsUser: null, runAsGroup: null, fsGroup: null}
serviceAccountName: slicing
priorityClassName: core
podAnnotations: {team: core}
podLabels: {team: core, app.kubernetes.io/name: other}
env: [{name: NSMF_LOG_LEVEL, value: debug}]
nodeSelector: {pool: core}
tolerations: [{key: core, operator: Exists}]
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - {weight: 1, preference: {matchExpressions: [{key: disk, operator: Exists}]}}
topologySpreadConstraints: [{topologyKey: rack, maxSkew: 1, whenUnsatisfiable: DoNotSchedule}]
config:
  domains:
    - {name: ran, kind: ran, url: "https://ran.example.net/3GPPManagement"}
    - {name: transport, kind: transport, url: "https://sdn.example.net"}
