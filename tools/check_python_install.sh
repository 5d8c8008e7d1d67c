#!/bin/bash
# check_python_install.sh PYTHON: installs the Python package in each way that pip has, each time in
# a new virtual environment, and uses it there. Call it through `make check-python`.
set -Eeuo pipefail
trap 'echo "FAILED  line $LINENO of $0: $BASH_COMMAND" >&2' ERR

python=$PWD/$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH MAKEFLAGS
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1

# A repository of the files as they are now, whether committed or not.
mkdir "$scratch/clone"
tools/list_sources.sh | tar -c --verbatim-files-from -T - | tar -x -C "$scratch/clone"
cd "$scratch"
git -C clone init --quiet
git -C clone add .
git -C clone -c user.name=test -c user.email=test@example.invalid commit --quiet -m Sources

cat >use.py <<'END'
import importlib.metadata, pathlib, sys
import galsim_nbody as gn
from galsim_nbody.pytreegrav import Accel

folder = pathlib.Path(gn.__file__).parent
assert folder.is_relative_to(sys.prefix), folder
assert (folder / "py.typed").exists() and (folder / "_core.pyi").exists()
assert importlib.metadata.version("galsim-nbody") == gn.__version__
assert Accel([[0, 0, 0], [2, 0, 0]], [1, 8])[0].tolist() == [2, 0, 0]
stars = gn.read("stars.hdf5")
error = gn.potentials(stars, method="fmm") / gn.potentials(stars, method="direct") - 1
assert abs(error).mean() < 1e-3
print(gn.instruction_set())
END

# try NAME WHAT: installs that into the environment NAME.
try() {
  "$python" -m venv --without-pip "$1"
  "$python" -m pip --python "$1/bin/python" install --no-compile "$2"
  test ! -e "$1/bin/galsim"
  ldd "$1/bin/gal" "$1"/lib/*/site-packages/galsim_nbody/*.so >libraries
  if grep -i 'libmpi' libraries; then false; fi
  "$1/bin/gal" generate plummer -n 300 -o stars.hdf5
  "$1/bin/python" use.py >/dev/null
  echo "installed from $1 ($SECONDS s in)"
}

if HDF5_FLAGS=-nostdinc make -s -C clone python-headers PYTHON="$python" 2>message; then false; fi
grep -q 'Install g++' message
if HDF5_FLAGS='' make -s -C clone python-headers PYTHON="$python" 2>message; then
  test -e /usr/include/hdf5.h # Debian keeps it where only pkg-config finds it
else
  grep -q libhdf5-dev message
fi

try folder ./clone
try git "git+file://$scratch/clone"
# This builds the source archive, and then the wheel from that, as pip would.
"$python" -m build --outdir dist clone >log 2>&1 || { cat log && false; }
try wheel dist/*.whl

if [ "$(uname -m)" = x86_64 ]; then
  unset OPENBLAS_CORETYPE # it would hold NumPy to kernels that the emulated CPU lacks
  test "$(qemu-x86_64 -cpu Haswell wheel/bin/python use.py 2>log)" = avx2
  test "$(qemu-x86_64 -cpu Nehalem wheel/bin/python use.py 2>log)" = baseline
fi
