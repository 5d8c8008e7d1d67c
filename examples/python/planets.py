"""The planets' orbits, over one of Neptune's years."""
import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

YEAR = 2 * np.pi  # in the model's units, where G = 1
NAMES = ["Mercury", "Venus", "Earth", "Mars", "Jupiter", "Saturn", "Uranus", "Neptune"]

simulation = gn.Simulation(gn.generate("solar-system"))
energy = simulation.energy
inner = np.array([p.positions for p in simulation.snapshots(2 * YEAR, interval=YEAR / 200)])
outer = np.array([p.positions for p in simulation.snapshots(168 * YEAR, interval=YEAR / 4)])
print(f"{simulation.integrator} kept the energy to {abs(simulation.energy / energy - 1):.0e}")

figure, panels = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
for panel, track, planets in zip(panels, (inner, outer), (range(1, 5), range(5, 9))):
    for planet in planets:
        x, y, _ = (track[:, planet] - track[:, 0]).T
        panel.plot(x, y, label=NAMES[planet - 1])
    panel.plot(0, 0, "o", color="gold")
    panel.set(aspect="equal", xlabel="x (AU)", ylabel="y (AU)")
    panel.legend(loc="upper right")
figure.savefig("planets.png")
