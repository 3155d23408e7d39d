{{/* With no claim the folder is "none", so that no upload lands on a disk that dies with its pod. */}}
{{- define "bdawatch.attachmentsEnv" -}}
- {name: BDAWATCH_ATTACHMENTS_DIR, value: {{ if (.Values.attachments).claim }}/attachments{{ else }}none{{ end }}}
{{- end }}

{{- define "bdawatch.attachmentsMount" -}}
{{- with (.Values.attachments).claim -}}
- {name: attachments, path: /attachments, source: {persistentVolumeClaim: {claimName: {{ quote . }}}}}
{{- end }}
{{- end }}
