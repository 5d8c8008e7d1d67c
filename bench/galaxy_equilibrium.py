"""Runs the model `galaxy` for 1 Gyr with default settings, and checks that it stays as it was."""
import argparse
import sys
import time

import numpy as np

import galsim_nbody as gn

PARTS = {"halo": 1, "disc": 2, "bulge": 3}
SECONDS_PER_GYR = 365.25e9 * 86400
RADIUS_BOUND, THICKNESS_BOUND = 0.05, 0.2
LEAST_FOR_THICKNESS = 1_000_000  # with fewer, the halo's heavy particles heat the disc


def measure(galaxy: gn.Particles) -> dict[str, float]:
    """Within a part the masses are equal, so a median holds half of its mass."""
    centre = np.median(galaxy.positions[galaxy.types == PARTS["bulge"]], axis=0)
    parts = {name: galaxy.positions[galaxy.types == kind] - centre for name, kind in PARTS.items()}
    sizes = {name: np.median(np.linalg.norm(part, axis=1)) for name, part in parts.items()}
    x, y, z = parts["disc"].T
    bar = abs(np.mean(np.exp(2j * np.arctan2(y, x))[np.hypot(x, y) < sizes["disc"]]))
    return sizes | {"thickness": np.median(abs(z)), "rms z": np.std(z), "bar": bar,
                    "offset": float(np.linalg.norm(centre))}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=float, default=1e6, help="the number of particles")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()

    galaxy = gn.generate("galaxy", int(options.n), seed=options.seed)
    assert galaxy.units is not None
    gyr = SECONDS_PER_GYR / galaxy.units.time
    start, began = measure(galaxy), time.process_time()
    print("The half-mass radii and heights, in kpc; and the amplitude of m = 2 in the inner disc")
    print(f"{'Gyr':>5}", *(f"{name:>9}" for name in start), f"{'CPU s':>7}")
    for particles in gn.Simulation(galaxy, threads=options.threads).snapshots(gyr, gyr / 8):
        now = measure(particles)
        print(f"{particles.time / gyr:5.3f}", *(f"{value:9.4f}" for value in now.values()),
              f"{time.process_time() - began:7.0f}", flush=True)

    bounds = dict.fromkeys(PARTS, RADIUS_BOUND)
    if options.n >= LEAST_FOR_THICKNESS:
        bounds |= {"thickness": THICKNESS_BOUND, "rms z": THICKNESS_BOUND}
    changes = {name: now[name] / start[name] - 1 for name in bounds}
    for name, bound in bounds.items():
        print(f"{name} changed by {changes[name]:+.1%}, and may by {bound:.0%}")
    return int(any(abs(changes[name]) > bound for name, bound in bounds.items()))


if __name__ == "__main__":
    sys.exit(main())
