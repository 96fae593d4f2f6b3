{{- $v := .Values }}
{{- $fullname := include "heatcheck.fullname" . }}
{{- range $component, $workload := include "heatcheck.workloads" . | fromYaml }}
{{- $own := dict "app.kubernetes.io/component" $component }}
{{- $selector := merge (include "heatcheck.selector" $ | fromYaml) $own }}
{{- $secrets := include "heatcheck.secrets" (dict "root" $ "roles" .roles) | fromYaml }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "heatcheck.metadata" (dict "root" $ "suffix" .suffix "labels" $own) | nindent 2 }}
spec:
  {{- if not (and $v.autoscaling.enabled (eq $component "server")) }}
  replicas: {{ .replicas }}
  {{- end }}
  strategy:
    {{- if $v.database.url }}
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
    {{- else }}
    # The old pod must give up the volume first.
    type: Recreate
    {{- end }}
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "heatcheck.labels" $ | fromYaml) $own $v.podLabels | toYaml | nindent 8 }}
      annotations:
        {{- merge (dict "checksum/config" (include "heatcheck.config" $ | sha256sum)) $v.podAnnotations | toYaml | nindent 8 }}
    spec:
      {{- include "heatcheck.pod" $ | nindent 6 }}
      terminationGracePeriodSeconds: {{ $v.terminationGracePeriodSeconds }}
      {{- if $v.database.url }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- toYaml $selector | nindent 14 }}
      {{- end }}
      containers:
        - name: heatcheck
          {{- include "heatcheck.container" $ | nindent 10 }}
          args: [serve, --listen, ":8080", --roles, {{ join "," .roles | quote }}]
          # In the environment, so that a command under kubectl exec has them too.
          env:
            - {name: HEATCHECK_CONFIG, value: /etc/heatcheck/heatcheck.yaml}
            - {name: HEATCHECK_DATA, value: /var/lib/heatcheck}
            - {name: HEATCHECK_UPLOAD_DIR, value: /tmp/uploads}
            - {name: TMPDIR, value: /tmp}
            {{- with $v.database.ca }}
            - {name: PGSSLROOTCERT, value: "/run/heatcheck/{{ .secret }}/{{ .key }}"}
            {{- end }}
            {{- with $v.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - {name: http, containerPort: 8080}
          # It listens only once it has migrated the database and held it against the log.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # The log and the database have 3 s each to answer.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 10
            timeoutSeconds: 8
            failureThreshold: 3
          {{- if and $v.database.url (has "api" .roles) }}
          # Requests still arrive until every node has heard that the pod is leaving.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
          {{- end }}
          {{- with .resources }}
          resources:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          volumeMounts:
            - {name: config, mountPath: /etc/heatcheck, readOnly: true}
            - {name: secrets, mountPath: /run/heatcheck, readOnly: true}
            - {name: data, mountPath: /var/lib/heatcheck}
            - {name: temp, mountPath: /tmp}
            {{- with $v.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: config
          configMap: {name: {{ $fullname }}}
        - name: secrets
          projected:
            defaultMode: 288 # 0440
            sources:
              {{- range $secret, $keys := $secrets }}
              - secret:
                  name: {{ quote $secret }}
                  items:
                    {{- range $key, $_ := $keys }}
                    - {key: {{ quote $key }}, path: "{{ $secret }}/{{ $key }}"}
                    {{- end }}
              {{- end }}
        - name: data
          {{- if $v.database.url }}
          emptyDir: {}
          {{- else }}
          persistentVolumeClaim: {claimName: {{ $v.persistence.existingClaim | default $fullname | quote }}}
          {{- end }}
        - name: temp
          emptyDir: {sizeLimit: {{ quote $v.tempSize }}}
        {{- with $v.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
