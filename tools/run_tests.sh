#!/bin/bash
# run_tests.sh PROGRAM [FLAG...]: runs a GoogleTest program in one shard for each core.
set -u

# MPI's hwloc would look for graphics cards on every X display, and so end another test's server.
export HWLOC_COMPONENTS=-gl

shards=$(getconf _NPROCESSORS_ONLN)
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

pids=()
for ((shard = 0; shard < shards; ++shard)); do
  GTEST_TOTAL_SHARDS=$shards GTEST_SHARD_INDEX=$shard "$@" >"$logs/$shard" 2>&1 &
  pids+=($!)
done
status=0
for pid in "${pids[@]}"; do wait "$pid" || status=1; done

count() { cat "$logs"/* | grep -cE "^\[ +$1 +\] .* \([0-9]+ ms\)$"; }
if [ $status = 0 ]; then
  grep -h '^skipped: ' "$logs"/* | sort -u
else
  grep -hvE '^\[ +OK +\]|^\[-+\]|^$' "$logs"/* | grep -B1 -vE '^\[ RUN +\]'
fi
echo "$(count OK) passed, $(count FAILED) failed, $(count SKIPPED) skipped"
exit $status
