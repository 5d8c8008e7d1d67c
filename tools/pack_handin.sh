#!/bin/bash
# pack_handin.sh NAME REPORT TIMING DEPENDENCIES...: writes NAME.tar.gz, which unpacks to NAME/.
# The sources are those that the compiler named in its dependency files.
set -euo pipefail

name=$1 report=$2 timing=$3
shift 3
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

mkdir "$stage/$name"
{ echo Makefile; cat "$@" | tr ' ' '\n' | grep -E '^[^/].*\.(cpp|h)$'; } | sort -u |
  tar -cf - -T - | tar -xf - -C "$stage/$name"
cp "$report" "$stage/$name/report.pdf"
cp "$timing" "$stage/$name/best_timing.txt"
tar -czf "$name.tar.gz" -C "$stage" "$name"
