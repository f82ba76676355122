{{/* At most 53 characters, which leaves room for a suffix. */}}
{{- define "nsmf.name" -}}
{{- $name := ternary .Release.Name (printf "%s-nsmf" .Release.Name) (contains "nsmf" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" | trunc 53 | trimSuffix "-" -}}
{{- end }}

{{/* These two take (list $ COMPONENT). */}}
{{- define "nsmf.selector" -}}
app.kubernetes.io/name: nsmf
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "nsmf.labels" -}}
{{- $root := first . -}}
{{ include "nsmf.selector" . }}
app.kubernetes.io/managed-by: {{ $root.Release.Service }}
helm.sh/chart: {{ printf "nsmf-%s" $root.Chart.Version | replace "+" "_" }}
{{- end }}

{{/* Takes (list $ COMPONENT SUFFIX). The labels come last, so that more can follow. */}}
{{- define "nsmf.metadata" -}}
name: {{ include "nsmf.name" (first .) }}{{ last . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "nsmf.labels" (initial .) | nindent 2 }}
{{- end }}

{{/* These three are empty for false. */}}
{{- define "nsmf.postgresql" -}}
{{- if or .Values.postgresql.url .Values.postgresql.urlSecret.name }}true{{ end -}}
{{- end }}

{{- define "nsmf.sqliteVolume" -}}
{{- if or .Values.postgresql.copyFromSQLite (not (include "nsmf.postgresql" .)) }}true{{ end -}}
{{- end }}

{{- define "nsmf.oidc" -}}
{{- if dig "auth" "oidc" "issuer" "" .Values.config }}true{{ end -}}
{{- end }}

{{- define "nsmf.scheme" -}}
{{- if .Values.tls.secret }}https{{ else }}http{{ end -}}
{{- end }}

{{- define "nsmf.tokenSecret" -}}
{{- .Values.auth.existingSecret | default (printf "%s-tokens" (include "nsmf.name" .)) -}}
{{- end }}

{{/* The simulator's built-in scenario has one domain of each kind, on ports in this order. */}}
{{- define "nsmf.simulatedPorts" -}}
- {name: ran, port: 9001}
- {name: transport, port: 9002}
- {name: core, port: 9003}
{{- end }}

{{/* What all the pods share. */}}
{{- define "nsmf.pod" -}}
automountServiceAccountToken: false
# A Service named nsmf-server or nsmf-store would otherwise set NSMF_* variables.
enableServiceLinks: false
securityContext:
  {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- range $key := list "imagePullSecrets" "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" }}
{{- with get $.Values $key }}
{{ dict $key . | toYaml }}
{{- end }}
{{- end }}
{{- end }}

{{- define "nsmf.container" -}}
{{- $image := .Values.image -}}
{{- if $image.digest -}}
image: {{ printf "%s@%s" $image.repository $image.digest | quote }}
{{- else -}}
image: {{ printf "%s:%s" $image.repository ($image.tag | default .Chart.AppVersion) | quote }}
{{- end }}
imagePullPolicy: {{ $image.pullPolicy }}
securityContext:
  {{- toYaml .Values.securityContext | nindent 2 }}
terminationMessagePolicy: FallbackToLogsOnError
{{- end }}

{{/* Takes (list $ PATH). The kubelet has no client certificate, so under mutual TLS it can only connect. */}}
{{- define "nsmf.probe" -}}
{{- $root := first . -}}
{{- if $root.Values.tls.clientCASecret -}}
tcpSocket: {port: api}
{{- else -}}
httpGet: {path: {{ last . }}, port: api, scheme: {{ include "nsmf.scheme" $root | upper }}}
{{- end }}
timeoutSeconds: 5
{{- end }}
