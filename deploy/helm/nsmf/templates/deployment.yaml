{{- include "nsmf.validate" . -}}
{{- $own := list . "orchestrator" -}}
{{- $postgresql := include "nsmf.postgresql" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "nsmf.metadata" (list . "orchestrator" "") | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  {{- if $postgresql }}
  # Time for the shards to settle before the next pod is replaced.
  minReadySeconds: 10
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  {{- else }}
  # Only one process can open the SQLite file.
  strategy:
    type: Recreate
  {{- end }}
  selector:
    matchLabels:
      {{- include "nsmf.selector" $own | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "nsmf.labels" $own | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations:
        {{- merge (dict "checksum/config" (include "nsmf.config" . | sha256sum)) .Values.podAnnotations | toYaml | nindent 8 }}
    spec:
      {{- include "nsmf.pod" . | nindent 6 }}
      # The pause below, and up to a minute to save the models.
      terminationGracePeriodSeconds: 75
      {{- with .Values.affinity }}
      affinity:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      topologySpreadConstraints:
        {{- with .Values.topologySpreadConstraints }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "nsmf.selector" $own | nindent 14 }}
        {{- end }}
        {{- end }}
      containers:
        - name: nsmf
          {{- include "nsmf.container" . | nindent 10 }}
          args: [serve, --config, /etc/nsmf/nsmf.yaml]
          ports:
            - {name: api, containerPort: 8080}
          # Ten minutes for migrations.
          startupProbe:
            {{- include "nsmf.probe" (list . "/healthz") | nindent 12 }}
            periodSeconds: 2
            failureThreshold: 300
          # /healthz does not ask the store: a restart would not bring the database back.
          livenessProbe:
            {{- include "nsmf.probe" (list . "/healthz") | nindent 12 }}
            periodSeconds: 10
            failureThreshold: 6
          readinessProbe:
            {{- include "nsmf.probe" (list . "/readyz") | nindent 12 }}
            periodSeconds: 5
            failureThreshold: 3
          {{- if $postgresql }}
          # The Service stops sending requests before the pod stops taking them.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          {{- end }}
          {{- include "nsmf.settings" . | nindent 10 }}
      {{- include "nsmf.volumes" . | nindent 6 }}
