"""Measures parts of the report, and saves each in report/data/."""
import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import Callable

import course
import phases
import theta as tolerance
from publish import saved
from setting import (BUILD, CORES, ROOT, galaxy, galsim, machine, make_galaxy, pos_maxdiff, quoted,
                     supported_isas)
from timing import in_turn

Part = dict[str, object]
LADDER_THETA = 0.25  # where both the textbook program and ours keep within the course's tolerance


def best_theta() -> float:
    return float(saved("best")["tree"]["theta"])


def textbook(flags: str, path: Path, steps: int, method: object) -> str:
    return f"{quoted(BUILD / f'textbook-{flags}')} {quoted(path)} {steps} {method}"


def variant(path: Path, steps: int, theta: float, settings: str = "", isa: str = "") -> str:
    return (f"env GALSIM_ISA={isa} {quoted(BUILD / 'variant')} {quoted(path)} {steps} {theta} "
            f"{settings}")


def printed_values(output: str) -> dict[str, float]:
    """A program prints named values, of which the last is its interactions for each star."""
    *named, last = map(str.split, output.splitlines())
    return {name: float(value) for name, value in named} | {"interactions": float(last[1])}


def time_steps(commands: dict[str, str], rounds: int) -> dict[str, dict[str, float]]:
    """What each program prints, from its quickest run: disturbances only ever add time."""
    results = in_turn(commands, rounds, lambda output: printed_values(output)["seconds"])
    return {name: printed_values(runs.output) | {"seconds": min(runs.seconds)}
            for name, runs in results.items()}


def accuracy() -> Part:
    count, steps = tolerance.COUNT, tolerance.STEPS
    ours = [0.02, 0.03, 0.05, 0.07] + [k / 100 for k in range(10, 51, 2)]
    return {"input": galaxy(count).name, "direct": tolerance.error_at(0),
            "ours": [(theta, tolerance.error_at(theta)) for theta in ours],
            "textbook": [(theta, pos_maxdiff(textbook("O3", galaxy(count), steps, theta), count))
                         for theta in (0.15, 0.2, LADDER_THETA, 0.3, 0.4, 0.5)],
            "window": {str(theta): pos_maxdiff(galsim(500, steps, theta), 500)
                       for theta in (0.1, 0.4)}}


def ladder() -> Part:
    path, steps, rounds = galaxy(5000), 11, 9
    wider = supported_isas()[1:]

    def ours(settings: str, isa: str = "") -> str:
        return variant(path, steps, LADDER_THETA, settings, isa)

    tree = {flags: textbook(flags, path, 3 if flags == "O0" else steps, LADDER_THETA)
            for flags in ("O0", "O3", "native")}
    tree |= {"arena": ours("series 0 bits 64 bunch 1 leaf 1 group 1", "baseline"),
             "groups": ours("series 0 bits 64 bunch 1 leaf 1", "baseline"),
             "leaves": ours("series 0 bits 64 bunch 1", "baseline"),
             "bunches": ours("series 0 bits 64", "baseline"), "float": ours("series 0", "baseline")}
    tree |= {isa: ours("series 0", isa) for isa in wider}
    tree |= {"series": ours(""), "threads": ours(f"threads {CORES}")}

    direct = {"all": textbook("O3", path, 3, "all"), "pairs": textbook("O3", path, 3, "pairs"),
              "tiles": variant(path, steps, 0, isa="baseline")}
    direct |= {isa: variant(path, steps, 0, isa=isa) for isa in wider}
    direct |= {"threads": variant(path, steps, 0, f"threads {CORES}")}

    others = ("", "leaf 1", "leaf 32", "group 8", "bunch 1", "bits 64")
    return {"input": path.name, "theta": LADDER_THETA, "steps": steps, "rounds": rounds,
            "isa": supported_isas()[-1], "tree": time_steps(tree, rounds),
            "direct": time_steps(direct, rounds),
            "settings": time_steps({name or "kept": ours(name) for name in others}, rounds)}


def scaling() -> Part:
    counts = [1000, 2000, 5000, 10**4, 2 * 10**4, 5 * 10**4, 10**5, 2 * 10**5, 5 * 10**5, 10**6]
    theta, steps, rounds = best_theta(), 3, 3
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: make_galaxy(count, folder) for count in counts}
        tree = {str(count): variant(paths[count], steps, theta) for count in counts}
        direct = {str(count): variant(paths[count], steps, 0) for count in counts[:6]}
        return {"theta": theta, "steps": steps, "rounds": rounds, "tree": time_steps(tree, rounds),
                "direct": time_steps(direct, rounds)}


def profile() -> Part:
    theta = best_theta()
    return {"theta": theta, "runs": phases.RUNS, "seconds": phases.seconds_by_phase(theta)}


def main() -> None:
    parts: dict[str, Callable[[], Part]] = {
        "accuracy": accuracy, "best": lambda: course.measure(options), "ladder": ladder,
        "scaling": scaling, "profile": profile}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    course.add_options(parser)
    options = parser.parse_args()
    for name in options.parts:
        start = time.monotonic()
        part = {"machine": machine()} | parts[name]()
        (ROOT / f"report/data/{name}.json").write_text(json.dumps(part, indent=1) + "\n")
        print(f"measured {name} in {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main()
