"""Times one force evaluation under the spline beside one under Plummer's law, on one thread."""
import argparse
import tempfile
from pathlib import Path

from forces import SAMPLE, printed, seconds
from setting import machine, output_of, quoted
from timing import in_turn

LAWS = ("plummer", "spline")


def cases(options: argparse.Namespace, folder: str) -> dict[str, str]:
    """For each case's name, its file and flags."""
    found = {}
    for dim in (3, 2):
        file = quoted(Path(folder, f"sphere{dim}.hdf5"))
        output_of(f"{options.gal} generate plummer -n {options.count} --dim {dim} -o {file}")
        for softening in options.softenings:
            found[f"Plummer model, {dim}D, softening {softening}"] = \
                f"{file} --softening {softening}"
    if options.galaxies:
        for softening in ("0.4", "1=1,2=0.4"):
            found[f"Galaxies, accuracy 1e-2, softening {softening}"] = \
                f"{quoted(options.galaxies)} --softening {softening} --accuracy 1e-2 --repeat 5"
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("--count", type=int, default=10**6)
    parser.add_argument("--softenings", nargs="+", default=["1e-3", "0.05"])
    parser.add_argument("--galaxies", type=lambda path: Path(path).resolve(),
                        help="a snapshot of GADGET's example of two colliding galaxies")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(f"{machine()['cpu']}; the median of {options.rounds} runs\n")
    print("| Case | plummer | spline | Ratio | 99th percentile of the spline's error |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name, flags in cases(options, folder).items():
            lines = {law: f"{options.gal} forces {flags} --law {law} --threads 1 --json"
                     for law in LAWS}
            runs = in_turn(lines, options.rounds, seconds)
            plummer, spline = (runs[law].median for law in LAWS)
            error = printed(output_of(f"{lines['spline']} --check {SAMPLE}"))[2]
            print(f"| {name} | {plummer:.3g} s | {spline:.3g} s | {spline / plummer:.2f} "
                  f"| {error:.1e} |")


if __name__ == "__main__":
    main()
