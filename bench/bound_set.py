"""The time to find a bound set, in force evaluations: bound_set.py [PARTICLES]."""
import sys
import time
from typing import Callable

import numpy as np

import galsim_nbody as gn


def seconds(call: Callable[[], object]) -> float:
    """The least processor time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def stripped(count: int, lost: float) -> gn.Particles:
    """A Hernquist sphere on a circular orbit, whose outer stars have spread along that orbit."""
    stars = gn.generate("hernquist", count)
    radii = np.linalg.norm(stars.positions, axis=1)
    edge = np.quantile(radii, 1 - lost)
    angles = np.where(radii > edge, np.random.default_rng(1).normal(size=count), 0)
    outwards = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    # The remnant's stars are slowed, so that it stays bound without the mass that it has lost.
    stars.velocities[radii <= edge] *= 0.7
    stars.positions += 400 * outwards
    stars.velocities += 10 * np.cross([0, 0, 1], outwards)
    return stars


def main() -> None:
    count = int(float(sys.argv[1])) if len(sys.argv) > 1 else 1_000_000
    print("| System | Bound share of the mass | Forces (s) | Bound set (s) | Ratio |")
    print("| --- | --- | --- | --- | --- |")
    for name, stars in [("galaxy", gn.generate("galaxy", count)),
                        ("Hernquist sphere", gn.generate("hernquist", count)),
                        ("the same, half of it in tails", stripped(count, 0.5))]:
        share = stars.masses[gn.bound(stars)].sum() / stars.masses.sum()
        forces = seconds(lambda: gn.accelerations(stars, threads=1))
        bound = seconds(lambda: gn.bound(stars, threads=1))
        print(f"| {name} | {share:.3f} | {forces:.2f} | {bound:.2f} | {bound / forces:.1f} |",
              flush=True)


if __name__ == "__main__":
    main()
