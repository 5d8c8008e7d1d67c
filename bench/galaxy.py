"""Times the model `galaxy` and its bound set beside a force evaluation, and gala's Milky Way beside
the same fields of ours. `make bench-galaxy` runs it."""
import argparse
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

from gala.potential import MilkyWayPotential

import galsim_nbody as gn
from timing import Runs, report, report_heading
from tracers import FIELDS, write_halo_stars


def compare(heading: str, jobs: dict[str, Callable[[], object]], rounds: int) -> None:
    runs = {name: Runs() for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            runs[name].seconds.append(time.perf_counter() - start)
    report_heading(heading, "Time", "Over the first row")
    first = next(iter(runs.values())).median
    for name, times in runs.items():
        report(name, f"{times.median:.3g} s", f"{times.median / first:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=float, default=1e6, help="the number of particles")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    count = int(options.n)
    galaxy = gn.generate("galaxy", count)
    compare(f"A galaxy of {count:,} particles", {
        "One force evaluation": lambda: gn.accelerations(galaxy, threads=1),
        "Making it": lambda: gn.generate("galaxy", count),
        "Its bound set": lambda: gn.bound(galaxy, threads=1)}, options.rounds)

    with tempfile.TemporaryDirectory() as folder:
        write_halo_stars(Path(folder, "stars.csv"), 10_000, seed=1)
        stars = gn.read(Path(folder, "stars.csv"))

    def run_in(external: Any) -> Callable[[], object]:
        return lambda: gn.Simulation(stars, external=external, threads=1).run("1Gyr")

    compare("10,000 tracers for 1 Gyr", {
        "In four fields given by hand": run_in(FIELDS),
        "In gala's `MilkyWayPotential`, which is the same": run_in(MilkyWayPotential(version="v1")),
        "In `gn.milky_way()`": run_in(gn.milky_way())}, options.rounds)


if __name__ == "__main__":
    main()
