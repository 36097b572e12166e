# `make generate` writes this example from declarations/ and the route tables. Change a copy of it.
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
          # The public pages. With DSpace's web UI, send this to the UI.
          - path: /
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server
            pathType: Prefix
            backend: {service: {name: carrel-core, port: {number: 80}}}
          - path: /server/api/config/submissionaccessoptions
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/submissioncclicenseUrls
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/submissioncclicenses
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/submissiondefinitions
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/submissionforms
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/submissionsections
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/submissionuploads
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/workflowactions
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/workflowdefinitions
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/config/workflowsteps
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/discover
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/api/openapi.json
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/api/reference
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/api/statistics
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/api/submission/vocabularies
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/submission/vocabularyEntryDetails
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/submission/workspaceitems
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/system/erasures
            pathType: Prefix
            backend: {service: {name: carrel-jobs, port: {number: 80}}}
          - path: /server/api/system/jobs
            pathType: Prefix
            backend: {service: {name: carrel-jobs, port: {number: 80}}}
          - path: /server/api/system/processes
            pathType: Prefix
            backend: {service: {name: carrel-jobs, port: {number: 80}}}
          - path: /server/api/system/scripts
            pathType: Prefix
            backend: {service: {name: carrel-jobs, port: {number: 80}}}
          - path: /server/api/system/trash
            pathType: Prefix
            backend: {service: {name: carrel-jobs, port: {number: 80}}}
          - path: /server/api/transfer
            pathType: Prefix
            backend: {service: {name: carrel-jobs, port: {number: 80}}}
          - path: /server/api/uploads
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/api/workflow
            pathType: Prefix
            backend: {service: {name: carrel-deposit, port: {number: 80}}}
          - path: /server/oai
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/opensearch
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/signposting/linksets
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/sitemaps
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
          - path: /server/web
            pathType: Prefix
            backend: {service: {name: carrel-search, port: {number: 80}}}
