apiVersion: v1
kind: Service
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "") | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "nsmf.selector" (list . "orchestrator") | nindent 4 }}
  ports:
    - name: api
      port: {{ .Values.service.port }}
      targetPort: api
      appProtocol: {{ include "nsmf.scheme" . }}
