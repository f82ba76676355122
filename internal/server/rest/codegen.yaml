package: rest
output: server.gen.go
generate:
  chi-server: true
additional-imports:
  - {package: github.com/odin-nsmf/nsmf/api, alias: .}
compatibility:
  always-prefix-enum-values: true
output-options:
  name-normalizer: ToCamelCaseWithInitialisms
  additional-initialisms: [SLA, PLMN, SNSSAI, MCC, MNC, SST, SD, RAN, DL, UL]
  prefer-skip-optional-pointer-on-container-types: true
  exclude-tags: [Probes]
