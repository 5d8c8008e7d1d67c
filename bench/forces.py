"""Measures one force evaluation, build included, on a Plummer sphere of a million particles."""
import argparse
import json
import os
import subprocess
import tempfile
from typing import Any

from timing import in_turn, report

# The median and 99th-percentile errors of each level, and its target in yardsticks.
LEVELS = {"A": (1.6e-3, 5.0e-3, 0.095), "B": (3.0e-4, 1.4e-3, 0.215), "C": (2.4e-5, 2.2e-4, 0.40)}
ACCURACIES = [1e-2, 8e-3, 7e-3, 6e-3, 5e-3, 4e-3, 3e-3, 2e-3, 1e-3,
              8e-4, 7e-4, 6e-4, 5e-4, 4e-4, 2e-4]


def forces(gal: str, file: str, accuracy: float, threads: int) -> str:
    return f"{gal} forces {file} --softening 1e-3 --accuracy {accuracy} --threads {threads} --json"


def checked(command: str) -> Any:
    return json.loads(subprocess.check_output(command.split() + ["--check", "1000"]))


def seconds(output: str) -> float:
    """From our JSON, or from a peer, which prints its time first."""
    return float(json.loads(output)["seconds"] if output.startswith("{") else output.split()[0])


def loosest_accuracies(gal: str, file: str) -> dict[str, float]:
    """For each level, the largest --accuracy whose measured errors meet it."""
    found = {}
    remaining = list(ACCURACIES)
    for level, (median, p99, _) in LEVELS.items():
        while level not in found:
            facts = checked(forces(gal, file, remaining[0], 2))
            if facts["median_error"] > median or facts["p99_error"] > p99:
                remaining.pop(0)
                continue
            found[level] = remaining[0]
            report(f"level {level}: --accuracy {remaining[0]}",
                   f"median {facts['median_error']:.1e}, 99% {facts['p99_error']:.1e}",
                   f"{median:.1e}, {p99:.1e}")
    return found


def levels(options: argparse.Namespace, file: str) -> None:
    accuracies = loosest_accuracies(options.gal, file)
    for threads in (1, 2):
        commands = {level: forces(options.gal, file, accuracy, threads)
                    for level, accuracy in accuracies.items()}
        for name, peer in options.peer:
            commands[name] = peer.format(file=file, threads=threads)
        runs = in_turn(commands, options.rounds, seconds)
        for name, its in runs.items():
            measured = f"{its.median:.3f} s, {its.peak_bytes / 1e6:.0f} MB"
            if "yardstick" in runs:
                measured += f", {its.median / runs['yardstick'].median:.3f} yardsticks"
            report(f"{name}, {threads} thread(s)", measured,
                   str(LEVELS[name][2]) if name in LEVELS else "")


def growth(gal: str, small: str, large: str) -> None:
    runs = in_turn({file: forces(gal, file, ACCURACIES[0], 1) for file in (small, large)}, 3,
                   seconds)
    report("time at 1e7 against 1e6", f"{runs[large].median / runs[small].median:.1f}", "11.5")
    report("memory at 1e7 against 1e6",
           f"{runs[large].peak_bytes / runs[small].peak_bytes:.1f}", "10.5")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal")
    parser.add_argument("--peer", nargs=2, action="append", default=[], metavar=("NAME", "LINE"),
                        help="a command line with {file} and {threads} that prints its seconds")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    options.gal = os.path.abspath(options.gal)
    with tempfile.TemporaryDirectory() as folder:
        small, large = (f"{folder}/{count}.particles" for count in (10**6, 10**7))
        for count, file in ((10**6, small), (10**7, large)):
            subprocess.run([options.gal, "generate", "plummer", "-n", str(count), "-o", file],
                           check=True, capture_output=True)
        levels(options, small)
        growth(options.gal, small, large)


if __name__ == "__main__":
    main()
