apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: carrel
spec:
  # The cluster's default controller serves this. It must stream large bodies, and should end a request that stalls.
  tls:
    - hosts: [repository.example.org]
      secretName: carrel-tls
  rules:
    - host: repository.example.org
      http:
        paths:
