"""The rotation curve of a snapshot: rotation_curve.py [SNAPSHOT]."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

if len(sys.argv) < 2:
    gn.write("galaxy.hdf5", gn.generate("disc", 100_000))
stars = gn.read(sys.argv[1] if len(sys.argv) > 1 else "galaxy.hdf5")

centre = gn.centre(stars)
radii = np.linspace(0.01, 1, 60) * gn.lagrangian_radii(stars, 0.99)
circular = gn.rotation_curve(stars, radii)

offsets = stars.positions - centre.position
distances = np.linalg.norm(offsets, axis=1)
spins = np.linalg.norm(np.cross(offsets, stars.velocities - centre.velocity), axis=1)
speeds = spins / np.maximum(distances, 1e-9 * radii[0])
peak = radii[circular.argmax()]
print(f"peak speed {circular.max():.3f} at radius {peak:.3f}, where the median particle has",
      f"{np.median(speeds[abs(distances - peak) < radii[0]]):.3f}")

shown = np.flatnonzero(distances < radii[-1])[::len(stars) // 4000 + 1]
plt.plot(distances[shown], speeds[shown], ".", ms=2, color="silver", label="particles")
plt.plot(radii, circular, label="circular speed")
plt.xlabel("radius")
plt.ylabel("speed about the centre")
plt.legend()
plt.savefig("rotation_curve.png")
