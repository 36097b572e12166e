# A Knative service that scales to zero. Cloud Run takes the same file.
apiVersion: serving.knative.dev/v1
kind: Service
metadata:
  name: carrel
spec:
  template:
    metadata:
      annotations:
        autoscaling.knative.dev/minScale: "0"
        # Each instance has the connections to PostgreSQL that runtime-config.toml allows it.
        autoscaling.knative.dev/maxScale: "5"
    spec:
      containerConcurrency: 64
      timeoutSeconds: 600
      containers:
        - image: registry.example.org/carrel:0.1.0
          args:
            - serve
            - --runtime-config-file=/etc/carrel/runtime-config.toml
            # Nothing is kept here, as long as the runtime config names PostgreSQL, S3 and Redis.
            - --state-dir=/tmp/carrel
            # An idle instance is stopped or gets no processor, so a scheduler runs the jobs.
            - --jobs-interval=0
          ports:
            - containerPort: 8080
          resources:
            limits: {cpu: "1", memory: 1Gi}
          volumeMounts:
            - {name: runtime-config, mountPath: /etc/carrel, readOnly: true}
      volumes:
        - name: runtime-config
          secret:
            secretName: carrel-runtime-config
            items:
              # On Cloud Run, the key is the secret's version, such as `latest`.
              - {key: runtime-config.toml, path: runtime-config.toml}
