replicas: 3
postgresql:
  url: postgres://nsmf@db.example.net:5432/nsmf?sslmode=verify-full
  passwordSecret: {name: database}
tls: {secret: server}
secrets: [ran-login]
networkPolicy: {enabled: true}
serviceMonitor: {enabled: true, labels: {release: prometheus}}
prometheusRule: {enabled: true, labels: {release: prometheus}}
dashboard: {enabled: true}
config:
  limits: {maxSlices: 2000000}
  slices: {mcc: "001", mnc: "01"}
  store: {saveInterval: 10s}
  domains:
    - name: ran
      kind: ran
      url: https://ran.example.net/3GPPManagement
      auth: {bearer: {file: /run/nsmf/secrets/ran-login/token}}
