"""Times whole simulations with `gal run --until`, in turn with peers, and measures their energy."""
import argparse
import csv
import json
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from setting import CORES, machine, output_of, quoted
from timing import Runs, in_turn, report


@dataclass(frozen=True)
class Case:
    until: float
    softening: float = 0
    model: str = ""  # for gal generate, if that can make it
    scales: bool = False  # it is also timed on all cores


CASES = {"merger": Case(30, 0.05, "collision -n 20000 --seed {seed}", scales=True),
         "collapse": Case(2, 0.01, "uniform -n 10000 --seed {seed}", scales=True),
         "cusp": Case(4, 0.002, "hernquist -n 100000 --seed {seed}", scales=True),
         "hole": Case(1, 0.002, scales=True),
         "planets": Case(2000 * np.pi, model="solar-system"),
         "cluster": Case(1, model="plummer -n 1024 --seed {seed}"),
         "three": Case(70)}


def energy_of(gal: str, file: str, case: Case, folder: str) -> float:
    """From potentials that are good to 1e-8, or exact if the particles are few."""
    count = json.loads(output_of(f"{gal} info {file} --json"))["particles"]
    method = "--method direct" if count < 5000 else "--accuracy 1e-8"
    log = Path(folder, "energy.csv")
    log.unlink(missing_ok=True)  # a later state would go on with the log of an earlier one
    output_of(f"{gal} run {file} -o {quoted(Path(folder, 'same.hdf5'))} --steps 0 --dt 1 {method} "
              f"--softening {case.softening} --log {quoted(log)}")
    return float(next(csv.DictReader(log.read_text().splitlines()))["energy"])


def positions_of(path: str) -> NDArray[np.float64]:
    """In the order of the ids."""
    with h5py.File(path) as file:
        groups = [group for name, group in file.items() if name.startswith("PartType")]
        ids = np.concatenate([group["ParticleIDs"] for group in groups])
        positions = np.concatenate([group["Coordinates"] for group in groups])
        return np.asarray(positions[np.argsort(ids)], dtype=np.float64)


def compare(name: str, ours: dict[str, str], file: str, case: Case,
            options: argparse.Namespace) -> None:
    peers = {peer: line.format(file=file, until=repr(case.until), softening=case.softening)
             for its_case, peer, line in options.peer if its_case == name}
    runs: dict[str, Runs] = in_turn({**ours, **peers}, options.rounds)
    for program, result in runs.items():
        report(f"{name}: {program}", f"{result.median:.3f} s, "
               f"{result.median / runs['1 thread'].median:.2f} of ours on one thread")


def run_case(name: str, file: str, options: argparse.Namespace, folder: str) -> None:
    case, end = CASES[name], quoted(Path(folder, "end.hdf5"))
    line = (f"{options.gal} run {file} -o {end} --until {case.until!r} "
            f"--softening {case.softening} --threads")
    ours = {"1 thread": f"{line} 1"}
    if case.scales and CORES > 1:
        ours[f"{CORES} threads"] = f"{line} {CORES}"
    compare(name, ours, file, case, options)
    before, after = (energy_of(options.gal, state, case, folder) for state in (file, end))
    report(f"{name}: energy error", f"{abs(after / before - 1):.1e}")


def run_snapshots(first: str, second: str, options: argparse.Namespace, folder: str) -> None:
    with h5py.File(second) as file:
        until = float(file["Header"].attrs["Time"])
    start, end = shlex.quote(first), str(Path(folder, "end.hdf5"))
    line = f"{options.gal} run {start} -o {shlex.quote(end)} --until {until!r}"
    compare("snapshots", {"1 thread": f"{line} --threads 1"}, start, Case(until), options)
    distances = np.linalg.norm(positions_of(end) - positions_of(second), axis=1)
    report("snapshots: median distance from the second", f"{np.median(distances):.3g}")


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
                        help="LINE has {file}, {until} and {softening}")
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
        for name, file in cases:
            run_case(name, file, options, folder)
        if options.snapshots:
            run_snapshots(options.snapshots[0], options.snapshots[1], options, folder)


if __name__ == "__main__":
    main()
