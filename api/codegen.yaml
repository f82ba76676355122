package: api
compatibility:
  always-prefix-enum-values: true
output-options:
  name-normalizer: ToCamelCaseWithInitialisms
  additional-initialisms: [SLA, PLMN, SNSSAI, MCC, MNC, SST, SD, RAN, DL, UL]
  prefer-skip-optional-pointer-on-container-types: true
