#!/bin/bash
# pack_handin.sh NAME REPORT TIMING SOURCES...: writes NAME.tar.gz, which unpacks to NAME/ and holds
# the sources with every header that they include.
set -euo pipefail

name=$1 report=$2 timing=$3
shift 3
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# What stands under `#ifndef GALSIM_UPPSALA_ONLY` is no part of the assignment, and is left out.
for_the_assignment() {
  awk '/^#ifndef GALSIM_UPPSALA_ONLY/ || (depth && /^#if/) { ++depth }
       !depth && (NF || last) { print; last = NF }
       depth && /^#endif/ { --depth }' "$1"
}

take() {
  local copy=$stage/$name/$1 header headers
  [ ! -e "$copy" ] || return 0
  mkdir -p "$(dirname "$copy")"
  for_the_assignment "$1" >"$copy"
  headers=$(sed -n 's/^#include "\(.*\)"/\1/p' "$copy")
  for header in $headers; do
    if [ -e "src/$header" ]; then take "src/$header"; else take "include/$header"; fi
  done
}

for source in "$@"; do take "$source"; done
cp Makefile "$stage/$name"
cp "$report" "$stage/$name/report.pdf"
cp "$timing" "$stage/$name/best_timing.txt"
tar -czf "$name.tar.gz" -C "$stage" "$name"
