"""Times star clusters, in turn with PeTar, and measures the errors of both."""
import argparse
import shlex
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planets import COLUMNS, Table, columns_in, save
from setting import machine, output_of, quoted
from timing import Runs, report, report_heading, run_once

OWN_ENERGY = 1 / 4  # in Henon's units, with each binary as one body
OURS, TWO_THREADS, PETAR = "1 thread", "2 threads", "PeTar"


@dataclass(frozen=True)
class Case:
    stars: int
    binaries: int  # The rows 2k and 2k + 1 are binary k.
    until: int
    has_two_threads: bool = False


CASES = {"1024": Case(1024, 0, 4), "1024-binaries": Case(1024, 100, 4),
         "4096": Case(4096, 0, 2), "4096-binaries": Case(4096, 400, 2),
         "16384": Case(16384, 0, 1, True), "16384-binaries": Case(16384, 1600, 1, True)}


def make_stars(case: Case, options: argparse.Namespace, folder: str) -> Table:
    output_of(f"{quoted(Path(sys.executable))} -B {options.generator} cluster -n {case.stars} "
              f"--binaries {case.binaries} --seed {options.seed} -o stars", folder)
    return np.loadtxt(Path(folder, "stars.ascii"))


def write_for_petar(path: Path, stars: Table) -> None:
    """PeTar's rows have 20 columns. The tenth is the id, and it fills in the other new ones."""
    rows = np.zeros((len(stars), 20))
    rows[:, :7] = stars
    rows[:, 9] = np.arange(1, len(stars) + 1)
    np.savetxt(path, rows, "%.17g", header=f"0 {len(stars)} 0", comments="")


def read_from_petar(path: Path, case: Case) -> Table:
    _, count, time = path.read_text().partition("\n")[0].split()
    if (int(count), float(time)) != (case.stars, case.until):
        raise SystemExit(f"PeTar ended with {count} stars at the time {time}")
    rows = np.loadtxt(path, skiprows=1)
    return rows[np.argsort(rows[:, 9]), :7]


def petar_line(program: str, case: Case) -> str:
    """PeTar takes the first 2 b stars for binaries, and chooses its step by their centres of mass.

    It is spared its list of groups, since we write none. The shell hides its banner.
    """
    line = (f"OMP_STACKSIZE=128M OMP_NUM_THREADS=1 exec {program} -t {case.until} -o {case.until} "
            f"-b {case.binaries} --write-group-info 0 petar.input 2>&1")
    return f"sh -c {shlex.quote(line)}"


def energy_of(stars: Table) -> float:
    mass, position, velocity = stars[:, 0], stars[:, 1:4], stars[:, 4:7]
    depth = sum(mass[i] * (mass[:i] / np.linalg.norm(position[:i] - position[i], axis=1)).sum()
                for i in range(1, len(stars)))
    return float(mass @ (velocity**2).sum(axis=1) / 2 - depth)


def semi_major_axes(stars: Table, binaries: int) -> Table:
    first, second = stars[0:2 * binaries:2], stars[1:2 * binaries:2]
    distance = np.linalg.norm(first[:, 1:4] - second[:, 1:4], axis=1)
    speed = np.linalg.norm(first[:, 4:7] - second[:, 4:7], axis=1)
    axes: Table = 1 / (2 / distance - speed**2 / (first[:, 0] + second[:, 0]))
    return axes


def errors_of(start: Table, end: Table, binaries: int) -> str:
    if not np.allclose(end[:, 0], start[:, 0], rtol=1e-12, atol=0):
        raise SystemExit("the stars at the end are not those of the start")
    errors = f"energy off by {abs(energy_of(end) - energy_of(start)) / OWN_ENERGY:.1e}"
    if not binaries:
        return errors
    changes = np.abs(semi_major_axes(end, binaries) / semi_major_axes(start, binaries) - 1)
    return f"{errors}, the median binary's a by {np.median(changes):.1e}"


def greatest_energy_error(ours: str, folder: str) -> float:
    output_of(f"{ours} -o logged.csv --log log.csv", folder)
    energies = columns_in(Path(folder, "log.csv"), "kinetic,potential").sum(axis=1)
    return float(np.abs(energies - energies[0]).max() / OWN_ENERGY)


def measure(name: str, case: Case, options: argparse.Namespace, folder: str) -> None:
    start = make_stars(case, options, folder)
    save(Path(folder, "start.csv"), start, COLUMNS)
    ours = f"{options.gal} run start.csv --until {case.until}"
    lines = {OURS: f"{ours} --threads 1 -o end.csv"}
    if case.has_two_threads:
        lines[TWO_THREADS] = f"{ours} --threads 2 -o end.csv"
    if options.petar:
        write_for_petar(Path(folder, "petar.input"), start)
        lines[PETAR] = petar_line(options.petar, case)
    runs = {who: Runs() for who in lines}
    for _ in range(options.rounds):
        for who, line in lines.items():
            run_once(line, folder, runs[who])

    seconds = runs[OURS].median
    end = columns_in(Path(folder, "end.csv"), COLUMNS)
    report(f"{name}: {OURS}", f"{seconds:.3f} s; {errors_of(start, end, case.binaries)}")
    report(f"{name}: greatest energy error of a run with a log",
           f"{greatest_energy_error(f'{ours} --threads 1', folder):.1e}")
    if case.has_two_threads:
        report(f"{name}: speed on {TWO_THREADS} over {OURS}",
               f"{seconds / runs[TWO_THREADS].median:.2f}")
    if options.petar:
        end = read_from_petar(Path(folder, "data.1"), case)
        report(f"{name}: {PETAR}",
               f"{runs[PETAR].median:.3f} s; {errors_of(start, end, case.binaries)}")
        report(f"{name}: speed over {PETAR}'s", f"{runs[PETAR].median / seconds:.2f}")


def main() -> None:
    def resolved(path: str) -> str:
        return quoted(Path(path).resolve())

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=resolved)
    parser.add_argument("generator", type=resolved, help="orbit_cases.py, which writes the cases")
    parser.add_argument("--only", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--petar", metavar="LINE",
                        help="LINE starts PeTar from any folder; its options and input are added")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(machine())
    report_heading("What", "Measured")
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            measure(name, CASES[name], options, folder)


if __name__ == "__main__":
    main()
