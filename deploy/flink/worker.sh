#!/usr/bin/env bash
# Starts one worker for --environment_type PROCESS. Beam's boot program needs help:
# two on one host fight over /tmp/staged, the worker's output is lost, and when
# Flink stops boot, the worker and its copies of our binary stay behind.
#
# SWITCHBOARD_BOOT is the boot program; SWITCHBOARD_WORKERS is a folder for files and logs.
set -euo pipefail

# supervise WRAPPER ARG... runs boot for as long as process WRAPPER lives.
supervise() {
  local wrapper=$1 dir boot program copy=
  shift
  dir=$(mktemp -d "$SWITCHBOARD_WORKERS/worker.XXXXXX")
  cd "$dir"
  setsid "$SWITCHBOARD_BOOT" "$@" --semi_persist_dir="$dir" &
  boot=$!
  while kill -0 "$wrapper" && kill -0 "$boot"; do
    # boot runs the worker from a copy in /tmp, which is not needed once it has started.
    if [[ -z $copy ]]; then
      for status in $(grep -lE "^PPid:\s+$boot$" /proc/[0-9]*/status); do
        if program=$(readlink "${status%status}exe") && [[ $program == /tmp/bin*/worker ]]; then
          copy=$program
          rm "$copy" && rmdir "${copy%/worker}"
        fi
      done
    fi
    sleep 0.1
  done 2>/dev/null
  kill -KILL -- "-$boot" 2>/dev/null || true
  rm -rf "$dir"
}

if [[ $1 == supervise ]]; then
  "$@"
else
  # Flink may end this script with SIGKILL, so another process does the tidying.
  setsid "$0" supervise $$ "$@" </dev/null >>"$SWITCHBOARD_WORKERS/workers.log" 2>&1 &
  wait
fi
