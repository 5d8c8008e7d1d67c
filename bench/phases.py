"""Profiles the course case with gprof, and sums the time by the phases of a step."""
import os
import re
import tempfile
from collections import Counter

from setting import ROOT, galsim, output_of, quoted, saved_theta

PROFILED = ROOT / "build/profile"
RUNS = 40  # gprof takes only 100 samples a second
# A function belongs to the first phase that matches the path of its object file.
PHASES = {"build": r"src/tree/|sort|masses", "walk": r"walk_kernel",
          "lists": r"group_kernel|barnes_hut", "kernel": r"p2p_kernel",
          "series": r"series_kernel",
          "update": r"src/integrators/", "other": r""}


def phase_of_symbols() -> dict[str, str]:
    phases: dict[str, str] = {}
    for path in sorted(PROFILED.rglob("*.o")):
        name = str(path.relative_to(PROFILED))
        phase = next(phase for phase, pattern in PHASES.items() if re.search(pattern, name))
        for line in output_of(f"nm --defined-only {quoted(path)}").splitlines():
            if phase != "other":
                phases[line.split()[-1]] = phase
    return phases


def seconds_by_phase(theta: float) -> dict[str, float]:
    """Leaves gprof's own output in build/profile/gprof.txt."""
    program = PROFILED / "galsim"
    with tempfile.TemporaryDirectory() as folder:
        for run in range(RUNS):
            output_of(galsim(5000, 100, theta, program=program), folder)
            os.rename(f"{folder}/gmon.out", f"{folder}/gmon.{run}")
        samples = " ".join(f"gmon.{run}" for run in range(RUNS))
        gprof = f"gprof --brief {quoted(program)} {samples}"
        (PROFILED / "gprof.txt").write_text(output_of(gprof, folder))
        flat = output_of(f"{gprof} --flat-profile --no-demangle", folder)

    phases = phase_of_symbols()
    hundredths: Counter[str] = Counter()
    for words in map(str.split, flat.splitlines()):
        if words and words[0][0].isdigit():
            hundredths[phases.get(words[-1], "other")] += round(100 * float(words[2]))
    return {phase: hundredths[phase] / 100 for phase in PHASES}


if __name__ == "__main__":
    seconds = seconds_by_phase(saved_theta())
    for line in (PROFILED / "gprof.txt").read_text().splitlines()[:17]:
        print(line.replace("galsim::", "").replace("(anonymous namespace)::", "")[:120])
    print(f"\nBy phase, over {RUNS} runs (all of it is in build/profile/gprof.txt):")
    for phase, time in seconds.items():
        print(f"  {phase:<8}{time:6.2f} s {100 * time / sum(seconds.values()):5.1f}%")
