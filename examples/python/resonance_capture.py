"""A planet migrates towards a heavier one, and is caught in their 2:1 resonance."""
import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

YEAR = 2 * np.pi  # in AU and solar masses, where G = 1
TAU_A, TAU_E = 200_000 * YEAR, 1000 * YEAR

random = np.random.default_rng(1)
planets = gn.from_elements(star=1, masses=[1e-3, 1e-7], a=[1, 1.66], e=[0, 0.04], jacobi=True,
                           M=random.uniform(0, 2 * np.pi, 2))
disc = gn.Force("migration", tau_a=TAU_A, tau_e=TAU_E, body=3)  # The outer planet has the id 3.
simulation = gn.Simulation(planets, integrator="wh", dt=YEAR / 20, forces=disc)

history = []
for bodies in simulation.snapshots(25_000 * YEAR, interval=25 * YEAR):
    orbits = bodies.elements(jacobi=True)
    inner, outer = orbits.mean_longitude
    angle = (2 * outer - inner - orbits.varpi[1]) % (2 * np.pi)
    history.append([bodies.time / YEAR, orbits.period[1] / orbits.period[0], orbits.e[1],
                    np.degrees(angle)])
years, ratios, eccentricities, angles = np.transpose(history)

# The heavy planet gives back what the disc takes, but Jacobi's integral makes it give energy and
# angular momentum in a fixed ratio. At j+1:j, both balance only if e^2 = tau_e / (2 j tau_a).
expected = np.sqrt(TAU_E / (2 * TAU_A))
late = years > 20_000
print(f"the period ratio is {ratios[late].mean():.3f} and the angle stays within",
      f"{np.ptp(angles[late]):.0f} degrees; the eccentricity is {eccentricities[late].mean():.4f}",
      f"where theory gives {expected:.4f}")

figure, (top, middle, bottom) = plt.subplots(3, sharex=True, figsize=(7, 6), layout="constrained")
top.plot(years, ratios)
top.axhline(2, color="black", linestyle="--")
top.set(ylabel="period ratio")
middle.plot(years, eccentricities, label="outer planet")
middle.axhline(expected, color="black", linestyle="--", label="theory")
middle.set(ylabel="eccentricity")
middle.legend(loc="lower right")
bottom.plot(years, angles, ".", ms=2)
bottom.set(xlabel="years", ylabel="resonant angle (°)", yticks=[0, 180, 360])
figure.savefig("resonance_capture.png")
