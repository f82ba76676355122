simulator: {enabled: true}
persistence: {enabled: false}
auth: {tokens: [], allowUnauthenticated: true}
serviceMonitor: {enabled: true}
networkPolicy:
  enabled: true
  egress: [{ports: [{port: 443}]}]
config:
  server: {allowedHosts: [nsmf.example.net]}
  decomposition: {decisionEpoch: 2s}
resources: {limits: null}
