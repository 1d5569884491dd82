#!/usr/bin/env bash
# Installs the peers under .cache/bench and runs the benchmarks. Needs Python 3.11, Java 17 and Maven.
set -euo pipefail
cd "$(dirname "$0")/../.."
cache=$PWD/.cache/bench

if ! cat tools/bench/requirements.txt tools/bench/pom.xml | cmp -s - "$cache/installed"; then
  python3 -m venv "$cache/venv"
  "$cache/venv/bin/pip" install --quiet -r tools/bench/requirements.txt
  mvn --batch-mode --quiet -f tools/bench/pom.xml dependency:copy-dependencies -DincludeGroupIds=io.graphframes -DoutputDirectory="$cache/jars"
  cat tools/bench/requirements.txt tools/bench/pom.xml >"$cache/installed"
fi
CGO_ENABLED=0 go build -o "$cache/floor" ./tools/bench/floor
exec "$cache/venv/bin/python" -B tools/bench/bench.py "$@"
