"""Times the model `galaxy`, in turn with a force evaluation on it. `make bench-galaxy` runs it."""
import argparse
import time
from typing import Callable

import galsim_nbody as gn
from timing import Runs, report

FORCES = "a force evaluation"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=float, default=1e6, help="the number of particles")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    count = int(options.n)
    galaxy = gn.generate("galaxy", count)
    jobs: dict[str, Callable[[], object]] = {
        FORCES: lambda: gn.accelerations(galaxy.positions, galaxy.masses,
                                         softening=galaxy.softening, G=galaxy.G),
        "making the galaxy": lambda: gn.generate("galaxy", count)}
    runs = {name: Runs() for name in jobs}
    for _ in range(options.rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            runs[name].seconds.append(time.perf_counter() - start)
    for name, times in runs.items():
        report(f"{name}, {count:,} particles",
               f"{times.median:.3g} s, or {times.median / runs[FORCES].median:.2f} evaluations")


if __name__ == "__main__":
    main()
