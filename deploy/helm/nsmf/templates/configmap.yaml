apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "") | nindent 2 }}
data:
  nsmf.yaml: |
    {{- include "nsmf.config" . | nindent 4 }}
