# Calls each queue of jobs until it answers that nothing is due. `carrel worker` does the same.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: carrel-timer
spec:
  replicas: 1
  selector:
    matchLabels: {app: carrel-timer}
  template:
    metadata:
      labels: {app: carrel-timer}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: timer
          image: curlimages/curl:8.11.1
          env:
            - name: CARREL_URL
              value: http://carrel-jobs/server
            - name: CARREL_JOBS_SECRET
              valueFrom:
                secretKeyRef: {name: carrel-jobs-secret, key: secret}
          command:
            - sh
            - -c
            - |
              for queue in ${queues}; do
                while :; do
                  status=$(curl -sS -o /dev/null -w '%{http_code}' -X POST \
                    -H "X-Jobs-Secret: $CARREL_JOBS_SECRET" "$CARREL_URL/api/system/jobs/$queue")
                  case $status in 202) ;; 200) sleep 2 ;; *) echo "$queue: $status"; sleep 2 ;; esac
                done &
              done
              wait
          resources:
            requests: {cpu: 10m, memory: 16Mi}
            limits: {memory: 64Mi}
