{{- if and .Values.persistence.enabled (not .Values.persistence.existingClaim) (include "nsmf.sqliteVolume" .) -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "") | nindent 2 }}
  annotations:
    # The store is the only record of the subnets that the domains still carry.
    helm.sh/resource-policy: keep
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.persistence.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.persistence.size }}
{{- end }}
