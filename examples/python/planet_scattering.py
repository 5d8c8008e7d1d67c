"""Three giant planets are too close together, and scatter each other until one is thrown out."""
import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

YEAR = 2 * np.pi  # in AU and solar masses, where G = 1
NAMES = ["star", "planet b", "planet c", "planet d"]

Omega, M = np.random.default_rng(97).uniform(0, 2 * np.pi, (2, 3))
start = gn.from_elements(star=1, masses=[0.02, 0.002, 0.002], a=[5, 6.5, 8.5], inc=0.03,
                         Omega=Omega, M=M, names=NAMES)
simulation = gn.Simulation(start, stop_at_escape=1000)
energy = simulation.energy

years, distances = [], []
try:
    for bodies in simulation.snapshots(1e6 * YEAR, interval=5 * YEAR):
        years.append(bodies.time / YEAR)
        distances.append(np.linalg.norm(bodies.positions - bodies.positions[0], axis=1))
    raise SystemExit("No planet was lost in a million years. Try another seed.")
except gn.StoppedByEvent as stop:
    # This order of the rows puts the lost planet last, and keeps the others as they are.
    lost_last = np.argsort(simulation.particles.ids == stop.ids[0], kind="stable")

end = simulation.particles[lost_last]
survivors = end[:-1].copy()
mass = survivors.masses.sum()
survivors.velocities -= survivors.masses @ survivors.velocities / mass  # This removes the recoil.

# The lost planet leaves on a hyperbola around all the others, with the energy -G m M / (2 a).
# The survivors have paid for that, so they must be bound more tightly by just as much.
taken = -end.masses[-1] * mass / (2 * end.elements(jacobi=True).a[-1])
names = [NAMES[row] for row in lost_last]
print(f"{names[-1]} is lost after {simulation.time / YEAR:.0f} years; the survivors have",
      f"{gn.Simulation(survivors).energy / energy:.5f} times the system's binding energy,",
      f"and should have {1 - taken / energy:.5f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
left.semilogy(years, np.array(distances)[:, lost_last[1:]], linewidth=0.8, label=names[1:])
left.set(xlabel="years", ylabel="distance from the star (AU)")
left.legend()
gn.plot_orbits(survivors, jacobi=True, ax=right)
right.set(xlabel="x (AU)", ylabel="y (AU)", title="The survivors' orbits")
figure.savefig("planet_scattering.png")
