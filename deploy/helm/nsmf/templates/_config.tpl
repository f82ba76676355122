{{/* The service's configuration: .Values.config, with what follows from the other values. */}}
{{- define "nsmf.config" -}}
{{- $values := .Values -}}
{{- $name := include "nsmf.name" . -}}

{{- $server := dict "listen" ":8080" -}}
{{- if $values.tls.secret -}}
  {{- $tls := dict "certFile" "/run/nsmf/tls/tls.crt" "keyFile" "/run/nsmf/tls/tls.key" -}}
  {{- if $values.tls.clientCASecret -}}
    {{- $_ := set $tls "clientCAFile" "/run/nsmf/client-ca/ca.crt" -}}
  {{- end -}}
  {{- $_ := set $server "tls" $tls -}}
{{- end -}}
{{- if $values.auth.allowUnauthenticated -}}
  {{- /* Without authentication, the service answers only to Host names that it knows. */ -}}
  {{- $host := printf "%s.%s" $name .Release.Namespace -}}
  {{- $hosts := list $name $host (printf "%s.svc" $host) (printf "%s.svc.cluster.local" $host) -}}
  {{- $_ := set $server "allowedHosts" (concat $hosts (dig "server" "allowedHosts" list $values.config)) -}}
  {{- $_ := set $server "allowUnauthenticated" true -}}
{{- end -}}
{{- $own := dict "server" $server -}}

{{- $tokens := list -}}
{{- range $values.auth.tokens -}}
  {{- $tokens = append $tokens (dict "name" .name "role" .role "token" (dict "file" (printf "/run/nsmf/tokens/%s" .name))) -}}
{{- end -}}
{{- if $tokens -}}
  {{- $_ := set $own "auth" (dict "tokens" $tokens) -}}
{{- end -}}

{{- $store := dict -}}
{{- if not $values.postgresql.urlSecret.name -}}
  {{- $_ := set $store "url" ($values.postgresql.url | default "sqlite:/var/lib/nsmf/nsmf.db") -}}
{{- end -}}
{{- if $values.postgresql.passwordSecret.name -}}
  {{- $_ := set $store "password" (dict "file" (printf "/run/nsmf/postgresql/%s" $values.postgresql.passwordSecret.key)) -}}
{{- end -}}
{{- $_ := set $own "store" $store -}}

{{- $defaults := dict -}}
{{- if $values.simulator.enabled -}}
  {{- $domains := list -}}
  {{- range include "nsmf.simulatedPorts" . | fromYamlArray -}}
    {{- $domains = append $domains (dict "name" .name "kind" .name "url" (printf "http://%s-simulator:%d" $name (int .port))) -}}
  {{- end -}}
  {{- /* Short rounds, so that a trial shows learning within a minute. */ -}}
  {{- $defaults = dict "domains" $domains "decomposition" (dict "decisionEpoch" "1s") -}}
{{- end -}}

{{- $given := deepCopy $values.config -}}
{{- if not $given.domains -}}
  {{- $_ := unset $given "domains" -}}
{{- end -}}
{{- mergeOverwrite $defaults $given $own | toYaml -}}
{{- end }}
