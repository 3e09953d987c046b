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
      securityContext: {runAsNonRoot: true, runAsUser: 7946, fsGroup: 7946}
      containers:
        - name: rapid
          image: rapid:0.1.0
          command: [rapid, agent]
          args:
            - --name=$(POD_NAME)
            - --bind=$(POD_IP)
            - --http=$(POD_IP)
            - --join=rapid
            - --expect=3 # Keep this equal to replicas.
            - --key-file=/secret/key
            - --http-token-file=/secret/token
            - --events=summary
          env:
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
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
