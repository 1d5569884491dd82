# Runs switchboard on Flink every night. Replace the values in capitals.
# docs/scheduling.md has the permissions, and docs/flink.md the cluster.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: switchboard
  annotations:
    # Workload Identity on GKE. The pod needs no rights in Kubernetes itself.
    iam.gke.io/gcp-service-account: switchboard@PROJECT.iam.gserviceaccount.com
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: switchboard
spec:
  schedule: "0 3 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      # A retry resumes from the last finished Flink job.
      backoffLimit: 2
      podFailurePolicy:
        rules:
          - action: FailJob # wrong usage will not mend itself
            onExitCodes: {operator: In, values: [2]}
      template:
        spec:
          serviceAccountName: switchboard
          automountServiceAccountToken: false
          restartPolicy: Never
          containers:
            - name: switchboard
              image: IMAGE
              args:
                - drivers
                - gs://BUCKET/edges
                - --output=gs://BUCKET/result
                - --incremental
                - --keep=7
                - --log-format=json
                - --runner=flink
                - --endpoint=beam-job-server:8099
                - --parallelism=16
                - --environment_type=EXTERNAL
                - --environment_config=localhost:50000
                - --memory=2GiB
              resources:
                requests: {cpu: 500m, memory: 1Gi}
                limits: {memory: 1Gi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
