#!/bin/sh
# list_sources.sh [--tracked]: names the project's files, in a git checkout or in an unpacked source
# archive. With --tracked, it leaves out new files that git has not been told of.
set -eu
cd "$(dirname "$0")/.."

if [ -e .git ] && [ "${1:-}" = --tracked ]; then
  git ls-files
elif [ -e .git ]; then
  git ls-files --cached --others --exclude-standard
else
  # The patterns of .gitignore are simple enough to become find's.
  set --
  while read -r pattern; do
    case $pattern in
      /*) set -- "$@" -path ".${pattern%/}" -prune -o ;;
      ?*) set -- "$@" -name "${pattern%/}" -prune -o ;;
    esac
  done <.gitignore
  find . "$@" -type f -print | cut -c 3- | LC_ALL=C sort
fi
