"""Writes the hand-ins' timings from the report's data, and rounds numbers for the tables."""
import json
import math
from typing import Any

from setting import ROOT

Record = dict[str, Any]


def saved(part: str) -> Record:
    record: Record = json.loads((ROOT / f"report/data/{part}.json").read_text())
    return record


def digits(value: float, count: int = 3) -> str:
    """To that many significant digits, without an exponent."""
    value = float(f"{value:.{count}g}")
    return f"{value:.{max(0, count - 1 - math.floor(math.log10(value)))}f}"


def seconds_text(seconds: float) -> str:
    return f"{digits(seconds * 1e3)} ms" if seconds < 0.1 else f"{digits(seconds)} s"


def course_seconds(seconds: float) -> str:
    """One rounding for every place that gives a time of the course case."""
    return f"{seconds:.3f}"


def error_text(error: float, decimals: int = 1) -> str:
    return f"{error:.{decimals}e}".replace("e-0", "e-").replace("e+0", "e") if error else "0"


def thread_counts(record: Record) -> list[str]:
    """Those that the tables show: one, and one for each core."""
    return [str(count) for count in sorted({1, record["machine"]["cores"]})]


def thread_headings(record: Record) -> list[str]:
    return ["1 thread" if n == "1" else f"{n} threads" for n in thread_counts(record)]


def best_threads(course: Record) -> str:
    """The fastest of the counts that do not exceed the cores."""
    seconds: dict[str, float] = course["tree"]["seconds"]
    return min((time, n) for n, time in seconds.items() if int(n) <= course["machine"]["cores"])[1]


def course_programs(course: Record) -> list[Record]:
    """The trees and then the direct sums, with ours first in each."""
    programs = [course["tree"], course["direct"], *course["peers"]]
    return sorted(programs, key=lambda program: bool(program["theta"] == 0))


def conditions(record: Record) -> str:
    return ("{cpu}, {cores} cores; {compiler} with `{flags}`.".format(**record["machine"])
            + f"\nEach time is {record['method']}.")


def main() -> None:
    course = saved("best")
    tree = course["tree"]
    for path, threads in (("best_timing.txt", best_threads(course)),
                          ("report/data/best_timing_one_thread.txt", "1")):
        (ROOT / path).write_text(f"{course_seconds(tree['seconds'][threads])}\n"
                                 f"{course['machine']['cpu']}\n{tree['theta']}\n")
    print("wrote best_timing.txt")


if __name__ == "__main__":
    main()
