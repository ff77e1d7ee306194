#!/usr/bin/env bash
# usage: fuzz.sh BUILD SECONDS
# Runs the fuzz targets side by side. What they learn, and any input that fails, stays under BUILD.
set -euo pipefail
seeds=$(dirname "$0")/fuzz/seeds
jobs=()
for program in "$1"/bin/fuzz_*; do
  name=${program##*/fuzz_}
  mkdir -p "$1/corpus/$name"
  "$program" -max_total_time="$2" -max_len=2048 -timeout=20 -artifact_prefix="$1/$name-" \
    "$1/corpus/$name" "$seeds/$name" >"$1/$name.log" 2>&1 &
  jobs+=($!)
done
status=0
for job in "${jobs[@]}"; do wait "$job" || status=1; done
tail -n "$((status == 0 ? 2 : 40))" "$1"/*.log
exit $status
