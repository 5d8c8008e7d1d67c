"""The Python package beside the engine and beside pytreegrav. `make bench-python` runs it."""
import argparse
import importlib
import json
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
from timing import Runs, report, run_once

ROUNDS = 7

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
    for threads in 1, 2:
        ours: list[float] = []
        first: list[float] = []
        repeated: list[float] = []
        for _ in range(ROUNDS):
            ours.append(seconds_of(partial(gn.accelerations, stars.positions, stars.masses,
                                           threads=threads)))
            for times, repeat in (first, 1), (repeated, 2):
                runs = Runs()
                run_once(f"{gal} forces {path} --json --threads {threads} --repeat {repeat}",
                         folder, runs)
                times.append(json.loads(runs.output)["seconds"])
        own, cold, warm = map(statistics.median, (ours, first, repeated))
        report(f"gn.accelerations, N = {count:,}, {threads} thread(s)",
               f"{own:.4f} s: {own / cold:.2f} of the engine's first evaluation ({cold:.4f} s), "
               f"{own / warm:.2f} of a repeated one ({warm:.4f} s)")

    np.save(positions, stars.positions)
    np.save(masses, stars.masses)
    gn.write(few, stars[:10])
    grown = int(printed_by(sys.executable, "-c", MEMORY_PROBE, positions, masses)) / count
    engine = (peak_of_gal(gal, path) - peak_of_gal(gal, few)) / count
    report(f"bytes a particle, N = {count:,}",
           f"{grown:.0f} beyond the caller's arrays; gal forces takes {engine:.0f} in all, "
           f"so {grown - engine:+.0f}")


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
        report(f"Accel, N = {count:,}, parallel={parallel}",
               f"{ours:.3f} s against {theirs:.2f} s: {theirs / ours:.1f} times as fast; "
               f"99% of errors below {our_error:.1e} against {their_error:.1e}")


def overheads() -> None:
    few = plummer(10)
    call = partial(gn.accelerations, few.positions, few.masses)
    seconds = statistics.median(timeit.repeat(call, number=2000, repeat=ROUNDS)) / 2000
    report("a call on ten bodies", f"{seconds * 1e6:.1f} µs")
    imports = [float(printed_by(sys.executable, "-c", IMPORT_PROBE)) for _ in range(ROUNDS)]
    report("the import, beyond NumPy's", f"{statistics.median(imports) * 1e3:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", help="the program that times the engine")
    parser.add_argument("--peer", default="pytreegrav", help="a module with Accel, or '' for none")
    parser.add_argument("--counts", type=int, nargs="+", default=[200_000, 1_000_000],
                        help="the peer gets the last")
    arguments = parser.parse_args()
    overheads()
    with tempfile.TemporaryDirectory() as folder:
        for count in arguments.counts:
            beside_the_engine(os.path.abspath(arguments.gal), count, folder)
    if arguments.peer:
        beside_the_peer(importlib.import_module(arguments.peer), arguments.counts[-1])


if __name__ == "__main__":
    main()
