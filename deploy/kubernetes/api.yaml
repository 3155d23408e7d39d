# Written by helm/render from the chart's default values. Do not edit.
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bdawatch-api
  labels:
    app.kubernetes.io/name: bdawatch
    app.kubernetes.io/instance: "bdawatch"
    app.kubernetes.io/component: api
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: bdawatch
      app.kubernetes.io/instance: "bdawatch"
      app.kubernetes.io/component: api
---
apiVersion: v1
kind: Service
metadata:
  name: bdawatch-api
  labels:
    app.kubernetes.io/name: bdawatch
    app.kubernetes.io/instance: "bdawatch"
    app.kubernetes.io/component: api
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: bdawatch
    app.kubernetes.io/instance: "bdawatch"
    app.kubernetes.io/component: api
  ports:
    - {name: grpc, port: 7401, targetPort: grpc, appProtocol: tcp}
    - {name: console, port: 443, targetPort: console, appProtocol: https}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bdawatch-api
  labels:
    app.kubernetes.io/name: bdawatch
    app.kubernetes.io/instance: "bdawatch"
    app.kubernetes.io/component: api
spec:
  replicas: 2
  minReadySeconds: 5
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      app.kubernetes.io/name: bdawatch
      app.kubernetes.io/instance: "bdawatch"
      app.kubernetes.io/component: api
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bdawatch
        app.kubernetes.io/instance: "bdawatch"
        app.kubernetes.io/component: api
        bdawatch/service: "true"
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
      topologySpreadConstraints:
      - labelSelector:
          matchLabels:
            app.kubernetes.io/component: api
            app.kubernetes.io/instance: bdawatch
            app.kubernetes.io/name: bdawatch
        matchLabelKeys:
        - pod-template-hash
        maxSkew: 1
        nodeTaintsPolicy: Honor
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: DoNotSchedule
      - labelSelector:
          matchLabels:
            app.kubernetes.io/component: api
            app.kubernetes.io/instance: bdawatch
            app.kubernetes.io/name: bdawatch
        matchLabelKeys:
        - pod-template-hash
        maxSkew: 1
        nodeTaintsPolicy: Honor
        topologyKey: topology.kubernetes.io/zone
        whenUnsatisfiable: ScheduleAnyway
      containers:
        - name: api
          image: "bdawatch:0.1.0"
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          args:
          - --data-dir=/etc/bdawatch/keys
          - --metrics-listen=0.0.0.0:7403
          - --health-listen=0.0.0.0:7404
          - --listen=0.0.0.0:7401
          - --console-listen=0.0.0.0:7402
          - --advertise=$(ADVERTISE)
          - --admin-file=$(BDAWATCH_CONFIG)
          command:
          - bdawatch-api
          livenessProbe:
            httpGet:
              path: /healthz
              port: metrics
            periodSeconds: 10
            timeoutSeconds: 5
          ports:
          - containerPort: 7403
            name: metrics
          - containerPort: 7404
            name: health
          - containerPort: 7401
            name: grpc
          - containerPort: 7402
            name: console
          readinessProbe:
            failureThreshold: 10
            httpGet:
              path: /readyz
              port: metrics
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 100m
              memory: 256Mi
          env:
            - name: BDAWATCH_REDIS
              value: "redis+sentinel://bdawatch-redis-0:26379,bdawatch-redis-1:26379,bdawatch-redis-2:26379/bdawatch?replicas=2"
            - name: BDAWATCH_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: "bdawatch-passwords", key: redis-password, optional: false}
            - name: ADVERTISE
              value: bdawatch-collector:7400
            - name: BDAWATCH_CONFIG
              value: /run/bdawatch/admin.yaml
            - name: BDAWATCH_ADMIN_TOKEN
              valueFrom:
                secretKeyRef:
                  key: admin-token
                  name: bdawatch-passwords
                  optional: false
            - name: BDAWATCH_ATTACHMENTS_DIR
              value: none
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: keys, mountPath: /etc/bdawatch/keys}
            - {name: admin, mountPath: /run/bdawatch}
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
        - name: admin
          emptyDir:
            medium: Memory
