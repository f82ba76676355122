{{- if .Values.simulator.enabled -}}
{{- $own := list . "simulator" -}}
{{- $ports := include "nsmf.simulatedPorts" . | fromYamlArray -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "nsmf.metadata" (list . "simulator" "-simulator") | nindent 2 }}
spec:
  # The subnets are in one process's memory.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      {{- include "nsmf.selector" $own | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "nsmf.labels" $own | nindent 8 }}
    spec:
      {{- include "nsmf.pod" . | nindent 6 }}
      containers:
        - name: simulator
          {{- include "nsmf.container" . | nindent 10 }}
          command: [nsmf-lab]
          args: [sim, --host, 0.0.0.0, --first-port, {{ (first $ports).port | quote }}]
          ports:
            {{- range $ports }}
            - {name: {{ .name }}, containerPort: {{ .port }}}
            {{- end }}
          readinessProbe:
            httpGet: {path: /healthz, port: {{ (last $ports).name }}}
          resources:
            {{- toYaml .Values.simulator.resources | nindent 12 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "nsmf.metadata" (list . "simulator" "-simulator") | nindent 2 }}
spec:
  selector:
    {{- include "nsmf.selector" $own | nindent 4 }}
  ports:
    {{- toYaml $ports | nindent 4 }}
{{- if .Values.networkPolicy.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "nsmf.metadata" (list . "simulator" "-simulator") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "nsmf.selector" $own | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              {{- include "nsmf.selector" (list . "orchestrator") | nindent 14 }}
{{- end }}
{{- end }}
