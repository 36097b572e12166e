          - path: ${path}
            pathType: Prefix
            backend: {service: {name: carrel-${group}, port: {number: 80}}}
