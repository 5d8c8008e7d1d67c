"""Plain sums to compare with, and other processes."""
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
GAL = os.environ.get("GALSIM_TEST_BIN", f"{ROOT}/") + "gal"


def cloud(count, dim=3, seed=1):
    """Positions with a dense centre, and unequal masses."""
    random = np.random.default_rng(seed)
    positions = random.normal(size=(count, dim)) * random.lognormal(size=(count, 1))
    return positions, random.uniform(0.5, 1.5, count) / count


def plain_sum(positions, masses, softening=0.0, at=None, at_softening=None):
    """Accelerations, potentials and tidal tensors under Plummer's law."""
    lengths = np.broadcast_to(softening, len(masses))
    if at is None:
        at, at_softening, weights = positions, lengths, masses * (1 - np.eye(len(masses)))
    else:
        weights = masses * np.ones((len(at), 1))
    own = np.broadcast_to(0.0 if at_softening is None else at_softening, len(at))
    d = positions[None] - at[:, None]
    squared = (d**2).sum(axis=2) + np.maximum(lengths[None], own[:, None])**2
    inverse = np.where(weights != 0, squared, 1.0)**-0.5
    tides = 3 * np.einsum("ij,ijk,ijl->ikl", weights * inverse**5, d, d)
    tides -= (weights * inverse**3).sum(axis=1)[:, None, None] * np.eye(at.shape[1])
    return np.einsum("ij,ijk->ik", weights * inverse**3, d), -(weights * inverse).sum(axis=1), tides


def errors(found, exact):
    """The relative error of each row."""
    assert found.shape == exact.shape
    found, exact = (np.asarray(a).reshape(len(exact), -1) for a in (found, exact))
    return np.linalg.norm(found - exact, axis=1) / np.linalg.norm(exact, axis=1)


def same_bits(a, b):
    return np.array_equal(a.positions, b.positions) and np.array_equal(a.velocities, b.velocities)


def output_of(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=200, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_python(code):
    start = "import numpy as np, galsim_nbody as gn\n"
    return output_of(sys.executable, "-c", start + textwrap.dedent(code))
