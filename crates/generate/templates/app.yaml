# ${about}
apiVersion: core.spinkube.dev/v1alpha1
kind: SpinApp
metadata:
  name: carrel-${group}
spec:
  image: registry.example.org/carrel:${version}
  executor: containerd-shim-spin
  components: [${components}]
  enableAutoscaling: true
  runtimeConfig:
    loadFromSecret: carrel-runtime-config
  invocationLimits:
    memory: 256Mi
  # Each group has only some components, so the probes ask the host itself.
  checks:
    readiness:
      httpGet: {path: /.well-known/spin/health}
      initialDelaySeconds: 5
      periodSeconds: 5
    liveness:
      httpGet: {path: /.well-known/spin/health}
      initialDelaySeconds: 120
      timeoutSeconds: 10
  resources:
    requests: {cpu: 250m, memory: 256Mi}
    limits: {memory: ${memory_limit}}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: carrel-${group}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: carrel-${group}}
  minReplicas: ${min_replicas}
  maxReplicas: ${max_replicas}
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
