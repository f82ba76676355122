{{- if .Values.networkPolicy.enabled -}}
{{- $policy := .Values.networkPolicy -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "nsmf.selector" (list . "orchestrator") | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  {{- /* A rule with an empty from would admit everyone. */}}
  {{- with $policy.from }}
  ingress:
    - ports:
        - port: api
      from:
        {{- toYaml . | nindent 8 }}
  {{- end }}
  {{- with $policy.egress }}
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    {{- if $.Values.simulator.enabled }}
    - to:
        - podSelector:
            matchLabels:
              {{- include "nsmf.selector" (list $ "simulator") | nindent 14 }}
    {{- end }}
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
