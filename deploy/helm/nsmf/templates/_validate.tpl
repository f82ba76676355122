{{/* Refuses what values.schema.json cannot explain, with every problem at once. */}}
{{- define "nsmf.validate" -}}
{{- $values := .Values -}}
{{- $postgresql := include "nsmf.postgresql" . -}}
{{- $problems := list -}}

{{- if and $values.simulator.enabled $values.config.domains -}}
  {{- $problems = append $problems "simulator.enabled brings its own domains: remove config.domains" -}}
{{- else if not (or $values.simulator.enabled $values.config.domains) -}}
  {{- $problems = append $problems "config.domains is empty: list your domains, or set simulator.enabled=true for a trial" -}}
{{- end -}}

{{- $setBy := dict
  "server.listen" "service.port" "server.tls" "tls.secret" "server.allowunauthenticated" "auth.allowUnauthenticated"
  "store.url" "postgresql.url" "store.password" "postgresql.passwordSecret" "auth.tokens" "auth.tokens" -}}
{{- range $section, $keys := omit $values.config "domains" -}}
  {{- range $key, $_ := $keys -}}
    {{- with get $setBy (printf "%s.%s" $section $key | lower) -}}
      {{- $problems = append $problems (printf "config.%s.%s is set by the chart: use %s" $section $key .) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}

{{- if not $postgresql -}}
  {{- if gt (int $values.replicas) 1 -}}
    {{- $problems = append $problems "replicas above 1 cannot share SQLite: set postgresql.url or postgresql.urlSecret.name" -}}
  {{- end -}}
  {{- if $values.postgresql.passwordSecret.name -}}
    {{- $problems = append $problems "postgresql.passwordSecret needs postgresql.url" -}}
  {{- end -}}
  {{- if not (or $values.persistence.enabled $values.simulator.enabled) -}}
    {{- $problems = append $problems "persistence.enabled=false would lose every slice with the pod, and leave its subnets in the domains: keep the volume, or set postgresql.url" -}}
  {{- end -}}
{{- end -}}
{{- if and $values.postgresql.url $values.postgresql.urlSecret.name -}}
  {{- $problems = append $problems "postgresql.url and postgresql.urlSecret.name are both set: keep one" -}}
{{- end -}}
{{- if and $values.postgresql.copyFromSQLite (not (and $postgresql $values.persistence.enabled (eq (int $values.replicas) 0))) -}}
  {{- $problems = append $problems "postgresql.copyFromSQLite needs PostgreSQL, the volume and replicas=0: a running replica would write to one store or the other" -}}
{{- end -}}
{{- if regexMatch "^[a-z]+://[^/@]*:[^@]*@|[?&]password=" $values.postgresql.url -}}
  {{- $problems = append $problems "postgresql.url holds a password, and would go into a ConfigMap: use postgresql.passwordSecret or postgresql.urlSecret" -}}
{{- end -}}

{{- $names := list -}}
{{- range $values.auth.tokens -}}
  {{- if has .name $names -}}
    {{- $problems = append $problems (printf "auth.tokens names %s twice" .name) -}}
  {{- end -}}
  {{- $names = append $names .name -}}
{{- end -}}
{{- $needsToken := or $names (include "nsmf.oidc" .) -}}
{{- $authenticated := or $needsToken $values.tls.clientCASecret -}}
{{- if and $authenticated $values.auth.allowUnauthenticated -}}
  {{- $problems = append $problems "auth.allowUnauthenticated has no effect while callers are authenticated: also set auth.tokens to [], and no issuer or client CA" -}}
{{- else if not (or $authenticated $values.auth.allowUnauthenticated) -}}
  {{- $problems = append $problems "nothing authenticates callers: set auth.tokens, config.auth.oidc or tls.clientCASecret, or else auth.allowUnauthenticated=true" -}}
{{- end -}}
{{- if and $values.tls.clientCASecret (not $values.tls.secret) -}}
  {{- $problems = append $problems "tls.clientCASecret needs tls.secret" -}}
{{- end -}}

{{- if $values.serviceMonitor.enabled -}}
  {{- if and $needsToken (not (has $values.serviceMonitor.token $names)) (not (dig "auth" "publicMetrics" false $values.config)) -}}
    {{- $problems = append $problems "serviceMonitor.token must name one of auth.tokens, unless config.auth.publicMetrics is true" -}}
  {{- end -}}
  {{- $tls := $values.serviceMonitor.tlsConfig -}}
  {{- if and $values.tls.clientCASecret (not (or (and $tls.cert $tls.keySecret) (and $tls.certFile $tls.keyFile))) -}}
    {{- $problems = append $problems "under mutual TLS Prometheus needs a client certificate: set serviceMonitor.tlsConfig.cert and keySecret" -}}
  {{- end -}}
{{- end -}}

{{- if $problems -}}
  {{- fail (printf "these values cannot work:\n- %s" (join "\n- " $problems)) -}}
{{- end -}}
{{- end }}
