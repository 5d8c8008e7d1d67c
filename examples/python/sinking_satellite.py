"""A dwarf galaxy sinks into the Milky Way by friction: sinking_satellite.py [PARTICLES]."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

count = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
dwarf = gn.generate("plummer", count, mass=1e10, radius=1, units="kpc,Msun,km/s",
                    position=[40, 0, 0], velocity=[0, 60, 120])
runs = [gn.Simulation(dwarf, external=gn.milky_way(), forces=f) for f in (None, "friction")]
orbits = [[gn.centre(p).position for p in run.snapshots("3Gyr", "20Myr")] for run in runs]

for label, distances in zip(("without friction", "with friction"), np.linalg.norm(orbits, axis=2)):
    plt.plot(0.02 * np.arange(len(distances)), distances, label=label)
    print(f"{label}, the last apocentre is at {distances[-40:].max():.1f} kpc")
plt.xlabel("time (Gyr)")
plt.ylabel("distance from the Galactic centre (kpc)")
plt.ylim(bottom=0)
plt.legend()
plt.savefig("sinking_satellite.png")
