"""Times gal's steps and files on a million particles, beside one evaluation, cp and h5py."""
import argparse
import json
import os
import shlex
import statistics
import subprocess
import tempfile
import time

import h5py

from timing import in_turn, report, report_heading

STEPS = 10
BINARY = "gal", "particles", "hdf5", "gadget", "tipsy"
# Rows and columns of a chunk, and h5py's options.
STORAGE: dict[str, tuple[tuple[int, ...], dict[str, object]]] = {
    "without chunks": ((), {}),
    "in chunks of 1,000": ((1000, 3), {}),
    "in gzip chunks of 2²⁰": ((2**20, 3), {"compression": "gzip", "shuffle": True,
                                           "fletcher32": True}),
    "in gzip chunks of 16,384 by 1": ((16384, 1), {"compression": "gzip"}),
    "in LZF chunks of 65,536": ((65536, 3), {"compression": "lzf", "shuffle": True}),
}


def summary_seconds(output: str, phases: tuple[str, ...]) -> float:
    """The sum of those lines of a run's closing summary."""
    return sum(float(line.split()[-1]) for line in output.splitlines() if line.startswith(phases))


def time_steps(gal: str, stem: str, rounds: int) -> None:
    def own_time(output: str) -> float:
        if output.startswith("{"):
            return float(json.loads(output)["seconds"])
        # A leapfrog run makes one evaluation more than it has steps.
        return (summary_seconds(output, ("seconds in forces",)) / (STEPS + 1)
                + summary_seconds(output, ("seconds moving",)) / STEPS)

    sphere = f"{stem}.particles --softening 1e-3"
    runs = in_turn({"forces": f"{gal} forces {sphere} --json --repeat 2",
                    "run": f"{gal} run {sphere} -o /dev/null --steps {STEPS} --dt 1e-3"},
                   rounds, own_time)
    evaluation, step = runs["forces"].median, runs["run"].median
    report("A leapfrog step", f"{step / evaluation:.2f} times as long as one force evaluation")


def time_files(gal: str, stem: str, rounds: int) -> None:
    for ending in BINARY:
        file = f"{stem}.{ending}"
        # Each round has a fresh folder, since replacing a file costs more than writing it.
        commands = {"cp": f"cp --reflink=never {file} a", "gal": f"{gal} convert {file} b"}
        pairs = [in_turn(commands, 1) for _ in range(3 * rounds)]
        copy, ours = (statistics.median(p[name].median for p in pairs) for name in ("cp", "gal"))
        report(f"Reading and writing `.{ending}`", f"{ours * 1e3:.0f} ms; `cp` {copy * 1e3:.0f} ms")
    table = in_turn({"csv": f"{gal} convert {stem}.csv /dev/null --to particles"}, rounds)["csv"]
    report("Reading CSV", f"{table.median:.3f} s")


def store_as(source: str, target: str, chunk: tuple[int, ...], options: dict[str, object]) -> None:
    with h5py.File(source) as old, h5py.File(target, "w") as new:
        old.copy("Header", new)
        for name, data in old["PartType1"].items():
            shape = tuple(min(size, most) for size, most in zip(chunk, data.shape)) or None
            new.create_dataset(f"PartType1/{name}", data=data[:], chunks=shape, **options)


def seconds_in_h5py(path: str) -> float:
    start = time.perf_counter()
    with h5py.File(path) as file:
        arrays = [data[:] for data in file["PartType1"].values()]
    seconds = time.perf_counter() - start
    del arrays
    return seconds


def time_reading(gal: str, folder: str, rounds: int) -> None:
    """The whole of a process that reads every particle, beside h5py's calls alone."""
    path = os.path.join(folder, "stored.hdf5")
    for name, (chunk, options) in STORAGE.items():
        store_as(os.path.join(folder, "sphere.hdf5"), path, chunk, options)
        command = {"gal": f"{gal} convert {shlex.quote(path)} /dev/null --to particles"}
        pairs = [(in_turn(command, 1)["gal"].median, seconds_in_h5py(path))
                 for _ in range(3 * rounds)]
        ours, theirs = (statistics.median(times) for times in zip(*pairs))
        report(f"Reading HDF5 {name}", f"{ours * 1e3:.0f} ms; h5py {theirs * 1e3:.0f} ms")


def time_growth(gal: str, stem: str, rounds: int) -> None:
    for ending in ("hdf5", "gadget", "tipsy", "csv"):
        small, large = f"{stem}.{ending}", f"{stem}_large.{ending}"
        subprocess.run(shlex.split(f"{gal} generate plummer -n 1e7 -o {large}"), check=True)
        os.sync()
        times = in_turn({file: f"{gal} convert {file} /dev/null --to particles"
                         for file in (small, large)}, rounds)
        # A child of this process would count our own memory in its peak.
        peak = subprocess.run(shlex.split(f"/usr/bin/time -f %M {gal} convert {large} /dev/null"),
                              check=True, capture_output=True, text=True).stderr.split()[-1]
        os.remove(shlex.split(large)[0])
        report(f"Reading ten million from `.{ending}`",
               f"{times[large].median / times[small].median:.1f} times as long as a million, "
               f"in {int(peak) / 1e3:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    gal = shlex.quote(os.path.abspath(arguments.gal))
    with tempfile.TemporaryDirectory() as folder:
        stem = shlex.quote(os.path.join(folder, "sphere"))
        for ending in (*BINARY, "csv"):
            subprocess.run(shlex.split(f"{gal} generate plummer -n 1e6 -o {stem}.{ending}"),
                           check=True)
        os.sync()
        report_heading("With a million particles", "Measured")
        time_steps(gal, stem, arguments.rounds)
        time_files(gal, stem, arguments.rounds)
        time_reading(gal, folder, arguments.rounds)
        time_growth(gal, stem, arguments.rounds)


if __name__ == "__main__":
    main()
