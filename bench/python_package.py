"""The Python package beside the engine and beside pytreegrav. `make bench-python` runs it."""
import argparse
import importlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from typing import Any, Callable

import numpy as np

import galsim_nbody as gn
import galsim_nbody.pytreegrav
from forces import seconds
from publish import error_text, seconds_text
from timing import Runs, report, report_heading, run_once

ROUNDS = 7
THREADS = {1: "one thread", 2: "two threads"}

# The growth of the peak memory over one call, with the caller's arrays already there.
MEMORY_PROBE = """
import sys, numpy as np, galsim_nbody as gn
def status(key):
    return next(int(x.split()[1]) * 1024 for x in open("/proc/self/status") if x.startswith(key))
positions, masses = np.load(sys.argv[1]), np.load(sys.argv[2])
before = status("VmRSS")
gn.accelerations(positions, masses)
print(status("VmHWM") - before)
"""

IMPORT_PROBE = """
import time, numpy
start = time.perf_counter()
import galsim_nbody
print(time.perf_counter() - start)
"""


def seconds_of(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def printed_by(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def plummer(count: int) -> gn.Particles:
    stars = gn.generate("plummer", count)
    stars.softening = 0.0
    return stars


def peak_of_gal(gal: str, path: str) -> int:
    """A child starts with its parent's peak, so a small process measures it."""
    code = ("import os, sys; child = os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]);"
            "print(os.wait4(child, 0)[2].ru_maxrss * 1024)")
    return int(printed_by(sys.executable, "-S", "-c", code, gal, "forces", path).split()[-1])


def beside_the_engine(gal: str, count: int, folder: str) -> None:
    stars = plummer(count)
    path, few, positions, masses = (
        os.path.join(folder, name) for name in ("all.hdf5", "few.hdf5", "x.npy", "m.npy"))
    gn.write(path, stars)
    for threads in THREADS:
        ours: list[float] = []
        engine = Runs()
        for _ in range(ROUNDS):
            ours.append(seconds_of(partial(gn.accelerations, stars.positions, stars.masses,
                                           threads=threads)))
            run_once(f"{gal} forces {path} --json --threads {threads}", folder, engine, seconds)
        report(f"`gn.accelerations` on {count:,} particles and {THREADS[threads]}",
               f"{statistics.median(ours) / engine.median:.2f} times as long as `gal forces`")

    np.save(positions, stars.positions)
    np.save(masses, stars.masses)
    gn.write(few, stars[:10])
    grown = int(printed_by(sys.executable, "-c", MEMORY_PROBE, positions, masses)) / count
    in_gal = (peak_of_gal(gal, path) - peak_of_gal(gal, few)) / count
    report("Its memory for each particle",
           f"{grown:.0f} bytes beyond the caller's arrays; `gal forces` takes {in_gal:.0f} in all")


def beside_the_peer(peer: Any, count: int) -> None:
    stars = plummer(count)
    positions, masses = stars.positions, stars.masses
    sample = np.random.default_rng(1).choice(count, 1000, replace=False)
    exact = gn.accelerations(positions, masses, at=positions[sample], method="direct")

    def measure(module: Any, parallel: bool, rounds: int) -> tuple[float, float]:
        module.Accel(positions[:5000], masses[:5000], parallel=parallel)  # so that it compiles
        times = []
        for _ in range(rounds):
            start = time.perf_counter()
            found = module.Accel(positions, masses, parallel=parallel)
            times.append(time.perf_counter() - start)
        errors = np.linalg.norm(found[sample] - exact, axis=1) / np.linalg.norm(exact, axis=1)
        return statistics.median(times), float(np.percentile(errors, 99))

    for parallel in False, True:
        theirs, their_error = measure(peer, parallel, 1)
        ours, our_error = measure(galsim_nbody.pytreegrav, parallel, ROUNDS)
        report(f"`Accel` on {count:,} particles, with `parallel={parallel}`",
               f"{seconds_text(ours)}, with 99% within {error_text(our_error)}; "
               f"{peer.__name__} {seconds_text(theirs)}, within {error_text(their_error)}")


def overheads() -> None:
    few = plummer(10)
    call = partial(gn.accelerations, few.positions, few.masses)
    each = statistics.median(timeit.repeat(call, number=2000, repeat=ROUNDS)) / 2000
    report("A call on ten bodies", f"{each * 1e6:.1f} µs")
    imports = [float(printed_by(sys.executable, "-c", IMPORT_PROBE)) for _ in range(ROUNDS)]
    report("The import, beyond NumPy's", f"{statistics.median(imports) * 1e3:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", help="the program that times the engine")
    parser.add_argument("--peer", default="pytreegrav", help="a module with Accel, or '' for none")
    parser.add_argument("--counts", type=int, nargs="+", default=[1_000_000],
                        help="the peer gets the last")
    arguments = parser.parse_args()
    report_heading("From Python", "Measured")
    with tempfile.TemporaryDirectory() as folder:
        for count in arguments.counts:
            beside_the_engine(os.path.abspath(arguments.gal), count, folder)
    if arguments.peer:
        beside_the_peer(importlib.import_module(arguments.peer), arguments.counts[-1])
    overheads()


if __name__ == "__main__":
    main()
