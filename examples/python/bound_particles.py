"""Strips a star cluster in a galaxy's tides, and finds the stars that are still bound to it."""
import matplotlib.pyplot as plt

import galsim_nbody as gn

cluster = gn.generate("king", 3000)
cluster.positions[:, 0] += 20
cluster.velocities[:, 1] += 2
galaxy = gn.ExternalField("logarithmic", speed=2.5, core=1)
simulation = gn.Simulation(cluster, softening=0.05, dt=0.04, external=galaxy)
simulation.run(until=40)
stars = simulation.particles

members = stars[gn.bound(stars)]
print(f"{len(members)} of {len(stars)} stars are bound")

plt.plot(*stars.positions[:, :2].T, ".", ms=2, color="silver", label="stripped")
plt.plot(*members.positions[:, :2].T, ".", ms=2, label="bound")
plt.plot(0, 0, "k+", label="the galaxy's centre")
plt.axis("equal")
plt.xlabel("x")
plt.ylabel("y")
plt.legend(markerscale=2)
plt.savefig("bound_particles.png")
