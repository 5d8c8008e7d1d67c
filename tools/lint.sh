#!/bin/bash
# lint.sh [FILE...]: runs the linters on these files, or on all. Call it through `make lint`, which
# passes the compiler's flags in LINT_FLAGS and the widest kernels' in LINT_KERNEL_FLAGS.
set -uo pipefail

files=("$@")
[ $# -gt 0 ] || mapfile -t files < <(tools/list_sources.sh)
matching() { printf '%s\n' "${files[@]}" | { grep -E "$1" || true; }; }
except() { grep -vE "$1" || true; }

status=0
matching '_kernel\.cpp$' | xargs -r python3 tools/tidy.py "$LINT_FLAGS $LINT_KERNEL_FLAGS" &
matching '\.cpp$' | except _kernel | xargs -r python3 tools/tidy.py "$LINT_FLAGS" || status=1
wait $! || status=1
matching '\.c$' | xargs -r -I {} clang-tidy --quiet {} -- -std=c11 -fno-caret-diagnostics || status=1
matching '\.(c|cpp|h)$' | xargs -r clang-format --dry-run --Werror || status=1
matching '\.sh$|^\.ci/run$' | xargs -r shellcheck || status=1
matching '\.pyi?$' | xargs -r flake8 --max-line-length 100 || status=1
# The Python package and its users are checked against the NumPy that its tests run on.
package='^python/|^examples/|^bench/(python_|galaxy)|^setup\.py$'
matching '\.py$' | except "^tests/|$package" |
  xargs -r mypy --strict --ignore-missing-imports --cache-dir build/mypy || status=1
matching '\.pyi?$' | { grep -E "$package" || true; } | MYPYPATH=python:bench \
  xargs -r build/venv/bin/mypy --strict --ignore-missing-imports --cache-dir build/venv/mypy ||
  status=1
[ $status = 0 ] && echo "lint: clean"
