"""Times whole processes in turn, so that a drifting machine treats them all alike."""
import os
import shlex
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from typing import Callable, Mapping, Optional

OwnTime = Callable[[str], float]


@dataclass
class Runs:
    """Every run of one command."""

    seconds: list[float] = field(default_factory=list)
    peak_bytes: int = 0
    output: str = ""  # of the latest run

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


def run_once(command: str, folder: str, runs: Runs, own_time: Optional[OwnTime] = None) -> None:
    """Runs a command line, without a shell, and adds it to `runs`.

    With `own_time`, the time is what that reads from the output, not that of the process.
    """
    start = time.perf_counter()
    with subprocess.Popen(shlex.split(command), cwd=folder, stdout=subprocess.PIPE,
                          text=True) as process:
        assert process.stdout is not None
        runs.output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        runs.seconds.append(time.perf_counter() - start)
        process.returncode = status
    if status != 0:
        raise SystemExit(f"this failed: {command}")
    runs.peak_bytes = max(runs.peak_bytes, usage.ru_maxrss * 1024)
    if own_time:
        runs.seconds[-1] = own_time(runs.output)


def in_turn(commands: Mapping[str, str], rounds: int,
            own_time: Optional[OwnTime] = None) -> dict[str, Runs]:
    """Runs each command once a round, in a scratch folder."""
    results = {name: Runs() for name in commands}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(rounds):
            for name, command in commands.items():
                run_once(command, folder, results[name], own_time)
    return results


def last_word(output: str) -> float:
    """The seconds that a peer prints last, so that converting its files is not timed."""
    return float(output.split()[-1])


def report(*cells: str) -> None:
    """Prints a row of a Markdown table at once, so that a long benchmark shows its progress."""
    print(f"| {' | '.join(cells)} |", flush=True)


def report_heading(*titles: str) -> None:
    print()
    report(*titles)
    report(*["---"] * len(titles))
