"""Strong and weak scaling of the direct sum and the tree, and the N at which the tree wins.

Runs Copenhagen's two simulators, and writes tables (Markdown and CSV) and plots to a folder.
"""
import argparse
import csv
import math
import os
import subprocess
import tempfile
from dataclasses import dataclass
from typing import Optional

from matplotlib.figure import Figure

from timing import in_turn

PROGRAMS = {"direct sum": "nbody", "tree": "nbody-bh"}


@dataclass(frozen=True)
class Run:
    method: str
    count: int
    threads: int


def work(method: str, count: int) -> float:
    return count * (count if method == "direct sum" else math.log2(count))


def count_for_more_work(method: str, count: int, factor: int) -> int:
    """The N whose work is `factor` times that of `count`."""
    low, high = count, count * factor
    while low < high:
        middle = (low + high) // 2
        if work(method, middle) < factor * work(method, count):
            low = middle + 1
        else:
            high = middle
    return low


def seconds_per_step(runs: list[Run], options: argparse.Namespace) -> dict[Run, float]:
    """Small systems take more steps, so that the clock has something to measure."""
    steps = {run: max(2, 200_000_000 // (run.count * min(run.count + 300, 5000))) for run in runs}
    programs = os.path.abspath(options.programs)
    with tempfile.TemporaryDirectory() as folder:
        for count in {run.count for run in runs}:
            subprocess.run([f"{programs}/genparticles", str(count), f"{folder}/{count}"],
                           check=True, stdout=subprocess.DEVNULL)
        commands = {str(run): f"env OMP_NUM_THREADS={run.threads} {programs}/{PROGRAMS[run.method]}"
                              f" {folder}/{run.count} /dev/null {steps[run]} {options.theta}"
                    for run in runs}
        times = in_turn(commands, options.rounds, float)
    return {run: times[str(run)].median / steps[run] for run in runs}


def write_table(path: str, title: str, rows: list[list[str]], note: str = "") -> None:
    with open(path + ".csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    lines = ["| " + " | ".join(row) + " |" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])]
    text = "\n".join([f"## {title}", "", *lines, "", note]).rstrip() + "\n"
    with open(path + ".md", "w", encoding="utf-8") as file:
        file.write(text)
    print(text, flush=True)


def study_threads(kind: str, options: argparse.Namespace) -> None:
    """Strong scaling keeps N. Weak scaling keeps the work for each thread."""
    strong = kind == "strong"
    threads = sorted({1, *options.threads})
    series = {method: [Run(method, count if strong else count_for_more_work(method, count, t), t)
                       for t in threads]
              for method, count in zip(PROGRAMS, (options.direct_n, options.tree_n))}
    seconds = seconds_per_step([run for runs in series.values() for run in runs], options)

    rows = [["method", "threads", "N", "seconds a step", "speed-up", "efficiency"]]
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(threads, threads, ":", color="grey", label="ideal")
    for method, runs in series.items():
        gains = [seconds[runs[0]] / seconds[run] * (1 if strong else run.threads) for run in runs]
        rows += [[method, str(run.threads), str(run.count), f"{seconds[run]:.4g}", f"{gain:.2f}",
                  f"{gain / run.threads:.2f}"] for run, gain in zip(runs, gains)]
        label = f"{method}, N {'=' if strong else 'from'} {runs[0].count}"
        axes.plot(threads, gains, "o-", label=label)
    title = f"{kind.capitalize()} scaling"
    axes.set(title=title, xlabel="threads", xticks=threads,
             ylabel="speed-up" if strong else "scaled speed-up")
    axes.legend()
    figure.savefig(f"{options.output}/{kind}.png", dpi=150)
    write_table(f"{options.output}/{kind}", title, rows)


def crossing(counts: list[int], ratios: list[float]) -> Optional[float]:
    """Where the direct sum's time over the tree's last rises through 1, on logarithmic axes."""
    behind = [k for k, ratio in enumerate(ratios) if ratio <= 1]
    if not behind or behind[-1] + 1 == len(counts):
        return None
    k = behind[-1]
    share = math.log(ratios[k]) / math.log(ratios[k] / ratios[k + 1])
    return counts[k] * math.pow(counts[k + 1] / counts[k], share)


def study_crossover(options: argparse.Namespace) -> None:
    counts = [125 * 2**k for k in range(9)]
    seconds = seconds_per_step([Run(method, n, 1) for n in counts for method in PROGRAMS], options)
    direct, tree = ([seconds[Run(method, n, 1)] for n in counts] for method in PROGRAMS)
    found = crossing(counts, [d / t for d, t in zip(direct, tree)])

    title = f"Direct sum and tree (theta {options.theta}), one thread"
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for method, times in zip(PROGRAMS, (direct, tree)):
        axes.loglog(counts, times, "o-", label=method)
    note = "One method is the faster at every N here."
    if found:
        axes.axvline(found, linestyle=":", color="grey", label=f"N = {round(found, -1):.0f}")
        note = f"The tree overtakes the direct sum at about N = {round(found, -1):.0f}."
    axes.set(title=title, xlabel="N", ylabel="seconds a step")
    axes.legend()
    figure.savefig(f"{options.output}/crossover.png", dpi=150)
    rows = [[str(n), f"{d:.4g}", f"{t:.4g}"] for n, d, t in zip(counts, direct, tree)]
    write_table(f"{options.output}/crossover", title,
                [["N", "direct sum, seconds a step", "tree, seconds a step"], *rows], note)


def main() -> None:
    cores = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", help="build/courses/copenhagen")
    parser.add_argument("output", help="a folder for the tables and plots")
    parser.add_argument("--threads", nargs="+", type=int,
                        default=[2**k for k in range(cores.bit_length())] + [cores])
    parser.add_argument("--direct-n", type=int, default=15000, help="N on one thread")
    parser.add_argument("--tree-n", type=int, default=100000, help="N on one thread")
    parser.add_argument("--theta", type=float, default=0.5)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if min(*options.threads, options.rounds) < 1 or min(options.direct_n, options.tree_n) < 2:
        parser.error("threads and rounds must be 1 or more, and N 2 or more")

    os.makedirs(options.output, exist_ok=True)
    study_threads("strong", options)
    study_threads("weak", options)
    study_crossover(options)
    print(f"The tables and plots are in {options.output}/")


if __name__ == "__main__":
    main()
