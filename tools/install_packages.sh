#!/bin/sh
# install_packages.sh LIST...: installs those Debian packages in the lists that are missing.
set -eu

# A list names packages, and other lists beside it.
packages_in() {
  sed 's/#.*//' "$@" | xargs -n 1 | while read -r name; do
    case $name in
      *.txt) packages_in "$(dirname "$1")/$name" ;;
      *) echo "$name" ;;
    esac
  done
}

wanted=$(packages_in "$@" | sort -u | xargs)
if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian or Ubuntu; make sure that you have the likes of: $wanted" >&2
  exit 0
fi

missing=
for package in $wanted; do
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing missing packages:$missing" >&2
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086  # a list of words
$as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends $missing >/dev/null
