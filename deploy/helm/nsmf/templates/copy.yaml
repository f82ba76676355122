{{- if .Values.postgresql.copyFromSQLite -}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "nsmf.metadata" (list . "copy" "-copy") | nindent 2 }}
spec:
  # The first tries may find the last replica still holding the file.
  backoffLimit: 4
  template:
    metadata:
      labels:
        {{- include "nsmf.labels" (list . "copy") | nindent 8 }}
    spec:
      {{- include "nsmf.pod" . | nindent 6 }}
      restartPolicy: Never
      containers:
        - name: copy
          {{- include "nsmf.container" . | nindent 10 }}
          args: [store, copy, --from, /var/lib/nsmf/nsmf.db, --config, /etc/nsmf/nsmf.yaml]
          {{- include "nsmf.settings" . | nindent 10 }}
      {{- include "nsmf.volumes" . | nindent 6 }}
{{- end }}
