{{- if .Values.serviceMonitor.enabled -}}
{{- $monitor := .Values.serviceMonitor -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "") | nindent 2 }}
    {{- with $monitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "nsmf.selector" (list . "orchestrator") | nindent 6 }}
  endpoints:
    - port: api
      scheme: {{ include "nsmf.scheme" . }}
      interval: {{ $monitor.interval }}
      {{- if and .Values.auth.tokens (not (dig "auth" "publicMetrics" false .Values.config)) }}
      authorization:
        credentials: {{ dict "name" (include "nsmf.tokenSecret" .) "key" $monitor.token | toJson }}
      {{- end }}
      {{- if .Values.tls.secret }}
      {{- $tls := dict "serverName" (printf "%s.%s.svc" (include "nsmf.name" .) .Release.Namespace) }}
      {{- if not (or $monitor.tlsConfig.ca $monitor.tlsConfig.caFile) }}
      {{- $_ := set $tls "ca" (dict "secret" (dict "name" .Values.tls.secret "key" "ca.crt")) }}
      {{- end }}
      tlsConfig:
        {{- mergeOverwrite $tls $monitor.tlsConfig | toYaml | nindent 8 }}
      {{- end }}
{{- end }}
