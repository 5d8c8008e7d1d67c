"""Times planetary systems, in turn with peers, and measures the errors of all."""
import argparse
import re
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from setting import CORES, machine, output_of, quoted
from timing import Runs, report, run_once

Table = NDArray[np.float64]
YEAR = 2 * np.pi
DAY = YEAR / 365.25
COLUMNS = "mass,x,y,z,vx,vy,vz"
PLANETS, GIANTS = list(range(9)), [0, 5, 6, 7, 8]  # rows of the model solar-system


@dataclass(frozen=True)
class Case:
    until: float
    planets: list[int]
    flags: str = ""
    belt: int = 0
    mass: float = 0  # of each body of the belt
    ring: int = 0


CASES = {"eight": Case(91312 * 4 * DAY, PLANETS, f"--integrator wh --dt {4 * DAY!r}"),
         "giants": Case(1e7 * YEAR, GIANTS, f"--integrator wh --dt {YEAR / 2!r}"),
         "belt": Case(50 * YEAR, GIANTS, belt=10_000),
         "large-belt": Case(50 * YEAR, GIANTS, belt=100_000),
         "light-belt": Case(50 * YEAR, GIANTS, belt=10_000, mass=1e-15),
         "ring": Case(10 * YEAR, [0], "--collisions merge", ring=1000),
         "large-ring": Case(10 * YEAR, [0], "--collisions merge", ring=10_000)}


def columns_in(path: Path, names: str) -> Table:
    header = path.read_text().partition("\n")[0].split(",")
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2,
                      usecols=[header.index(name) for name in names.split(",")])


def save(path: Path, table: Table, header: str) -> None:
    np.savetxt(path, table, "%.17g", ",", header=header, comments="")


def orbits_of(case: Case, random: np.random.Generator) -> Table:
    """Rows of mass, a, e and inclination: a cold ring, or asteroids, Kuiper's belt and comets."""
    if case.ring:
        count = case.ring
        return np.column_stack([np.full(count, 6e-6 / count), random.uniform(0.7, 1, count),
                                random.rayleigh(0.004, count), random.rayleigh(0.002, count)])
    kind = random.choice(3, case.belt, p=[0.475, 0.475, 0.05])
    a = random.uniform(np.array([2.1, 38, 4])[kind], np.array([3.3, 48, 30])[kind])
    e = np.where(kind == 2, 1 - random.uniform(0.5, 3.5, case.belt) / a,
                 random.uniform(0, np.array([0.25, 0.15, 0])[kind]))
    return np.column_stack([np.full(case.belt, case.mass), a, e, random.rayleigh(0.12, case.belt)])


def write_case(gal: str, case: Case, path: Path, seed: int) -> None:
    output_of(f"{gal} generate solar-system -o {quoted(path.with_suffix('.hdf5'))}")
    output_of(f"{gal} convert {quoted(path.with_suffix('.hdf5'))} {quoted(path)}")
    path.write_text(re.sub(r" \([^)]*\)", "", path.read_text()))
    table = columns_in(path, COLUMNS)[case.planets]
    if case.belt or case.ring:
        random = np.random.default_rng(seed)
        orbits = orbits_of(case, random)
        rows = np.column_stack([orbits, random.uniform(0, 2 * np.pi, (len(orbits), 3))])
        save(path, np.vstack([[1, 0, 0, 0, 0, 0, 0], rows]),
             "mass,a,e,inc (rad),Omega (rad),omega (rad),M (rad)")
        states = path.with_name("states.csv")
        output_of(f"{gal} convert {quoted(path)} {quoted(states)} --G 1")
        small = columns_in(states, COLUMNS)
        small[:, 1:] += table[0, 1:] - small[0, 1:]
        table = np.vstack([table, small[1:]])
    if not case.ring:
        return save(path, table, COLUMNS)
    # The planetesimals are five times as large as rock of their mass would be.
    radii = np.r_[4.65e-3, 2.6e-4 * np.cbrt(table[1:, 0] / 3e-6)]
    return save(path, np.column_stack([table, radii]), COLUMNS + ",radius")


def fact(summary: str, name: str) -> float:
    found = re.search(rf"^{name} +(\S+)$", summary, re.MULTILINE)
    return float(found[1]) if found else 0.0


def errors_of(end: Path, exact: Table, planets: int) -> str:
    misses = np.linalg.norm(columns_in(end, "x,y,z")[:len(exact)] - exact, axis=1)
    small = misses[planets:]
    return f"planets off by {misses[:planets].max():.1e} AU" + (
        f", small bodies by a median {np.median(small):.1e} and at most {small.max():.1e}"
        if len(small) else "")


def report_energy_growth(ours: str, start: Path, folder: str) -> None:
    log = Path(folder, "log.csv")
    output_of(ours.format(file=quoted(start), out=quoted(Path(folder, "end.csv")))
              + f" --log {quoted(log)} --interval {1000 * YEAR!r}")
    drifts = columns_in(log, "energy_drift")[1:, 0]
    for first, end in (0, 100), (100, 1000), (1000, 10_000):
        report(f"giants: energy error from {first} to {end} kyr",
               f"{np.sqrt(np.mean(drifts[first:end] ** 2)):.2e}, as a root mean square")


def measure(name: str, case: Case, options: argparse.Namespace, folder: str) -> None:
    start = Path(folder, "start.csv")
    write_case(options.gal, case, start, options.seed)
    run = f"{options.gal} run {{file}} -o {{out}} --G 1 --until {case.until!r}"
    ours = {"1 thread": f"{run} {case.flags} --threads 1"}
    if name == "giants":
        return report_energy_growth(ours["1 thread"], start, folder)
    if case.belt or case.ring:
        ours[f"{CORES} threads"] = f"{run} {case.flags}"
    lines = ours | {peer: line for its_case, peer, line in options.peer if its_case == name}
    ends = {who: Path(folder, f"{k}.csv") for k, who in enumerate(lines)}
    runs = {who: Runs() for who in lines}
    stepping: dict[str, list[float]] = {who: [] for who in lines}
    for _ in range(options.rounds):
        for who, line in lines.items():
            run_once(line.format(file=quoted(start), out=quoted(ends[who]), until=repr(case.until)),
                     folder, runs[who])
            text = runs[who].output
            stepping[who].append(fact(text, "seconds moving") + fact(text, "seconds in forces")
                                 if who in ours else float(text.split()[-1]))

    # The reference leaves out masses of 1e-15, which move nothing by as much as 1e-7 AU.
    exact = Path(folder, "exact.csv")
    if not case.ring:
        sample = columns_in(start, COLUMNS)[:len(case.planets) + 10_000]
        sample[len(case.planets):, 0] = 0
        save(start, sample, COLUMNS)
        output_of(run.format(file=quoted(start), out=quoted(exact)) + " --integrator radau")
    for who, result in runs.items():
        seconds, summary = statistics.median(stepping[who]), result.output
        quality = (errors_of(ends[who], columns_in(exact, "x,y,z"), len(case.planets))
                   if not case.ring else "" if who not in ours else
                   f"{fact(summary, 'events'):.0f} mergers, "
                   f"energy off by {fact(summary, 'energy drift'):.1e}")
        report(f"{name}: {who}", f"{seconds:.4f} s in steps, {result.median:.3f} s in all; "
               + quality)
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("--only", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("CASE", "NAME", "LINE"),
                        help="LINE moves the table {file} to the time {until} with G = 1, writes "
                        "the like to {out}, and prints the seconds that its steps took")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(machine())
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            measure(name, CASES[name], options, folder)


if __name__ == "__main__":
    main()
