apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: carrel
  # For ingress-nginx. Any controller must let large bodies stream.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "600"
spec:
  tls:
    - hosts: [repository.example.org]
      secretName: carrel-tls
  rules:
    - host: repository.example.org
      http:
        paths:
