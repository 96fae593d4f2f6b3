{{- include "heatcheck.check" . -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "heatcheck.metadata" (dict "root" .) | nindent 2 }}
data:
  heatcheck.yaml: |
    {{- include "heatcheck.config" . | nindent 4 }}
