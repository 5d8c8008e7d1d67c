"""A globular cluster sheds a stream in the Milky Way: stellar_stream.py [STARS]."""
import sys

import matplotlib.pyplot as plt

import galsim_nbody as gn

count = int(sys.argv[1]) if len(sys.argv) > 1 else 4000
cluster = gn.generate("king", count, w0=4, mass=3e4, radius=0.02, units="kpc,Msun,km/s",
                      position=[12, 0, 8], velocity=[0, 120, 20])
states = list(gn.Simulation(cluster, external=gn.milky_way()).snapshots("3Gyr", "50Myr"))
masses = [stars.masses[gn.bound(stars)].sum() for stars in states]

figure, (sky, history) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
sky.plot(*states[-1].positions[:, :2].T, ",")
sky.plot(0, 0, "k+")
sky.set(xlabel="x (kpc)", ylabel="y (kpc)", title="After 3 Gyr")
sky.axis("equal")
history.plot([0.05 * k for k in range(len(masses))], masses)
history.set(xlabel="time (Gyr)", ylabel="bound mass (Msun)", ylim=(0, None))
figure.savefig("stellar_stream.png")
print(f"the bound mass falls from {masses[0]:.0f} to {masses[-1]:.0f} Msun")
