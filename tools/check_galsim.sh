#!/bin/bash
# check_galsim.sh COMMAND...: runs both methods, on three threads, with a galsim that COMMAND starts
# (under Valgrind or an emulator, say), and holds the results against the shipped references.
set -euo pipefail

project=$(cd "$(dirname "$0")/.." && pwd)
galsim=("$@")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# check N THETA TOLERANCE
check() {
  "${galsim[@]}" "$1" "$project/input_data/galaxy_$1.gal" 200 1e-5 "$2" 0 3
  "$project/compare_gal_files" "$1" result.gal "$project/ref_output_data/galaxy_$1_step200.gal" |
    awk -v case="N = $1, theta = $2" -v tolerance="$3" '
      /pos_maxdiff/ { passed = $3 < tolerance + 0; difference = $3 }
      END { print case ": pos_maxdiff", difference, passed ? "<" : "IS NOT BELOW", tolerance
            exit !passed }'
}

check 100 0 1e-10
check 500 0.2 1e-3
# Large enough for the sort and the top of the tree to be shared among the threads.
for theta in 0 0.25; do
  "${galsim[@]}" 5000 "$project/input_data/galaxy_5000.gal" 1 1e-5 $theta 0 3
done
