{{- define "bdawatch.api" }}
{{- $api := .Values.api }}
keys: [ca.pem, ca.key, seal.key]
args:
  - --listen=0.0.0.0:7401
  - --console-listen=0.0.0.0:7402
  - --advertise=$(ADVERTISE)
  - --admin-file=$(BDAWATCH_CONFIG)
  {{- if $api.consoleTlsSecret }}
  - --console-cert=/etc/bdawatch/console/tls.crt
  - --console-key=/etc/bdawatch/console/tls.key
  {{- end }}
  {{- with $api.mapTiles }}
  - {{ print "--map-tiles=" . | quote }}
  {{- end }}
  {{- with $api.mapAttribution }}
  - {{ print "--map-attribution=" . | quote }}
  {{- end }}
ports:
  - {name: grpc, containerPort: 7401}
  - {name: console, containerPort: 7402}
env:
  - {name: ADVERTISE, value: {{ include "bdawatch.advertise" . | quote }}}
  - {name: BDAWATCH_CONFIG, value: /run/bdawatch/admin.yaml}
  {{- include "bdawatch.password" (list . "BDAWATCH_ADMIN_TOKEN" "admin-token" false) | nindent 2 }}
  {{- include "bdawatch.attachmentsEnv" . | nindent 2 }}
mounts:
  {{- include "bdawatch.attachmentsMount" . | nindent 2 }}
  - {name: admin, path: /run/bdawatch, source: {emptyDir: {medium: Memory}}}
  {{- with $api.consoleTlsSecret }}
  - {name: console-tls, path: /etc/bdawatch/console, source: {secret: {secretName: {{ quote . }}}}}
  {{- end }}
{{- end }}

{{- include "bdawatch.service" (list . "api" (include "bdawatch.api" . | fromYaml)) }}
---
{{ include "bdawatch.frontDoor" (list . "api") }}
  ports:
    - {name: grpc, port: {{ .Values.api.service.port }}, targetPort: grpc, appProtocol: tcp}
    - {name: console, port: {{ .Values.api.service.consolePort }}, targetPort: console, appProtocol: https}
