# `make generate` writes this example from declarations/ and the route tables. Change a copy of it.
# Records, files and logins. Files are here because their paths lie among those of the records.
apiVersion: core.spinkube.dev/v1alpha1
kind: SpinApp
metadata:
  name: carrel-core
spec:
  image: registry.example.org/carrel:0.1.0
  executor: containerd-shim-spin
  components: [root, authn, communities, collections, items, bundles, bitstreams, registries, eperson, authz, integration, relationships, versioning]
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
    limits: {memory: 1Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: carrel-core
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: carrel-core}
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
---
# Search, browse, statistics, OAI-PMH and the public pages: what crawlers load.
apiVersion: core.spinkube.dev/v1alpha1
kind: SpinApp
metadata:
  name: carrel-search
spec:
  image: registry.example.org/carrel:0.1.0
  executor: containerd-shim-spin
  components: [discover, statistics, oai, web]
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
    limits: {memory: 1Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: carrel-search
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: carrel-search}
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
---
# Submission and review.
apiVersion: core.spinkube.dev/v1alpha1
kind: SpinApp
metadata:
  name: carrel-deposit
spec:
  image: registry.example.org/carrel:0.1.0
  executor: containerd-shim-spin
  components: [submission, workflow, forms, uploads]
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
    limits: {memory: 1Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: carrel-deposit
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: carrel-deposit}
  minReplicas: 1
  maxReplicas: 2
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
---
# Jobs, scripts, bulk import and export.
apiVersion: core.spinkube.dev/v1alpha1
kind: SpinApp
metadata:
  name: carrel-jobs
spec:
  image: registry.example.org/carrel:0.1.0
  executor: containerd-shim-spin
  components: [jobs, harvester, media, transfer]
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
    limits: {memory: 2Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: carrel-jobs
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: carrel-jobs}
  minReplicas: 1
  maxReplicas: 2
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
