{{- if include "heatcheck.makesToken" . }}
{{- /* An upgrade keeps the token that the cluster has. */}}
{{- $existing := lookup "v1" "Secret" .Release.Namespace (printf "%s-token" (include "heatcheck.fullname" .)) }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "heatcheck.metadata" (dict "root" . "suffix" "-token") | nindent 2 }}
type: Opaque
data:
  token: {{ dig "data" "token" "" $existing | default (randAlphaNum 40 | b64enc) | quote }}
{{- end }}
