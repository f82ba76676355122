replicas: 2
postgresql:
  urlSecret: {name: database}
auth: {tokens: []}
tls: {secret: server, clientCASecret: clients}
serviceMonitor:
  enabled: true
  tlsConfig:
    cert: {secret: {name: prometheus, key: tls.crt}}
    keySecret: {name: prometheus, key: tls.key}
config:
  domains:
    - {name: ran, kind: ran, url: "https://ran.example.net/3GPPManagement"}
    - {name: transport, kind: transport, url: "https://sdn.example.net"}
