"""Two galaxies like the Milky Way merge: galaxy_merger.py [PARTICLES IN EACH]."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

count = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
pair = gn.combine(gn.generate("galaxy", count), gn.generate("galaxy", count, seed=2),
                  pericentre="20kpc", eccentricity=0.9, separation="200kpc", tilt=(0, np.pi / 3))
states = list(gn.Simulation(pair).snapshots("3Gyr", "100Myr"))
bulges = [[p[(p.types == 3) & (p.extra["system"] == k)] for k in (1, 2)] for p in states]

distances = [np.linalg.norm(gn.centre(a).position - gn.centre(b).position) for a, b in bulges]
figure, (history, *views) = plt.subplots(1, 3, figsize=(11, 3.7), layout="constrained")
history.plot(0.1 * np.arange(len(states)), distances)
history.set(xlabel="time (Gyr)", ylabel="distance between the bulges (kpc)")
for view, k in zip(views, (11, 30)):
    for system in 1, 2:
        stars = states[k][(states[k].types != 1) & (states[k].extra["system"] == system)]
        view.plot(*stars.positions[:, :2].T, ",")
    view.set(xlim=(-100, 100), ylim=(-100, 100), aspect=1, xlabel="x (kpc)", title=f"{k / 10} Gyr")
figure.savefig("galaxy_merger.png")
print(f"the bulges start {distances[0]:.0f} kpc apart, and end {distances[-1]:.2f} kpc apart")
