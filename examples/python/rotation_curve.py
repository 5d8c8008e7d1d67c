"""The rotation curve of a snapshot: rotation_curve.py [SNAPSHOT]."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import galsim_nbody as gn

if len(sys.argv) < 2:
    gn.write("galaxy.hdf5", gn.generate("disc", 100_000))
stars = gn.read(sys.argv[1] if len(sys.argv) > 1 else "galaxy.hdf5")

radii = np.linspace(0.01, 1, 60) * gn.lagrangian_radii(stars, 0.99)
circular = gn.rotation_curve(stars, radii)
rings = gn.profile(stars, radii=radii, disc=True)
peak = circular.argmax()
print(f"peak speed {circular[peak]:.3f} at radius {radii[peak]:.3f}, where the stars turn at",
      f"{rings.v_phi[peak]:.3f}")

plt.fill_between(radii, rings.v_phi - rings.sigma_phi, rings.v_phi + rings.sigma_phi,
                 color="silver", label="the stars' mean speed and dispersion")
plt.plot(radii, circular, label="circular speed")
plt.xlabel("radius")
plt.ylabel("speed about the disc's axis")
plt.legend()
plt.savefig("rotation_curve.png")
