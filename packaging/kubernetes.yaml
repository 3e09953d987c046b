# NOT TRIED ON A REAL CLUSTER. It needs an image with the rapid package in it, and a secret:
#   kubectl create secret generic rapid \
#     --from-literal=key="$(rapid keygen)" --from-literal=token="$(rapid keygen)"
apiVersion: v1
kind: Service
metadata:
  name: rapid
spec:
  clusterIP: None
  # A pod is ready only once it has joined, so the seeds must be found before that.
  publishNotReadyAddresses: true
  selector: {app: rapid}
  ports:
    - {name: rapid-udp, port: 7946, protocol: UDP}
    - {name: rapid-tcp, port: 7946, protocol: TCP}
    - {name: http, port: 7380}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: rapid
spec:
  serviceName: rapid
  replicas: 3
  # A founding takes a majority, so the first pod alone would never be ready.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: rapid}
  template:
    metadata:
      labels: {app: rapid}
    spec:
      terminationGracePeriodSeconds: 40
      # Or the service's address would come as RAPID_… variables, which the agent takes for flags.
      enableServiceLinks: false
      # A node that held two of three pods would take the quorum with it.
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {app: rapid}
      securityContext: {runAsNonRoot: true, runAsUser: 7946, fsGroup: 7946}
      containers:
        - name: rapid
          image: rapid:0.2.0
          command: [rapid, agent]
          args:
            - --name=$(POD_NAME)
            - --bind=$(POD_IP)
            - --http=0.0.0.0 # Probes come to the pod's address, commands and forwarded ports to loopback.
            - --join=rapid
            - --expect=3 # Keep this equal to replicas.
            - --key-file=/secret/key
            - --events=summary
          env:
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
            # A variable, so that `kubectl exec rapid-0 -- rapid status` has it too.
            - {name: RAPID_HTTP_TOKEN_FILE, value: /secret/token}
          livenessProbe:
            httpGet: {path: /healthz, port: 7380}
          readinessProbe:
            httpGet: {path: /readyz, port: 7380}
            periodSeconds: 2
          volumeMounts:
            - {name: secret, mountPath: /secret, readOnly: true}
      volumes:
        - name: secret
          secret: {secretName: rapid}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rapid
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: rapid}
