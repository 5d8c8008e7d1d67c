"""The rotation curve of a snapshot: rotation_curve.py [SNAPSHOT]. Its disc must lie in z = 0."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

if len(sys.argv) < 2:
    gn.write("galaxy.hdf5", gn.generate("disc", 100_000))
stars = gn.read(sys.argv[1] if len(sys.argv) > 1 else "galaxy.hdf5")
solver = gn.Solver(stars)  # one tree for all the rings

centre = stars.positions[np.argmin(solver.potentials())]
offsets = stars.positions - centre
distances = np.hypot(offsets[:, 0], offsets[:, 1])
radii = np.linspace(0.01, 1, 60) * np.percentile(distances, 99)
angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
outwards = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])

# On a circular orbit, v^2 / r is the inward acceleration.
pulls = [-np.sum(solver.accelerations(at=centre + r * outwards) * outwards, axis=1).mean()
         for r in radii]
circular = np.sqrt(radii * np.maximum(pulls, 0))

velocities = stars.velocities - np.average(stars.velocities, axis=0, weights=stars.masses)
spins = np.cross(offsets, velocities)[:, 2]
speeds = np.sign(spins.sum()) * spins / np.maximum(distances, 1e-9 * radii[0])
peak = radii[circular.argmax()]
print(f"peak speed {circular.max():.3f} at radius {peak:.3f}, where the median particle has",
      f"{np.median(speeds[abs(distances - peak) < radii[0]]):.3f}")

shown = np.flatnonzero(distances < radii[-1])[::len(stars) // 4000 + 1]
plt.plot(distances[shown], speeds[shown], ".", ms=2, color="silver", label="particles")
plt.plot(radii, circular, label="circular speed")
plt.xlabel("radius")
plt.ylabel("speed about the z axis")
plt.legend()
plt.savefig("rotation_curve.png")
