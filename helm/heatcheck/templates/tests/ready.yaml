apiVersion: v1
kind: Pod
metadata:
  {{- include "heatcheck.metadata" (dict "root" . "suffix" "-test" "labels" (dict "app.kubernetes.io/component" "test")) | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  {{- include "heatcheck.pod" . | nindent 2 }}
  restartPolicy: Never
  containers:
    - name: ready
      {{- include "heatcheck.container" . | nindent 6 }}
      command: [wget, -q, -T, "10", -O, "-", "http://{{ include "heatcheck.fullname" . }}:{{ .Values.service.port }}/readyz"]
      resources:
        requests: {cpu: 10m, memory: 16Mi}
        limits: {memory: 32Mi}
