{{/* What the backup's pod and the toolbox share, for "bdawatch.programPod". */}}
{{- define "bdawatch.backupAccess" -}}
keys: [ca.pem, ca.key, seal.key]
env:
  {{- include "bdawatch.password" (list . "BDAWATCH_BACKUP_PASSPHRASE" "backup-passphrase" false) | nindent 2 }}
  {{- include "bdawatch.attachmentsEnv" . | nindent 2 }}
mounts:
  {{- include "bdawatch.attachmentsMount" . | nindent 2 }}
  - name: backups
    path: /backups
    {{- with .Values.backup.claim }}
    source: {persistentVolumeClaim: {claimName: {{ quote . }}}}
    {{- else }}
    source: {emptyDir: {}}
    {{- end }}
{{- end }}
