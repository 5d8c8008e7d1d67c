#!/bin/bash
# fuzz.sh SECONDS TARGET...: runs each for so much CPU time, one on each core. Call it through
# `make fuzz`. FUZZ_TIMEOUT is the wall time after which one input counts as a hang.
# Each keeps its log, its grown corpus and any input that broke it in build/fuzz/runs/TARGET/.
set -u

project=$PWD seconds=$1
shift

fuzz() {
  local folder=build/fuzz/runs/$1 verdict=ok TIMEFORMAT=%U+%S
  mkdir -p "$folder/corpus" && cd "$folder" || return
  { time GALSIM_FUZZ_TARGET=$1 GALSIM_FUZZ_SECONDS=$seconds "$project/build/fuzz/fuzzer" \
    -max_len=2048 -len_control=0 -timeout="${FUZZ_TIMEOUT:-60}" -malloc_limit_mb=256 \
    -close_fd_mask=2 -print_final_stats=1 \
    corpus "$project/tests/fuzz/corpus/$1" >log 2>&1; } 2>cpu || verdict="FAILED: see $folder/log"
  printf '%-14s %10s inputs in %4.0f s of CPU  %s\n' "$1" \
    "$(awk '/number_of_executed_units/ { print $2 }' log)" \
    "$(awk -F + 'END { print $1 + $2 }' cpu)" "$verdict"
  [ "$verdict" = ok ]
}

# Each process would otherwise hold back 256 MB of freed memory.
export ASAN_OPTIONS=quarantine_size_mb=16:${ASAN_OPTIONS:-} LC_ALL=C
export project seconds
export -f fuzz
# shellcheck disable=SC2016  # the inner shell expands it
printf '%s\n' "$@" | xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$1"' fuzz
