"""A cluster's core collapses until a hard binary heats it: core_collapse.py [STARS]."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 1024
SHARES = [0.01, 0.05, 0.2, 0.5, 0.75]
# Plummer's sphere has G = M = 1, and these are its half-mass radius and the size of its energy.
HALF_MASS_RADIUS, ENERGY = 1.305, 3 * np.pi / 64
KT = 2 / 3 * ENERGY / COUNT
# This is Spitzer's half-mass relaxation time, with Giersz and Heggie's (1994) Coulomb logarithm.
RELAXATION_TIME = 0.138 * COUNT * HALF_MASS_RADIUS**1.5 / np.log(0.11 * COUNT)

simulation = gn.Simulation(gn.generate("plummer", COUNT), softening=0)
energy = simulation.energy
times, radii, hardest = [], [], []
for stars in simulation.snapshots(36 * RELAXATION_TIME, interval=RELAXATION_TIME / 8):
    times.append(stars.time / RELAXATION_TIME)
    # A collapsed core holds only a few stars, which the density centre follows most closely.
    radii.append(gn.lagrangian_radii(stars, SHARES, centre=gn.density_centre(stars)))
    hardest.append(gn.binaries(stars).binding_energy.max(initial=0) / KT)

# The innermost radius is noisy, so it is averaged over a relaxation time.
core = np.convolve(np.array(radii)[:, 0], np.ones(9) / 9, mode="valid")
collapse = times[4 + int(core.argmin())]
print(f"the core is smallest after {collapse:.1f} relaxation times, where 15 to 20 are expected;",
      f"the hardest binary reaches {max(hardest):.0f} kT, and the energy is off by",
      f"{abs(simulation.energy - energy) / ENERGY:.1e} of the cluster's own")

figure, (top, bottom) = plt.subplots(2, sharex=True, height_ratios=[3, 1], layout="constrained")
top.semilogy(times, radii, linewidth=0.8, label=[f"{share:.0%}" for share in SHARES])
top.axvline(collapse, color="black", linestyle="--", linewidth=0.8)
top.set(ylabel="Lagrangian radius", title=f"The core collapse of {COUNT:,} equal stars")
top.legend(title="of the mass", reverse=True, loc="upper left", bbox_to_anchor=(1, 1))
bottom.plot(times, hardest, color="black", linewidth=0.8)
bottom.set(xlabel="time (initial half-mass relaxation times)", ylabel="hardest binary (kT)")
figure.savefig("core_collapse.png")
