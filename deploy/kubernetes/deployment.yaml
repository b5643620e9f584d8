# Needs two secrets: shelflist-tls (kubernetes.io/tls) and shelflist-tokens (with the key "tokens").
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shelflist
spec:
  selector:
    matchLabels: {app: shelflist}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app: shelflist}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      # 5 s before SIGTERM, 65 s of drain for a time limit of up to 60 s, and 10 s for the last answers.
      terminationGracePeriodSeconds: 80
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause container then reaps the SAT engine of a killed worker.
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: shelflist
          image: shelflist:0.1.0
          args:
            - --searches=2
            - --cores-per-search=2
            - --max-time-limit=60
            - --drain-timeout=65
            # With these, the server needs 7,872 MiB at most: see "Memory" in docs/operations.md.
            - --max-memory=1536
            - --max-message=64
            - --max-request-memory=512
            - --max-batches=4
            - --tls-cert=/secrets/tls/tls.crt
            - --tls-key=/secrets/tls/tls.key
            - --token-file=/secrets/tokens/tokens
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9090}
          # The kubelet's gRPC probes cannot use TLS, so they go to the port that serves health alone.
          startupProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: {port: 50052}
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 5
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          resources:
            requests: {cpu: "4", memory: 4Gi}
            limits: {cpu: "5", memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: tokens, mountPath: /secrets/tokens, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: shelflist-tls, defaultMode: 0440}
        - name: tokens
          secret: {secretName: shelflist-tokens, defaultMode: 0440}
