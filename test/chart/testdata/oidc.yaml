auth: {tokens: []}
serviceMonitor: {enabled: true}
config:
  domains:
    - {name: ran, kind: ran, url: "https://ran.example.net/3GPPManagement"}
    - {name: transport, kind: transport, url: "https://sdn.example.net"}
  auth:
    publicMetrics: true
    oidc: {issuer: "https://login.example.net", audience: nsmf}
