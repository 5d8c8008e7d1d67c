"""Times runs of galaxies with `gal run --until`, in turn with peers, and measures their energy."""
import argparse
import csv
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from publish import error_text, seconds_text
from setting import CORES, machine, output_of, quoted
from timing import Runs, last_word, report, report_heading, run_once


@dataclass(frozen=True)
class Case:
    until: float
    softening: float = 0
    model: str = ""  # for gal generate, if that can make it


CASES = {"merger": Case(30, 0.05, "collision -n 20000 --seed {seed}"),
         "collapse": Case(2, 0.01, "uniform -n 10000 --seed {seed}"),
         "cusp": Case(4, 0.002, "hernquist -n 100000 --seed {seed}"),
         "hole": Case(1, 0.002)}


def energy_of(gal: str, file: str, case: Case, folder: str) -> float:
    """From potentials that are good to 1e-8."""
    log = Path(folder, "energy.csv")
    log.unlink(missing_ok=True)  # a later state would go on with the log of an earlier one
    output_of(f"{gal} run {file} -o {quoted(Path(folder, 'same.hdf5'))} --steps 0 --dt 1 "
              f"--accuracy 1e-8 --softening {case.softening} --log {quoted(log)}")
    return float(next(csv.DictReader(log.read_text().splitlines()))["energy"])


def positions_of(path: str) -> NDArray[np.float64]:
    """In the order of the ids."""
    with h5py.File(path) as file:
        groups = [group for name, group in file.items() if name.startswith("PartType")]
        ids = np.concatenate([group["ParticleIDs"] for group in groups])
        positions = np.concatenate([group["Coordinates"] for group in groups])
        return np.asarray(positions[np.argsort(ids)], dtype=np.float64)


def run_case(name: str, file: str, options: argparse.Namespace, folder: str) -> None:
    case = CASES[name]
    run = f"{options.gal} run {{file}} -o {{out}} --until {{until}} --softening {{softening}}"
    ours = {"galsim": f"{run} --threads 1", f"galsim on {CORES} threads": run}
    lines = ours | {peer: line for its_case, peer, line in options.peer if its_case == name}
    ends = {who: quoted(Path(folder, f"{k}.particles")) for k, who in enumerate(lines)}
    runs = {who: Runs() for who in lines}
    for _ in range(options.rounds):
        for who, line in lines.items():
            run_once(line.format(file=file, out=ends[who], until=repr(case.until),
                                 softening=case.softening),
                     folder, runs[who], None if who in ours else last_word)
    before = energy_of(options.gal, file, case, folder)
    for who, result in runs.items():
        after = energy_of(options.gal, ends[who], case, folder)
        report(name, who, seconds_text(result.median), error_text(abs(after / before - 1), 0))


def run_snapshots(first: str, second: str, options: argparse.Namespace, folder: str) -> None:
    with h5py.File(second) as file:
        until = float(file["Header"].attrs["Time"])
    end, runs = str(Path(folder, "end.hdf5")), Runs()
    for _ in range(options.rounds):
        run_once(f"{options.gal} run {shlex.quote(first)} -o {shlex.quote(end)} --until {until!r} "
                 "--threads 1", folder, runs)
    distances = np.linalg.norm(positions_of(end) - positions_of(second), axis=1)
    print(f"\nFrom one snapshot to the next takes {seconds_text(runs.median)}, and ends a median "
          f"of {np.median(distances):.3g} from it.")


def main() -> None:
    def absolute(path: str) -> str:
        return str(Path(path).resolve())

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("--case", nargs=2, action="append", default=[], metavar=("NAME", "FILE"),
                        help=f"one of {', '.join(CASES)}, with its particles; "
                             "without any, the cases that gal can generate")
    parser.add_argument("--snapshots", nargs=2, type=absolute, metavar=("FIRST", "SECOND"),
                        help="go from one of another code's HDF5 snapshots to the next")
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("CASE", "NAME", "LINE"),
                        help="LINE moves the .particles {file} to the time {until} under Plummer's "
                        "{softening}, writes the like to {out}, and prints its seconds")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1],
                        help="of the generated cases")
    parser.add_argument("--only", nargs="+", choices=CASES, help="generate just these")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        cases = [(name, shlex.quote(absolute(file))) for name, file in options.case]
        names = options.only or ([] if cases or options.snapshots else CASES)
        for name in names:
            models = {CASES[name].model.format(seed=seed): seed for seed in options.seeds}
            for model, seed in models.items() if CASES[name].model else []:
                cases.append((name, quoted(Path(folder, f"{name}{seed}.particles"))))
                output_of(f"{options.gal} generate {model} -o {cases[-1][1]}")
        report_heading("Case", "Program", "Time", "Energy error")
        for name, file in cases:
            run_case(name, file, options, folder)
        if options.snapshots:
            run_snapshots(options.snapshots[0], options.snapshots[1], options, folder)


if __name__ == "__main__":
    main()
