"""Times tracers in a Milky Way, in turn with peers, and measures the errors of all."""
import argparse
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from publish import error_text, seconds_text
from setting import CORES, machine, output_of, quoted
from timing import Runs, last_word, report, report_heading, run_once

FIELDS = ["miyamoto-nagai:mass=6.8e10,a=3,b=0.28", "hernquist:mass=5e9,scale=1",
          "hernquist:mass=1.71e9,scale=0.07", "nfw:mass=5.4e11,scale=15.62"]
MILKY_WAY = " ".join(f"--external {field}" for field in FIELDS)
GIGAYEAR = 1.0227121650537077  # in kpc / (km/s)
HEADER = "x [kpc],y [kpc],z [kpc],vx [km/s],vy [km/s],vz [km/s],mass [Msun]"


def write_halo_stars(path: Path, count: int, seed: int) -> None:
    """Stars from 4 to 30 kpc, on orbits of every shape, so that many cross the disc."""
    random = np.random.default_rng(seed)
    directions = random.normal(size=(count, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    positions = directions * np.exp(random.uniform(np.log(4), np.log(30), (count, 1)))
    table = np.column_stack([positions, random.normal(0, 120, (count, 3)), np.zeros(count)])
    np.savetxt(path, table, delimiter=",", header=HEADER, comments="")


def positions_in(path: Path) -> NDArray[np.float64]:
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("-n", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peer", nargs=2, action="append", default=[], metavar=("NAME", "LINE"),
                        help="LINE moves the table {file} by 1 Gyr, writes the like to {out}, "
                        "and prints its seconds")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        start, exact = Path(folder, "start.csv"), Path(folder, "exact.csv")
        write_halo_stars(start, options.n, options.seed)
        run = f"{options.gal} run {{file}} -o {{out}} --until {GIGAYEAR!r} {MILKY_WAY}"
        ours = {"galsim": f"{run} --threads 1", f"galsim on {CORES} threads": run}
        lines = ours | dict(options.peer)
        ends = {who: Path(folder, f"{k}.csv") for k, who in enumerate(lines)}
        runs = {who: Runs() for who in lines}
        for _ in range(options.rounds):
            for who, line in lines.items():
                run_once(line.format(file=quoted(start), out=quoted(ends[who])), folder, runs[who],
                         None if who in ours else last_word)

        # Under radau all share the shortest step, so it serves as the reference for a sample only.
        sample = min(options.n, 500)
        start.write_text("".join(start.read_text().splitlines(keepends=True)[:sample + 1]))
        output_of(run.format(file=quoted(start), out=quoted(exact)) + " --integrator radau")
        report_heading("Program", "Time", "Median error", "99th percentile")
        for who, result in runs.items():
            misses = positions_in(ends[who])[:sample] - positions_in(exact)
            errors = np.quantile(1000 * np.linalg.norm(misses, axis=1), [0.5, 0.99])
            report(who, seconds_text(result.median), *(f"{error_text(x, 0)} pc" for x in errors))


if __name__ == "__main__":
    main()
