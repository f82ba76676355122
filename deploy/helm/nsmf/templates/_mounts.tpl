{{/* Secrets by their folder under /run/nsmf. Whole folders, so that a rotation reaches the running pod. */}}
{{- define "nsmf.secrets" -}}
tls: {{ .Values.tls.secret | quote }}
client-ca: {{ .Values.tls.clientCASecret | quote }}
postgresql: {{ .Values.postgresql.passwordSecret.name | quote }}
{{- if .Values.auth.tokens }}
tokens: {{ include "nsmf.tokenSecret" . | quote }}
{{- end }}
{{- end }}

{{/* What a container needs to read the configuration and reach the store. */}}
{{- define "nsmf.settings" -}}
env:
  {{- if dig "limits" "memory" "" .Values.resources }}
  - name: GOMEMLIMIT
    valueFrom:
      resourceFieldRef: {resource: limits.memory, divisor: "1"}
  {{- end }}
  {{- if .Values.postgresql.urlSecret.name }}
  - name: NSMF_STORE_URL
    valueFrom:
      secretKeyRef: {{ toJson .Values.postgresql.urlSecret }}
  {{- end }}
  {{- with .Values.env }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
resources:
  {{- toYaml .Values.resources | nindent 2 }}
volumeMounts:
  - {name: config, mountPath: /etc/nsmf, readOnly: true}
  - {name: tmp, mountPath: /tmp}
  {{- if include "nsmf.sqliteVolume" . }}
  - {name: data, mountPath: /var/lib/nsmf}
  {{- end }}
  {{- range $folder, $secret := include "nsmf.secrets" . | fromYaml }}
  {{- if $secret }}
  - {name: {{ $folder }}, mountPath: /run/nsmf/{{ $folder }}, readOnly: true}
  {{- end }}
  {{- end }}
  {{- range $i, $secret := .Values.secrets }}
  - {name: secret-{{ $i }}, mountPath: /run/nsmf/secrets/{{ $secret }}, readOnly: true}
  {{- end }}
{{- end }}

{{- define "nsmf.volumes" -}}
volumes:
  - name: config
    configMap: {name: {{ include "nsmf.name" . }}}
  - name: tmp
    emptyDir: {}
  {{- if include "nsmf.sqliteVolume" . }}
  - name: data
    {{- if .Values.persistence.enabled }}
    persistentVolumeClaim:
      claimName: {{ .Values.persistence.existingClaim | default (include "nsmf.name" .) | quote }}
    {{- else }}
    emptyDir: {}
    {{- end }}
  {{- end }}
  {{- range $folder, $secret := include "nsmf.secrets" . | fromYaml }}
  {{- if $secret }}
  - name: {{ $folder }}
    secret: {secretName: {{ quote $secret }}, defaultMode: 0440}
  {{- end }}
  {{- end }}
  {{- range $i, $secret := .Values.secrets }}
  - name: secret-{{ $i }}
    secret: {secretName: {{ quote $secret }}, defaultMode: 0440}
  {{- end }}
{{- end }}
