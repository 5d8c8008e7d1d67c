"""Measures galsim on the course case (5000 stars, 100 steps, the whole process), and beyond."""
import argparse
import itertools
import json
import math
import re
import tempfile
from pathlib import Path
from typing import Iterator

from setting import (BUILD, ROOT, galaxy, galsim, machine, make_galaxy, output_of, quoted,
                     saved_theta)
from timing import in_turn, report

Row = tuple[str, str, str]  # what, measured, target


def against_peer(options: argparse.Namespace, method: str, theta: float, peer_theta: float,
                 target: str) -> Iterator[Row]:
    commands = {f"ours {threads}": galsim(5000, 100, theta, threads) for threads in (1, 2, 16)}
    if options.peer:
        for threads in (1, 2):
            commands[f"peer {threads}"] = options.peer.format(
                case=f"5000 {quoted(galaxy(5000))} 100 1e-5", theta=peer_theta, threads=threads)
    time = {name: runs.median for name, runs in in_turn(commands, options.rounds).items()}
    for threads in (1, 2):
        ours, peer = time[f"ours {threads}"], time.get(f"peer {threads}")
        ratio = f", {peer / ours:.2f} times the peer's {peer:.3f} s" if peer else ""
        yield (f"{method}, theta {theta}, {threads} thread(s)", f"{ours:.3f} s{ratio}",
               target if peer else "")
    yield (f"{method}, speed on 2 threads against 1", f"{time['ours 1'] / time['ours 2']:.2f}",
           "1.8")
    yield (f"{method}, time on 16 threads against 2", f"{time['ours 16'] / time['ours 2']:.2f}",
           "at most 2")


def growth(theta: float) -> Iterator[Row]:
    small, large, steps = 10**5, 10**6, 5
    with tempfile.TemporaryDirectory() as folder:
        commands = {}
        for count in (small, large):
            case = f"{quoted(ROOT / 'galsim')} {count} {quoted(make_galaxy(count, folder))}"
            for length in (1, 1 + steps):
                commands[f"{count} {length}"] = f"{case} {length} 1e-7 {theta} 0 1"
        runs = in_turn(commands, 3)
    step = {count: (runs[f"{count} {1 + steps}"].median - runs[f"{count} 1"].median) / steps
            for count in (small, large)}
    n_log_n = large * math.log(large) / (small * math.log(small))
    yield ("tree, one step at N = 1e6 against 1e5",
           f"{step[large]:.3f} s, {step[large] / step[small]:.1f} times", f"N log N: {n_log_n:.0f}")
    yield ("tree, peak bytes a particle at N = 1e6",
           f"{runs[f'{large} {1 + steps}'].peak_bytes / large:.0f}", "at most 200")


def interactions() -> Iterator[Row]:
    printed = output_of(f"{quoted(BUILD / 'interactions')} --benchmark_format=json")
    for case in json.loads(printed)["benchmarks"]:
        yield (f"{case['name'].replace('/', ', ')}, interactions a second",
               f"{case['interactions'] / 1e9:.2f}e9, of {case['at_best/s'] / 1e9:.2f}e9 at best",
               "")


def rewrite_table(page: Path, rows: list[Row], rounds: int) -> None:
    lines = ["{cpu}, {cores} cores; {compiler} with `{flags}`.".format(**machine())
             + f" Input `{galaxy(5000).name}`; medians of {rounds} runs.", "",
             "| What | Measured | Target |", "| --- | --- | --- |"]
    lines += [f"| {' | '.join(row)} |" for row in rows]
    page.write_text(re.sub(r"(?s)(?<=<!-- make figures -->\n).*(?=<!-- end -->)",
                           lambda _: "\n".join(lines) + "\n", page.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--theta", type=float, default=saved_theta())
    parser.add_argument("--peer", help="a command line with {case}, {theta} and {threads}")
    parser.add_argument("--peer-theta", type=float, default=0.255)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--page", type=Path, help="a Markdown page whose table is rewritten")
    options = parser.parse_args()
    rows = []
    for row in itertools.chain(
            against_peer(options, "tree", options.theta, options.peer_theta, "15"),
            against_peer(options, "direct", 0, 0, "2.2"), growth(options.theta), interactions()):
        report(*row)
        rows.append(row)
    if options.page:
        rewrite_table(options.page, rows, options.rounds)


if __name__ == "__main__":
    main()
