#!/bin/bash
# check_builds.sh BUILD: call it through `make check-builds`, which makes the programs.
set -Eeuo pipefail
trap 'echo "FAILED  line $LINENO of $0: $BASH_COMMAND" >&2' ERR

project=$PWD build=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# A kernel's object offers the linker nothing but functions of its own instruction set.
find "$build/src" "$project/build/reversed" -name '*_kernel.*.o' \
  -exec nm --extern-only --defined-only --demangle --print-file-name {} + >symbols
test -s symbols
test -z "$(sed -E '/baseline.o:.*Isa\)0|avx2.o:.*Isa\)1|avx512.o:.*Isa\)2/d' symbols)"

galaxy=(500 "$project/input_data/galaxy_500.gal" 3 1e-5)
for theta in 0 0.3; do
  qemu-x86_64 -cpu Nehalem "$project/build/reversed/galsim_reversed" "${galaxy[@]}" $theta 0 2
done

# results FOLDER: prints the checksums of what the programs in it write.
results() {
  "$1/galsim" "${galaxy[@]}" 0.3 0 2
  "$1/gal" generate collision -n 3000 -o start.hdf5
  for method in direct tree classic fmm; do
    "$1/gal" run start.hdf5 -o $method.hdf5 --steps 3 --dt 0.05 --method $method \
      --log $method.csv --overwrite >log 2>&1
  done
  cksum result.gal ./*.hdf5 ./*.csv
}
results "$project" >usual
results "$project/build/fused" >fused
diff usual fused
echo "builds: any link order runs on an old CPU, and any default for contraction gives the same bits"
