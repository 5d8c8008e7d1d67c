"""Times the force evaluations that whole runs are made of, beside another build of gal, in turn."""
import argparse
import os
import random
import tempfile
from pathlib import Path

from forces import SAMPLE, printed, seconds
from setting import machine, output_of, quoted
from timing import in_turn

# The model, the count, the softening, the accuracy, and how often a process repeats the evaluation.
JOBS = [("plummer", 4000, "0", "1e-3", 20),
        *((model, 20000, "0.05", accuracy, 5)
          for accuracy in ("1e-2", "1e-3") for model in ("plummer", "collision")),
        ("plummer", 10**6, "1e-3", "1e-2", 2), ("plummer", 10**6, "1e-3", "1e-3", 2),
        ("plummer", 10**5, "1e-3", "1e-6", 1)]


def with_own_softenings(table: Path) -> str:
    """Adds a column of softenings from 0.01 to 0.05 to a CSV file."""
    lines = [line for line in table.read_text().splitlines() if not line.startswith("#")]
    draw = random.Random(1).uniform
    rows = [f"{line},{draw(0.01, 0.05)}" for line in lines[1:]]
    table.write_text("\n".join([f"{lines[0]},softening", *rows, ""]))
    return quoted(table)


def compare(name: str, ours: str, other: str, rounds: int) -> None:
    runs = in_turn({"ours": ours, "other": other}, rounds, seconds)
    own, others = runs["ours"].median, runs["other"].median
    error = printed(output_of(f"{ours} --check {SAMPLE}"))[2]
    print(f"| {name} | {own * 1e3:.4g} ms | {error:.1e} | {others * 1e3:.4g} ms "
          f"| {others / own:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("--other", help="the command line of another gal; by default this one")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(f"{machine()['cpu']}, {os.environ.get('GALSIM_ISA', 'widest kernels')}; "
          f"the median of {options.rounds} runs on one thread\n")
    print("| Job | Time | 99th percentile | Beside | Ratio |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        def generate(model: str, count: int, ending: str = "particles") -> Path:
            file = Path(folder, f"{model}.{ending}")
            output_of(f"{options.gal} generate {model} -n {count} --seed {options.seed} "
                      f"-o {quoted(file)}")
            return file

        for model, count, softening, accuracy, repeat in JOBS:
            flags = (f"forces {quoted(generate(model, count))} --softening {softening} "
                     f"--accuracy {accuracy} --repeat {repeat} --threads 1 --json")
            compare(f"{count:,} `{model}`, softening {softening}, at {accuracy}",
                    f"{options.gal} {flags}", f"{options.other or options.gal} {flags}",
                    options.rounds)

        ours = f"{options.gal} forces --repeat 2 --threads 1 --json"
        sphere = f"{ours} {quoted(generate('plummer', 60000))}"
        mixed = with_own_softenings(generate("plummer", 60000, "csv"))
        compare("60,000 with softenings of their own, beside one of 0.03",
                f"{ours} {mixed} --G 1", f"{sphere} --softening 0.03", options.rounds)
        for softening in ("0", "0.03"):
            alone = f"{sphere} --softening {softening}"
            compare(f"60,000 with tidal tensors, softening {softening}, beside no tensors",
                    f"{alone} --tidal {quoted(Path(folder, 'tides.npy'))}", alone, options.rounds)


if __name__ == "__main__":
    main()
