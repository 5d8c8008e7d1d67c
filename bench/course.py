"""Measures galsim on the course case: 5000 stars, 100 steps, the whole process."""
import argparse
import math
import os
import subprocess
import tempfile

from timing import in_turn, report


def against_peer(options: argparse.Namespace, method: str, theta: str, peer_theta: str,
                 target: str) -> None:
    case = f"5000 {options.input} 100 1e-5"
    commands = {f"ours {threads}": f"{options.galsim} {case} {theta} 0 {threads}"
                for threads in (1, 2, 16)}
    if options.peer:
        for threads in (1, 2):
            commands[f"peer {threads}"] = options.peer.format(case=case, theta=peer_theta,
                                                              threads=threads)
    time = {name: runs.median for name, runs in in_turn(commands, options.rounds).items()}
    for threads in (1, 2):
        ours, peer = time[f"ours {threads}"], time.get(f"peer {threads}")
        ratio = f", {peer / ours:.2f} times the peer's {peer:.3f} s" if peer else ""
        report(f"{method}, theta {theta}, {threads} thread(s)", f"{ours:.3f} s{ratio}",
               target if peer else "")
    report(f"{method}, speed on 2 threads against 1", f"{time['ours 1'] / time['ours 2']:.2f}",
           "1.8")
    report(f"{method}, time on 16 threads against 2", f"{time['ours 16'] / time['ours 2']:.2f}",
           "at most 2")


def growth(options: argparse.Namespace) -> None:
    small, large, steps = 10**5, 10**6, 5
    with tempfile.TemporaryDirectory() as folder:
        commands = {}
        for count in (small, large):
            subprocess.run([options.make_data, str(count), f"{folder}/{count}.gal"], check=True)
            for length in (1, 1 + steps):
                commands[f"{count} {length}"] = (f"{options.galsim} {count} {folder}/{count}.gal "
                                                 f"{length} 1e-7 {options.theta} 0 1")
        runs = in_turn(commands, 3)
    step = {count: (runs[f"{count} {1 + steps}"].median - runs[f"{count} 1"].median) / steps
            for count in (small, large)}
    n_log_n = large * math.log(large) / (small * math.log(small))
    report("tree, one step at N = 1e6 against 1e5",
           f"{step[large]:.3f} s, {step[large] / step[small]:.1f} times", f"N log N: {n_log_n:.0f}")
    report("tree, peak bytes a particle at N = 1e6",
           f"{runs[f'{large} {1 + steps}'].peak_bytes / large:.0f}", "at most 200")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for path in ("galsim", "make_data", "input"):
        parser.add_argument(path, type=os.path.abspath)
    parser.add_argument("--theta", required=True)
    parser.add_argument("--peer", help="a command line with {case}, {theta} and {threads}")
    parser.add_argument("--peer-theta", default="0.255")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    against_peer(options, "tree", options.theta, options.peer_theta, "15")
    against_peer(options, "direct", "0", "0", "2.2")
    growth(options)


if __name__ == "__main__":
    main()
