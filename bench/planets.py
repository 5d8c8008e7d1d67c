"""Times planetary systems, in turn with peers, and measures the errors of all."""
import argparse
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from publish import error_text, seconds_text
from setting import CORES, machine, output_of, quoted
from timing import Runs, last_word, report, report_heading, run_once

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


CASES = {"eight": Case(91312 * 4 * DAY, PLANETS),
         "giants": Case(1e7 * YEAR, GIANTS, f"--integrator wh --dt {YEAR / 2!r}"),
         "belt": Case(50 * YEAR, GIANTS, belt=10_000),
         "large-belt": Case(50 * YEAR, GIANTS, belt=100_000),
         "light-belt": Case(50 * YEAR, GIANTS, belt=10_000, mass=1e-15),
         "ring": Case(10 * YEAR, [0], "--collisions merge", ring=1000),
         "large-ring": Case(10 * YEAR, [0], "--collisions merge", ring=10_000)}
USUAL_CASES = ["eight", "belt", "ring", "large-ring"]
# auto takes radau for a few planets, so wh is timed beside it.
MAPS = {"galsim, `wh`": "--integrator wh",
        "galsim, `wh` at 4 days": f"--integrator wh --dt {4 * DAY!r}"}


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


def seconds_in_steps(summary: str) -> float:
    return fact(summary, "seconds moving") + fact(summary, "seconds in forces")


def errors_of(end: Path, exact: Table, planets: int) -> str:
    misses = np.linalg.norm(columns_in(end, "x,y,z")[:len(exact)] - exact, axis=1)
    small = misses[planets:]
    if not misses.any():
        return "the reference"
    return f"planets {error_text(misses[:planets].max(), 0)}" + (
        f"; others a median {error_text(np.median(small), 0)}, at most {error_text(small.max(), 0)}"
        if len(small) else "")


def report_energy_growth(ours: str, start: Path, folder: str) -> None:
    log = Path(folder, "log.csv")
    output_of(ours.format(file=quoted(start), out=quoted(Path(folder, "end.csv")))
              + f" --log {quoted(log)} --interval {1000 * YEAR!r}")
    drifts = columns_in(log, "energy_drift")[1:, 0]
    for first, end in (0, 100), (100, 1000), (1000, 10_000):
        spread = np.sqrt(np.mean(drifts[first:end] ** 2))
        report("giants", f"galsim, from {first} to {end} kyr", "",
               f"{error_text(spread)} of the energy, as a root mean square")


def measure(name: str, case: Case, options: argparse.Namespace, folder: str) -> None:
    start = Path(folder, "start.csv")
    write_case(options.gal, case, start, options.seed)
    run = f"{options.gal} run {{file}} -o {{out}} --G 1 --until {case.until!r}"
    ours = {"galsim": f"{run} {case.flags} --threads 1"}
    if name == "giants":
        return report_energy_growth(ours["galsim"], start, folder)
    if case.belt or case.ring:
        ours[f"galsim on {CORES} threads"] = f"{run} {case.flags}"
    else:
        ours |= {who: f"{run} {flags} --threads 1" for who, flags in MAPS.items()}
    lines = ours | {peer: line for its_case, peer, line in options.peer if its_case == name}
    ends = {who: Path(folder, f"{k}.csv") for k, who in enumerate(lines)}
    runs = {who: Runs() for who in lines}
    for _ in range(options.rounds):
        for who, line in lines.items():
            run_once(line.format(file=quoted(start), out=quoted(ends[who]), until=repr(case.until)),
                     folder, runs[who], seconds_in_steps if who in ours else last_word)

    # The reference leaves out masses of 1e-15, which move nothing by as much as 1e-7 AU.
    exact = Path(folder, "exact.csv")
    if not case.ring:
        sample = columns_in(start, COLUMNS)[:len(case.planets) + 10_000]
        sample[len(case.planets):, 0] = 0
        save(start, sample, COLUMNS)
        output_of(run.format(file=quoted(start), out=quoted(exact)) + " --integrator radau")
    for who, result in runs.items():
        quality = (errors_of(ends[who], columns_in(exact, "x,y,z"), len(case.planets))
                   if not case.ring else "" if who not in ours else
                   f"{error_text(abs(fact(result.output, 'energy drift')), 0)} of the energy, "
                   f"after {fact(result.output, 'events'):.0f} mergers")
        report(name, who, seconds_text(result.median), quality)
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("--only", nargs="+", choices=list(CASES), default=USUAL_CASES)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("CASE", "NAME", "LINE"),
                        help="LINE moves the table {file} to the time {until} with G = 1, writes "
                        "the like to {out}, and prints the seconds that its steps took")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(machine())
    report_heading("Case", "Program", "Time", "Error")
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            measure(name, CASES[name], options, folder)


if __name__ == "__main__":
    main()
