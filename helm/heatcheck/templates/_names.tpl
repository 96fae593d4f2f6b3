{{/* Short enough for a suffix such as -deliveries within 63 characters. */}}
{{- define "heatcheck.fullname" -}}
{{- $name := ternary .Release.Name (printf "%s-heatcheck" .Release.Name) (contains "heatcheck" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 52 | trimSuffix "-" -}}
{{- end -}}

{{- define "heatcheck.selector" -}}
app.kubernetes.io/name: heatcheck
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "heatcheck.labels" -}}
{{ include "heatcheck.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* Takes the root, a suffix for the name, and further labels. */}}
{{- define "heatcheck.metadata" -}}
name: {{ include "heatcheck.fullname" .root }}{{ .suffix | default "" }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- merge (include "heatcheck.labels" .root | fromYaml) (.labels | default dict) | toYaml | nindent 2 }}
{{- end -}}

{{- define "heatcheck.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end -}}
{{- end -}}

{{/*
The Deployments, by component. The server keeps its name and selector when a
role leaves it, so the Service is never without pods.
*/}}
{{- define "heatcheck.workloads" -}}
{{- $roles := list "api" -}}
{{- $all := dict -}}
{{- range $role, $own := .Values.separate -}}
  {{- if $own.enabled -}}
    {{- $_ := set $all $role (dict "suffix" (printf "-%s" $role) "roles" (list $role) "replicas" $own.replicas "resources" $own.resources) -}}
  {{- else -}}
    {{- $roles = append $roles $role -}}
  {{- end -}}
{{- end -}}
{{- set $all "server" (dict "suffix" "" "roles" $roles "replicas" .Values.replicas "resources" .Values.resources) | toYaml -}}
{{- end -}}
