"""Planetesimals in a cold ring merge, and the largest run away from the rest."""
import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

YEAR = 2 * np.pi  # in AU and solar masses, where G = 1
COUNT, MASS = 400, 1e-9
RADIUS = 5e-5  # This is several times the radius of rock, so that the bodies grow sooner.

random = np.random.default_rng(1)
Omega, omega, M = random.uniform(0, 2 * np.pi, (3, COUNT))
ring = gn.from_elements(star=1, masses=MASS, a=random.uniform(0.99, 1.01, COUNT),
                        e=random.rayleigh(0.001, COUNT), inc=random.rayleigh(0.0005, COUNT),
                        Omega=Omega, omega=omega, M=M, radius=[0.005] + COUNT * [RADIUS])
simulation = gn.Simulation(ring, integrator="wh", collisions="merge")

history = []
for bodies in simulation.snapshots(200 * YEAR, interval=2 * YEAR):
    masses = bodies.masses[1:] / MASS
    history.append([bodies.time / YEAR, masses.max(), masses.mean()])
years, largest, mean = np.transpose(history)

# Mergers turn orbital energy into heat. The drift counts that in, so it is the run's own error.
drift = simulation.drift()
print(f"{len(simulation.events)} mergers leave {len(masses)} bodies of total mass",
      f"{masses.sum():.6f} and the largest has {largest[-1] / mean[-1]:.1f} times the mean;",
      f"momentum drifts by {drift.momentum:.0e} and energy by {abs(drift.energy):.0e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
left.plot(years, largest, label="largest")
left.plot(years, mean, label="mean")
left.set(xlabel="years", ylabel="mass, in planetesimals")
left.legend()
orbits = bodies.elements()
right.scatter(orbits.a, orbits.e, s=8 * masses, alpha=0.6, linewidths=0)
right.set(xlabel="semi-major axis (AU)", ylabel="eccentricity", title="Areas show the masses")
figure.savefig("growing_embryos.png")
