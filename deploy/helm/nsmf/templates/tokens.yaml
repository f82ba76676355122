{{- if and .Values.auth.tokens (not .Values.auth.existingSecret) -}}
{{- $drawn := (lookup "v1" "Secret" .Release.Namespace (include "nsmf.tokenSecret" .)).data | default dict -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "-tokens") | nindent 2 }}
data:
  {{- range .Values.auth.tokens }}
  {{ quote .name }}: {{ get $drawn .name | default (randAlphaNum 43 | b64enc) | quote }}
  {{- end }}
{{- end }}
