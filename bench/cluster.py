"""Measures gal under mpirun, on this machine and with one thread a rank."""
import argparse
import math
import os
import re
import subprocess
import tempfile

from timing import in_turn, report, report_heading

# Shared memory and loopback only, for MPICH and for Open MPI.
LOOPBACK = {"UCX_TLS": "self,sm", "HYDRA_IFACE": "lo", "OMPI_MCA_btl": "self,vader",
            "OMPI_MCA_pml": "ob1", "OMPI_MCA_oob_tcp_if_include": "lo",
            "OMPI_MCA_rmaps_base_oversubscribe": "1"}
FIXED_STEPS = "--dt 0.01 --softening 1e-3 --steps"

Facts = dict[str, float]


def facts_in(summary: str) -> Facts:
    return {name: float(value) for name, value in re.findall(r"^(\D+?) +(-?\d\S*)$", summary, re.M)}


def model(few: Facts, many: Facts, large: Facts, seconds_per_work: float) -> None:
    """Carries the counts on to 1,000 ranks of a million particles.

    `few` and `many` are of small ranks, and `large` of as few with a million particles each. The
    growth from few to many is charged twice: as a factor, for the neighbours that a rank gains,
    and as an amount for every further rank. No credit is taken for transfers beside the forces.
    """
    ranks, bytes_per_second, seconds_per_message = 1000, 5e9, 2e-6

    def scaled(name: str) -> float:
        per_rank = max(0.0, many[name] - few[name]) / (many["ranks"] - few["ranks"])
        return large[name] * max(1.0, many[name] / few[name]) + per_rank * (ranks - many["ranks"])

    forces = large["force work"] / large["imbalance"] * seconds_per_work
    sent, messages = scaled("bytes sent"), scaled("messages sent")
    hops = many["message rounds"] * 2 * math.log2(ranks)
    parts = {"forces": forces, "waiting for the busiest rank": forces * (many["imbalance"] - 1),
             "overhead work": scaled("overhead work") * seconds_per_work,
             f"sending {sent / 1e6:.0f} MB": sent / bytes_per_second,
             f"{messages:.0f} messages, {hops:.0f} hops": (messages + hops) * seconds_per_message}
    report_heading("Part of a step, in the model", "Time", "Share")
    for name, seconds in parts.items():
        report(name, f"{seconds:.3f} s", f"{seconds / sum(parts.values()):.1%}")


class Bench:
    def __init__(self, gal: str, mpirun: str, folder: str) -> None:
        self.gal, self.mpirun, self.folder = gal, mpirun, folder

    def output(self, command: str) -> str:
        return subprocess.run(command.split(), check=True, capture_output=True, text=True).stdout

    def generate(self, count: int) -> str:
        file = f"{self.folder}/{count}.hdf5"
        self.output(f"{self.gal} generate plummer -n {count} -o {file}")
        return file

    def run(self, ranks: int, arguments: str, wrapper: str = "") -> str:
        return (f"{self.mpirun} -n {ranks} {wrapper} {self.gal} run {arguments} --threads 1 "
                f"-o {self.folder}/end.hdf5")

    def speed_up(self, what: str, arguments: str, rounds: int) -> Facts:
        """Returns the summary of two ranks."""
        runs = in_turn({str(ranks): self.run(ranks, arguments) for ranks in (1, 2)}, rounds)
        one, two = runs["1"], runs["2"]
        report(what, f"{one.median:.2f} s on one rank, and {two.median:.2f} s on two")
        drifts = (f"{facts_in(each.output)['energy drift']:.1e}" for each in (one, two))
        report("Their energy drifts", " and ".join(drifts))
        return facts_in(two.output)

    def counts(self, ranks: int, each: int) -> Facts:
        """Of the busiest rank in the sixth step, by when the cuts have settled."""
        arguments = f"{self.generate(ranks * each)} {FIXED_STEPS} 6"
        return facts_in(self.output(self.run(ranks, arguments)))

    def peak_bytes(self, ranks: int, count: int) -> int:
        """Of the largest rank."""
        peaks = f"{self.folder}/{count}.{ranks}.peaks"
        self.output(self.run(ranks, f"{self.generate(count)} {FIXED_STEPS} 1",
                             f"/usr/bin/time -a -o {peaks} -f %M"))
        with open(peaks, encoding="ascii") as lines:
            return 1024 * max(map(int, lines))

    def memory(self) -> None:
        one, most = (self.peak_bytes(ranks, 4 * 10**6) - self.peak_bytes(ranks, 8)
                     for ranks in (1, 8))
        report("Memory for 4 million particles, above an idle process",
               f"{one / 1e6:.0f} MB on one rank, and {most / 1e6:.0f} MB on the largest of 8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal")
    parser.add_argument("--mpirun", default="mpirun")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    os.environ.update(LOOPBACK)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(os.path.abspath(options.gal), options.mpirun, folder)
        steps = 16
        report_heading("On ranks", "Measured")
        pair = bench.speed_up(f"500,000 particles for {steps} steps",
                              f"{bench.generate(500000)} {FIXED_STEPS} {steps}", options.rounds)
        bench.memory()
        few, many, large = bench.counts(8, 50000), bench.counts(64, 50000), bench.counts(8, 10**6)
        names = "bytes sent", "messages sent", "overhead work", "force work", "imbalance"
        report_heading("Ranks × particles", *map(str.capitalize, names))
        for size, facts in ("8 × 50,000", few), ("64 × 50,000", many), ("8 × 1,000,000", large):
            report(size, *(f"{facts[name]:.3g}".replace("e+0", "e") for name in names))
        work = (steps + 1) * (pair["force work"] + pair["overhead work"])
        model(few, many, large, pair["seconds in forces"] / work)


if __name__ == "__main__":
    main()
