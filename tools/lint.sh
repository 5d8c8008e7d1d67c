#!/bin/bash
# lint.sh [FILE...]: runs the linters on these files, or on all. Call it through `make lint`, which
# passes the compiler's flags in LINT_FLAGS and the widest kernels' in LINT_KERNEL_FLAGS.
set -euo pipefail

files=("$@")
[ $# -gt 0 ] || mapfile -t files < <(git ls-files --cached --others --exclude-standard)
matching() { printf '%s\n' "${files[@]}" | { grep -E "$1" || true; }; }

matching '\.(c|cpp|h)$' | xargs -r clang-format --dry-run --Werror
matching '\.sh$|^\.ci/run$' | xargs -r shellcheck
matching '\.py$' | xargs -r flake8 --max-line-length 100
matching '\.py$' | { grep -v '^tests/' || true; } |
  xargs -r mypy --strict --ignore-missing-imports --cache-dir build/mypy

tidy() {
  local flags=$LINT_FLAGS output
  [[ $1 != *_kernel.cpp ]] || flags="$flags $LINT_KERNEL_FLAGS"
  [[ $1 != *.c ]] || flags=-std=c11
  # shellcheck disable=SC2086  # a list of words
  output=$(clang-tidy --quiet "$1" -- $flags 2>&1) || { echo "$output"; return 1; }
}
export -f tidy
# shellcheck disable=SC2016  # expanded by the inner shell
matching '\.(c|cpp)$' | xargs -r -P "$(nproc)" -n 1 bash -c 'tidy "$0"'
echo "lint: clean"
