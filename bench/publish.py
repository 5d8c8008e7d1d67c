"""Writes the saved measurements into the README, the figures page and the hand-ins' timings."""
import json
import math
import re
from typing import Any, Iterable

from setting import ROOT

Record = dict[str, Any]
FORCES = ROOT / "bench/forces.json"


def saved(part: str) -> Record:
    record: Record = json.loads((ROOT / f"report/data/{part}.json").read_text())
    return record


def digits(value: float, count: int = 3) -> str:
    """To that many significant digits, without an exponent."""
    value = float(f"{value:.{count}g}")
    return f"{value:.{max(0, count - 1 - math.floor(math.log10(value)))}f}"


def course_seconds(seconds: float) -> str:
    """One rounding for every place that gives a time of the course case."""
    return f"{seconds:.3f}"


def error_text(error: float, decimals: int = 1) -> str:
    return f"{error:.{decimals}e}".replace("e-0", "e-") if error else "0"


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


def table(head: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def conditions(record: Record) -> str:
    return ("{cpu}, {cores} cores; {compiler} with `{flags}`.".format(**record["machine"])
            + f"\nEach time is {record['method']}.")


def course_table(course: Record) -> str:
    rows = ([program["name"], f"tree, theta {program['theta']}" if program["theta"] else "direct",
             error_text(program["error"], 2),
             *(f"{course_seconds(program['seconds'][n])} s" for n in thread_counts(course))]
            for program in course_programs(course))
    return (f"{table(['Program', 'Method', 'Error', *thread_headings(course)], rows)}\n\n"
            f"{conditions(course)} The input is `{course['input']}`.")


def forces_table(forces: Record) -> str:
    head = ["Program", "Setting", "Median error", "99th percentile", *thread_headings(forces),
            "Peak memory"]
    rows = ([row["name"], f"`{row['setting']}`", error_text(row["median_error"]),
             error_text(row["p99_error"]),
             *(f"{digits(row['seconds'][n])} s" for n in thread_counts(forces)),
             f"{row['peak_bytes'] / 1e6:.0f} MB" if "peak_bytes" in row else ""]
            for row in forces["rows"])
    return (f"{table(head, rows)}\n\n{conditions(forces)} N is {forces['count']:,}, "
            f"and the softening {forces['softening']}.")


def large_tree(scaling: Record) -> str:
    return (f"With a million stars, a step of the tree at theta {scaling['theta']} takes "
            f"{digits(scaling['tree']['1000000']['seconds'], 2)} s on one thread,\nand `galsim` "
            f"peaks at {scaling['peak_bytes'] / 1e6:.0f} bytes a star.")


def headlines(course: Record, forces: Record) -> str:
    """Each of our jobs, beside the fastest peer that does the like."""
    rows = []
    for method, label in (("tree", "by tree"), ("direct", "by direct sum")):
        peers = [(peer["seconds"]["1"], peer["name"]) for peer in course["peers"]
                 if (peer["theta"] == 0) == (method == "direct")]
        rows.append([f"5000 stars for 100 steps, {label}",
                     f"{course_seconds(course[method]['seconds']['1'])} s",
                     f"{course_seconds(min(peers)[0])} s, {min(peers)[1]}" if peers else ""])
    ours = [row for row in forces["rows"] if row["name"] == "galsim"]
    for peer in [row for row in forces["rows"] if row not in ours][:2] or [{}]:
        # Our fastest setting whose errors are no larger than the peer's.
        fit = [row for row in ours if all(row[error] <= peer.get(error, math.inf)
                                          for error in ("median_error", "p99_error"))]
        if fit:
            row = min(fit, key=lambda row: float(row["seconds"]["1"]))
            rows.append([f"Forces on {forces['count']:,} particles in 3D", time_and_error(row),
                         f"{time_and_error(peer)}, {peer['name']}" if peer else ""])
    return (f"On one core of an {course['machine']['cpu']}:\n\n"
            + table(["Job", "galsim", "Peer"], rows))


def time_and_error(row: Record) -> str:
    return f"{digits(row['seconds']['1'])} s (99% within {error_text(row['p99_error'])})"


def rewrite(page: str, blocks: dict[str, str]) -> None:
    text = (ROOT / page).read_text()
    for name, block in blocks.items():
        found = re.search(rf"(?s)<!-- bench/publish.py: {name} -->\n(.*?)<!-- end -->", text)
        if not found:
            raise SystemExit(f"{page} has no block named '{name}'")
        text = f"{text[:found.start(1)]}{block}\n\n{text[found.end(1):]}"
    (ROOT / page).write_text(text)


def main() -> None:
    course, forces = saved("best"), json.loads(FORCES.read_text())
    tree = course["tree"]
    for path, threads in (("best_timing.txt", best_threads(course)),
                          ("report/data/best_timing_one_thread.txt", "1")):
        (ROOT / path).write_text(f"{course_seconds(tree['seconds'][threads])}\n"
                                 f"{course['machine']['cpu']}\n{tree['theta']}\n")
    rewrite("README.md", {"headlines": headlines(course, forces)})
    rewrite("docs/figures.md", {"course": course_table(course), "forces": forces_table(forces),
                                "large": large_tree(saved("scaling"))})
    print("wrote best_timing.txt and the figures in README.md and docs/figures.md")


if __name__ == "__main__":
    main()
