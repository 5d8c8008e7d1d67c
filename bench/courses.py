"""Times the courses' programs beside other programs with the same command lines."""
import argparse
import json
import os
import random
import re
import subprocess
import tempfile
from dataclasses import dataclass
from typing import Callable

from publish import seconds_text
from timing import in_turn, report, report_heading

GATECH = "benchmark -n 1000000 -q 10000 -t 0.1 -u {threads}"


def last_number(output: str) -> float:
    return float(re.findall(r"\d+\.\d+", output)[-1])


def json_field(key: str) -> Callable[[str], float]:
    return lambda output: float(json.loads(output)[key])


@dataclass
class Case:
    course: str
    title: str
    command: str
    own_time: Callable[[str], float] = last_number


CASES = [
    Case("copenhagen", "Copenhagen, `nbody`: one step of 10,000", "nbody {inputs}/10000 /dev/null"),
    Case("copenhagen", "Copenhagen, `nbody-bh`: one step of 100,000",
         "nbody-bh {inputs}/100000 /dev/null"),
    Case("gatech", "Georgia Tech, `benchmark`: a tree of a million", GATECH,
         json_field("time_setup")),
    Case("gatech", "Georgia Tech, `benchmark`: 10,000 queries", GATECH, json_field("time_queries")),
    Case("sudparis", "SudParis, `nbody_brute_force 3000 2`", "nbody_brute_force 3000 2"),
    Case("sudparis", "SudParis, `nbody_barnes_hut 3000 2`", "nbody_barnes_hut 3000 2"),
    Case("austin", "Austin, `nbody`: three steps of 100,000",
         "nbody -i {inputs}/austin -o /dev/null -s 3 -t 0.5 -d 0.005"),
]


def write_inputs(programs: str, folder: str) -> None:
    for count in ("10000", "100000"):
        subprocess.run([f"{programs}/copenhagen/genparticles", count, f"{folder}/{count}"],
                       check=True, stdout=subprocess.DEVNULL)
    generator = random.Random(1)
    with open(f"{folder}/austin", "w", encoding="ascii") as file:
        print(100000, file=file)
        for index in range(100000):
            print(index, *(generator.uniform(0, 4) for _ in range(3)), 0, 0, file=file)


def measure(case: Case, folders: dict[str, str], inputs: str, threads: int, rounds: int) -> None:
    """Austin's program gets ranks of one thread each, where the others get threads."""
    ranked = case.course == "austin"
    os.environ["OMP_NUM_THREADS"] = "1" if ranked else str(threads)
    launcher = f"mpirun -n {threads} " if ranked else ""
    command = case.command.format(inputs=inputs, threads=threads)
    runs = in_turn({who: f"{launcher}{os.path.abspath(folder)}/{command}"
                    for who, folder in folders.items()}, rounds, case.own_time)
    report(case.title + (f", on {threads} cores" if threads > 1 else ""),
           *(seconds_text(runs[who].median) if who in runs else "" for who in ("ours", "peer")))


def main() -> None:
    courses = sorted({case.course for case in CASES})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", help="build/courses")
    for course in courses:
        parser.add_argument(f"--{course}", metavar="DIR", help="a folder with a peer's programs")
    parser.add_argument("--only", nargs="+", choices=courses, default=courses)
    parser.add_argument("--threads", nargs="+", type=int, default=[1])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as inputs:
        write_inputs(options.programs, inputs)
        report_heading("Case", "galsim", "Peer")
        for case in (case for case in CASES if case.course in options.only):
            folders = {"ours": f"{options.programs}/{case.course}"}
            if peer := getattr(options, case.course):
                folders["peer"] = peer
            for threads in options.threads:
                measure(case, folders, inputs, threads, options.rounds)


if __name__ == "__main__":
    main()
