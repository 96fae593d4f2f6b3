{{/* Refuses values that pass the schema but cannot work together. */}}
{{- define "heatcheck.check" -}}
{{- $v := .Values }}{{ $kafka := .Values.kafka -}}

{{- if and $v.database.url (not $kafka.brokers) -}}
  {{- fail "database.url needs kafka.brokers: the embedded log keeps its state in SQLite" -}}
{{- end -}}
{{- if not $v.database.url -}}
  {{- range $what, $set := dict
    "replicas above 1" (gt (int $v.replicas) 1)
    "autoscaling" $v.autoscaling.enabled
    "separate.validator" $v.separate.validator.enabled
    "separate.deliveries" $v.separate.deliveries.enabled
  -}}
    {{- if $set }}{{ fail (printf "%s needs kafka.brokers and database.url: pods cannot share SQLite" $what) }}{{ end -}}
  {{- end -}}
  {{- if $v.database.ca }}{{ fail "database.ca needs database.url" }}{{ end -}}
{{- else if $v.persistence.existingClaim -}}
  {{- fail "persistence.existingClaim is for SQLite: with database.url no volume is kept" -}}
{{- end -}}

{{- if and (not $kafka.brokers) (or $kafka.topicPrefix $kafka.replicationFactor (compact (concat (values $kafka.tls) (values $kafka.sasl)))) -}}
  {{- fail "kafka has settings but no kafka.brokers, so heatcheck would run embedded" -}}
{{- end -}}
{{- if ne (empty $kafka.tls.cert) (empty $kafka.tls.key) -}}
  {{- fail "kafka.tls.cert and kafka.tls.key go together: set both" -}}
{{- end -}}
{{- if not (has (len (compact (values $kafka.sasl))) (list 0 3)) -}}
  {{- fail "kafka.sasl needs all of mechanism, user and password" -}}
{{- end -}}

{{- if $v.autoscaling.enabled -}}
  {{- if gt (int $v.autoscaling.minReplicas) (int $v.autoscaling.maxReplicas) -}}
    {{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" -}}
  {{- end -}}
  {{- if not (or (dig "requests" "cpu" "" ($v.resources | default dict)) (dig "limits" "cpu" "" ($v.resources | default dict))) -}}
    {{- fail "autoscaling needs resources.requests.cpu, of which its target is a share" -}}
  {{- end -}}
{{- end -}}
{{- if and $v.ingress.enabled (not $v.ingress.host) }}{{ fail "ingress.enabled needs ingress.host" }}{{ end -}}

{{- range $key, $_ := $v.config -}}
  {{- if contains "-" $key }}{{ fail (printf "config.%s: write it as %s" $key (replace "-" "_" $key)) }}{{ end -}}
  {{- if regexMatch "^(listen|roles|data|upload_dir|brokers|topic_prefix|partitions|replication_factor|(tls|sasl|database|token)(_.*)?)$" $key -}}
    {{- fail (printf "config.%s is the chart's to set, from its own values such as kafka, database, token and separate" $key) -}}
  {{- end -}}
{{- end -}}
{{- range $section, $entries := $v.config -}}
  {{- if kindIs "slice" $entries -}}
    {{- range $entries -}}
      {{- if kindIs "map" . }}{{ include "heatcheck.checkEntry" (dict "section" $section "entry" .) }}{{ end -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{/* The configuration becomes a ConfigMap, which is no place for a secret. */}}
{{- define "heatcheck.checkEntry" -}}
{{- $where := printf "config.%s, %v" .section (coalesce .entry.name .entry.repository "an entry") -}}
{{- $chat := has .entry.kind (list "slack" "teams") -}}
{{- range $key, $value := .entry -}}
  {{- if or (regexMatch "(^|_)(token|secret|password)$" $key) (and (eq $key "url") (or $chat (kindIs "map" $value))) -}}
    {{- fail (printf "%s: a secret stays out of the ConfigMap: in place of %s, write %s_file: {secret: NAME, key: KEY}" $where $key $key) -}}
  {{- end -}}
{{- end -}}
{{- if kindIs "map" .entry.refresh_token_file -}}
  {{- fail (printf "%s: heatcheck rewrites refresh_token_file, which a Secret does not allow: give a path on a volume" $where) -}}
{{- end -}}
{{- end -}}
