"""Times the course case (5000 stars, 100 steps, the whole process) for galsim and its peers."""
import argparse
from typing import Any

from publish import (Record, conditions, course_programs, course_seconds, error_text, thread_counts,
                     thread_headings)
from setting import CORES, galaxy, galsim, machine, pos_maxdiff, quoted
from theta import COUNT as CHECKED_COUNT, STEPS as CHECKED_STEPS, error_at, largest_theta
from timing import in_turn, report, report_heading

COUNT, STEPS = 5000, 100
THREADS = sorted({1, 2, 4, 8, 16, CORES} | {2**k for k in range(CORES.bit_length())})


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("NAME", "THETA", "LINE"),
                        help="LINE has {case} for `N file nsteps dt`, {theta} and {threads}, "
                             "and writes result.gal; THETA is 0 for a direct sum")
    parser.add_argument("--theta", type=float, help="by default the largest that the course allows")
    parser.add_argument("--rounds", type=int, default=9)


def peer_command(line: str, count: int, steps: int, theta: float, threads: int) -> str:
    return line.format(case=f"{count} {quoted(galaxy(count))} {steps} 1e-5", theta=theta,
                       threads=threads)


def measure(options: argparse.Namespace) -> dict[str, Any]:
    """Each program gets its theta, its error, and its seconds by the number of threads."""
    programs: list[dict[str, Any]] = []
    commands: dict[str, str] = {}
    for theta in (options.theta or largest_theta(), 0):
        commands |= {f"{len(programs)} {threads}": galsim(COUNT, STEPS, theta, threads)
                     for threads in THREADS}
        programs.append({"name": "galsim", "theta": theta, "error": error_at(theta), "seconds": {}})
    for name, word, line in options.peer:
        theta = float(word)
        commands |= {f"{len(programs)} {threads}": peer_command(line, COUNT, STEPS, theta, threads)
                     for threads in sorted({1, CORES})}
        error = pos_maxdiff(peer_command(line, CHECKED_COUNT, CHECKED_STEPS, theta, CORES),
                            CHECKED_COUNT)
        programs.append({"name": name, "theta": theta, "error": error, "seconds": {}})
    for key, runs in in_turn(commands, options.rounds).items():
        index, threads = key.split()
        programs[int(index)]["seconds"][threads] = min(runs.seconds)
    return {"input": galaxy(COUNT).name, "method": f"the least of {options.rounds} runs",
            "tree": programs[0], "direct": programs[1], "peers": programs[2:]}


def print_table(course: Record) -> None:
    report_heading("Program", "Method", "Error", *thread_headings(course))
    for program in course_programs(course):
        report(program["name"], f"tree, theta {program['theta']}" if program["theta"] else "direct",
               error_text(program["error"], 2),
               *(f"{course_seconds(program['seconds'][n])} s" for n in thread_counts(course)))
    print(f"\n{conditions(course)} The input is `{course['input']}`.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    print_table({"machine": machine()} | measure(parser.parse_args()))


if __name__ == "__main__":
    main()
