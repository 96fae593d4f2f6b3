{{/* Not empty if nothing gives a token, without which the API does not start. */}}
{{- define "heatcheck.makesToken" -}}
{{- if not (or .Values.token .Values.config.tokens) }}true{{ end -}}
{{- end -}}

{{- define "heatcheck.publicURL" -}}
{{- if .Values.config.public_url -}}
{{ .Values.config.public_url }}
{{- else if .Values.ingress.enabled -}}
http{{ if .Values.ingress.tlsSecret }}s{{ end }}://{{ .Values.ingress.host }}
{{- end -}}
{{- end -}}

{{/* heatcheck.yaml, with each secret still as {secret, key}. */}}
{{- define "heatcheck.settings" -}}
{{- $kafka := .Values.kafka -}}
{{- $token := .Values.token -}}
{{- if include "heatcheck.makesToken" . -}}
  {{- $token = dict "secret" (printf "%s-token" (include "heatcheck.fullname" .)) "key" "token" -}}
{{- end -}}
{{- $settings := deepCopy .Values.config -}}
{{- range $key, $value := dict
  "public_url" (include "heatcheck.publicURL" .)
  "token_file" $token
  "database_file" .Values.database.url
  "brokers" $kafka.brokers
  "topic_prefix" $kafka.topicPrefix
  "partitions" $kafka.partitions
  "replication_factor" $kafka.replicationFactor
  "tls" $kafka.tls.enabled
  "tls_ca" $kafka.tls.ca
  "tls_cert" $kafka.tls.cert
  "tls_key" $kafka.tls.key
  "sasl" $kafka.sasl.mechanism
  "sasl_user" $kafka.sasl.user
  "sasl_password_file" $kafka.sasl.password
-}}
  {{- if $value }}{{ $_ := set $settings $key $value }}{{ end -}}
{{- end -}}
{{- toYaml $settings -}}
{{- end -}}

{{/*
Replaces each {secret, key} below .node by the path where it is mounted, and
notes it in .found, as a set of keys for each Secret.
*/}}
{{- define "heatcheck.mountSecrets" -}}
{{- $node := .node }}{{ $found := .found -}}
{{- if kindIs "slice" $node -}}
  {{- range $node }}{{ include "heatcheck.mountSecrets" (dict "node" . "found" $found) }}{{ end -}}
{{- else if kindIs "map" $node -}}
  {{- range $name, $value := $node -}}
    {{- if and (kindIs "map" $value) (regexMatch "_file$|^(tls_ca|tls_cert|tls_key)$" $name) -}}
      {{- if not (and $value.secret $value.key (eq (len $value) 2)) -}}
        {{- fail (printf "config: %s must be {secret: NAME, key: KEY}" $name) -}}
      {{- end -}}
      {{- $_ := set $found $value.secret (set (get $found $value.secret | default dict) $value.key true) -}}
      {{- $_ := set $node $name (printf "/run/heatcheck/%s/%s" $value.secret $value.key) -}}
    {{- else -}}
      {{- include "heatcheck.mountSecrets" (dict "node" $value "found" $found) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "heatcheck.config" -}}
{{- $settings := include "heatcheck.settings" . | fromYaml -}}
{{- include "heatcheck.mountSecrets" (dict "node" $settings "found" dict) -}}
{{- toYaml $settings -}}
{{- end -}}

{{/* The keys of Secrets that .roles read. A pod is given no others. */}}
{{- define "heatcheck.secrets" -}}
{{- $settings := include "heatcheck.settings" .root | fromYaml -}}
{{- if not (has "api" .roles) }}{{ $settings = omit $settings "token_file" "tokens" "repositories" }}{{ end -}}
{{- if not (has "deliveries" .roles) }}{{ $settings = omit $settings "destinations" }}{{ end -}}
{{- with .root.Values.database.ca }}{{ $_ := set $settings "database_ca_file" . }}{{ end -}}
{{- $found := dict -}}
{{- include "heatcheck.mountSecrets" (dict "node" $settings "found" $found) -}}
{{- toYaml $found -}}
{{- end -}}
