replicas: 0
postgresql:
  urlSecret: {name: database}
  copyFromSQLite: true
config:
  domains:
    - {name: ran, kind: ran, url: "https://ran.example.net/3GPPManagement"}
    - {name: transport, kind: transport, url: "https://sdn.example.net"}
