#!/usr/bin/env bash
# Creates the accounts, the Cloud Run job and the nightly trigger, once.
#
#   setup.sh PROJECT REGION BUCKET IMAGE
set -euo pipefail
if (($# != 4)); then
  echo "usage: $0 PROJECT REGION BUCKET IMAGE" >&2
  exit 2
fi
project=$1 region=$2 bucket=$3 image=$4
export CLOUDSDK_CORE_PROJECT=$project

account() { echo "switchboard-$1@$project.iam.gserviceaccount.com"; }
member() { echo "--member=serviceAccount:$(account "$1")"; }

gcloud services enable {dataflow,compute,run,cloudscheduler}.googleapis.com
for role in launcher worker scheduler; do
  gcloud iam service-accounts create "switchboard-$role"
done

gcloud projects add-iam-policy-binding "$project" "$(member launcher)" --role=roles/dataflow.developer
gcloud projects add-iam-policy-binding "$project" "$(member worker)" --role=roles/dataflow.worker
gcloud iam service-accounts add-iam-policy-binding "$(account worker)" "$(member launcher)" --role=roles/iam.serviceAccountUser
for role in launcher worker; do
  gcloud storage buckets add-iam-policy-binding "gs://$bucket" "$(member $role)" --role=roles/storage.objectAdmin
done
# Beam looks at the staging bucket before it uploads.
gcloud storage buckets add-iam-policy-binding "gs://$bucket" "$(member launcher)" --role=roles/storage.legacyBucketReader

job=$(mktemp)
trap 'rm -f "$job"' EXIT
template=$(<"$(dirname "$0")/job.yaml")
template=${template//PROJECT/"$project"} template=${template//REGION/"$region"} template=${template//BUCKET/"$bucket"}
echo "${template//IMAGE/"$image"}" >"$job"
gcloud run jobs replace "$job" --region="$region"
gcloud run jobs add-iam-policy-binding switchboard --region="$region" "$(member scheduler)" --role=roles/run.invoker

gcloud scheduler jobs create http switchboard --location="$region" --schedule="0 3 * * *" --http-method=POST \
  --uri="https://run.googleapis.com/v2/projects/$project/locations/$region/jobs/switchboard:run" \
  --oauth-service-account-email="$(account scheduler)"
