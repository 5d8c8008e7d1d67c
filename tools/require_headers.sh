#!/bin/sh
# require_headers.sh: names the packages that the Python package's build lacks. Call it through
# `make python-headers`, which passes the compiler with its flags in COMPILE, and PYTHON.
set -u

python_headers=$("$PYTHON" -c 'import sysconfig; print(sysconfig.get_path("include"))')
status=0

# need HEADER WHAT DEBIAN FEDORA HOMEBREW
need() {
  printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" |
    $COMPILE -I "$python_headers" -std=c++17 -E -x c++ - >/dev/null 2>&1 && return
  echo "galsim needs $2. Install $3 (Debian, Ubuntu), $4 (Fedora) or $5 (Homebrew)." >&2
  status=1
  return 1
}

need optional 'a C++17 compiler' g++ gcc-c++ gcc || exit 1
need hdf5.h HDF5 'libhdf5-dev and pkg-config' hdf5-devel 'hdf5 and pkgconf'
need zlib.h zlib zlib1g-dev zlib-devel zlib
need unicode/ucnv.h ICU libicu-dev libicu-devel icu4c
need lzf.h liblzf liblzf-dev liblzf-devel liblzf
need fast_float/fast_float.h fast_float libfast-float-dev fast_float-devel fast_float
need nlohmann/json.hpp "nlohmann's JSON" nlohmann-json3-dev json-devel nlohmann-json
need png.h libpng libpng-dev libpng-devel libpng
need CLI/App.hpp CLI11 libcli11-dev cli11-devel cli11
need Python.h "Python's headers" python3-dev python3-devel python
exit $status
