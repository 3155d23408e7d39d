# Written by helm/render from the chart's default values. Do not edit.
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bdawatch-toolbox
  labels:
    app.kubernetes.io/name: bdawatch
    app.kubernetes.io/instance: "bdawatch"
    app.kubernetes.io/component: toolbox
spec:
  replicas: 0
  strategy: {type: Recreate}
  selector:
    matchLabels:
      app.kubernetes.io/name: bdawatch
      app.kubernetes.io/instance: "bdawatch"
      app.kubernetes.io/component: toolbox
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bdawatch
        app.kubernetes.io/instance: "bdawatch"
        app.kubernetes.io/component: toolbox
    spec:
      serviceAccountName: bdawatch-pods
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
      terminationGracePeriodSeconds: 1
      containers:
        - name: toolbox
          image: "bdawatch:0.1.0"
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          command:
          - sleep
          - infinity
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 100m
              memory: 384Mi
          env:
            - name: BDAWATCH_REDIS
              value: "redis+sentinel://bdawatch-redis-0:26379,bdawatch-redis-1:26379,bdawatch-redis-2:26379/bdawatch?replicas=2"
            - name: BDAWATCH_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: "bdawatch-passwords", key: redis-password, optional: false}
            - name: BDAWATCH_BACKUP_PASSPHRASE
              valueFrom:
                secretKeyRef:
                  key: backup-passphrase
                  name: bdawatch-passwords
                  optional: false
            - name: BDAWATCH_ATTACHMENTS_DIR
              value: none
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: keys, mountPath: /etc/bdawatch/keys}
            - {name: backups, mountPath: /backups}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: keys
          secret:
            items:
            - key: ca.pem
              path: ca.pem
            - key: ca.key
              path: ca.key
            - key: seal.key
              path: seal.key
            secretName: bdawatch-keys
        - name: backups
          emptyDir: {}
