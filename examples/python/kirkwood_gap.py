"""Jupiter opens a Kirkwood gap, where an asteroid makes three orbits to each of Jupiter's."""
import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

YEAR = 2 * np.pi  # in AU and solar masses, where G = 1
COUNT, MARS_APOCENTRE = 600, 1.67
# This Jupiter is twice as heavy and twice as eccentric as the real one, which opens the gap sooner.
JUPITER_MASS, JUPITER_A = 0.002, 5.2

random = np.random.default_rng(1)
start = np.linspace(2.38, 2.7, COUNT)
omega, M = random.uniform(0, 2 * np.pi, (2, COUNT))
planet = gn.from_elements(star=1, masses=JUPITER_MASS, a=JUPITER_A, e=0.1)
belt = gn.from_elements(around=planet, a=start, e=random.uniform(0.1, 0.2, COUNT), omega=omega, M=M)
simulation = gn.Simulation(belt, integrator="wh")

# The resonance stretches orbits until they cross that of Mars, which in time scatters them away.
# Mars is not in the run, so an asteroid is removed once it is seen to cross.
lost: list[float] = []
for years in range(100, 6001, 100):
    simulation.run(until=years * YEAR)
    bodies = simulation.particles
    orbits = bodies.elements()
    crossers = np.asarray(bodies.ids)[orbits.rows[orbits.pericentre < MARS_APOCENTRE]]
    simulation.remove(crossers)
    lost.extend(start[crossers - 3])  # The Sun and Jupiter have the ids 1 and 2.

resonance = JUPITER_A * (9 * (1 + JUPITER_MASS))**(-1 / 3)  # This is Kepler's third law.
low, high = np.percentile(lost, [25, 75])
print(f"{len(lost)} of {COUNT} asteroids are lost, the middle half from {low:.3f} to {high:.3f}",
      f"AU, and the 3:1 resonance is at {resonance:.3f} AU")

orbits = simulation.particles.elements()
figure, (top, bottom) = plt.subplots(2, sharex=True, layout="constrained")
top.plot(orbits.a[1:], orbits.e[1:], ".", ms=3)
top.set(ylabel="eccentricity", title=f"The asteroids that are left after {years:,} years")
bins = np.linspace(2.38, 2.7, 21)
bottom.hist(start, bins, color="silver", label="at the start")
bottom.hist(orbits.a[1:], bins, label="at the end")
bottom.axvline(resonance, color="black", linestyle="--", label="3:1 resonance")
bottom.set(xlabel="semi-major axis (AU)", ylabel="asteroids")
bottom.legend(loc="lower right")
figure.savefig("kirkwood_gap.png")
