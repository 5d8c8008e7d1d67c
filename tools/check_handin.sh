#!/bin/bash
# check_handin.sh ARCHIVE [COURSE_DATA]: applies every condition of the course's checker to
# A4.tar.gz or A5.tar.gz, and names the first that fails. COURSE_DATA holds the course's input_data/
# and ref_output_data/; without it, this project's own galaxies are used.
set -u

project=$(cd "$(dirname "$0")/.." && pwd)
archive=$(realpath "$1")
name=$(basename "$archive" .tar.gz)
data=${2:+$(realpath -m "$2")}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The checker's make is a plain one, whatever make called this script.
unset MAKELEVEL MFLAGS
export MAKEFLAGS LC_ALL=C
MAKEFLAGS=-j$(getconf _NPROCESSORS_ONLN)

# require CONDITION COMMAND...
require() {
  local condition=$1
  shift
  if "$@" >"$scratch/log" 2>&1; then
    echo "ok      $condition"
  else
    tail -n 20 "$scratch/log" >&2
    echo "FAILED  $condition" >&2
    exit 1
  fi
}

input() {
  if [ -n "$data" ]; then
    printf '%s/input_data/ellipse_N_%05d.gal' "$data" "$1"
  else
    echo "$project/input_data/galaxy_$1.gal"
  fi
}

reference() {
  if [ -n "$data" ]; then
    printf '%s/ref_output_data/ellipse_N_%05d_after200steps.gal' "$data" "$1"
  else
    echo "$project/ref_output_data/galaxy_$1_step200.gal"
  fi
}

finds_nothing() { ! find . "$@" | grep .; }
builds() { make && [ -x galsim ]; }
is_up_to_date() { make | grep 'is up to date'; }
cleans() { make clean && finds_nothing -name '*.o' -o -name galsim; }
has_three_lines() { [ "$(grep -c . best_timing.txt)" = 3 ]; }

# simulate N THETA THREADS REFERENCE: leaves the comparer's figure in $difference.
simulate() {
  local threads=()
  [ "$name" = A4 ] || threads=("$3")
  rm -f result.gal
  ./galsim "$1" "$(input "$1")" 200 1e-5 "$2" 0 "${threads[@]}" &&
    ./compare_gal_files "$1" result.gal "$4" >compared.txt &&
    difference=$(awk '/pos_maxdiff/ { print $3 }' compared.txt)
}

# The course looks for runs of zeros in the printed figure, which stand for bounds on it. Both the
# bounds and the zeros are required here.
# lies_in LOW HIGH [ZEROS_PRESENT [ZEROS_ABSENT]]
lies_in() {
  awk "BEGIN { exit !($1 <= $difference && $difference < $2) }" &&
    [[ $difference == *${3:-}* ]] && [[ -z ${4:-} || $difference != *$4* ]]
}

# run_case N THETA THREADS REFERENCE EXPECTATION LIES_IN_ARGUMENTS...
run_case() {
  local case="N = $1, theta = $2, $3 thread(s)"
  require "$case: it writes a valid result.gal" simulate "$1" "$2" "$3" "$4" >/dev/null
  require "$case: pos_maxdiff $difference is $5" lies_in "${@:6}"
}

require "the data is there" ls "$(input 10)" "$(input 500)" "$(reference 10)" "$(reference 500)"
require "$name.tar.gz unpacks" tar -xzf "$archive" -C "$scratch"
require "it holds the folder $name" cd "$scratch/$name"
require "it holds report.pdf" ls report.pdf
require "it holds best_timing.txt, of three lines" has_three_lines
require "it holds no *.o, no *.gal and nothing named galsim" \
  finds_nothing -name '*.o' -o -name '*.gal' -o -name galsim
require "all else in it is a source or a makefile" finds_nothing -type f ! -name '*.[ch]' \
  ! -name '*.cpp' ! -name Makefile ! -name report.pdf ! -name best_timing.txt
require "make builds galsim" builds
require "a second make says that it is up to date" is_up_to_date
require "make clean removes every *.o and galsim" cleans
require "make builds galsim again" builds
require "the comparer builds beside it" cc -o compare_gal_files "$project/compare_gal_files.c" -lm

run_case 10 0 1 "$(reference 10)" "below 1e-8" 0 1e-8 00000000
run_case 500 0 1 "$(reference 500)" "below 1e-8" 0 1e-8 00000000
run_case 500 0.4 1 "$(reference 500)" "1e-3 or more, without 000" 1e-3 1e10 "" 000
run_case 500 0.1 1 "$(reference 500)" "from 1e-5 to 1e-3, without 00000" 1e-5 1e-3 000 00000
if [ "$name" != A4 ]; then
  mv result.gal one_thread.gal
  for threads in 2 3 4 5 6; do
    run_case 500 0.1 $threads one_thread.gal "below 1e-8, against 1 thread" 0 1e-8 00000000
  done
fi
echo "$name.tar.gz meets every condition."
