"""Mass functions, binaries and the core radius, against NumPy and closed forms."""
import numpy as np
import pytest

import galsim_nbody as gn
from support import GAL, output_of, plain_sum, same_bits


def is_uniform(values):
    """Kolmogorov's test on 0 to 1, which a true sample fails once in a thousand."""
    count = len(values)
    return np.abs(np.sort(values) - (np.arange(count) + 0.5) / count).max() < 1.95 / count**0.5


def centres_of(stars, count):
    """The first `count` pairs as single bodies, and the other stars."""
    rows = np.r_[0:2 * count:2, 2 * count:len(stars)]
    masses = np.add.reduceat(stars.masses, rows)
    x, v = (np.add.reduceat(stars.masses[:, None] * vectors, rows) / masses[:, None]
            for vectors in (stars.positions, stars.velocities))
    return gn.Particles(x, v, masses)


def energies(bodies):
    potentials = plain_sum(bodies.positions, bodies.masses)[1]
    return bodies.masses @ (bodies.velocities**2).sum(axis=1) / 2, bodies.masses @ potentials / 2


@pytest.mark.parametrize("name, ends", [("kroupa", None), ("kroupa", (0.01, 2)),
                                        ("salpeter", (0.2, 10))])
def test_masses_follow_their_function(name, ends):
    masses = gn.generate("plummer", 20_000, mass_function=name, mass_range=ends).masses
    assert masses.sum() == pytest.approx(1)
    m = np.geomspace(*(ends or (0.08, 100)), 10_000)
    kroupa = np.minimum(np.minimum(m**-0.3 / 0.08, m**-1.3), 0.5 * m**-2.3)
    below = np.cumsum(m * (kroupa if name == "kroupa" else m**-2.35))
    assert is_uniform(np.interp(masses / masses.min() * m[0], m, below / below[-1]))


@pytest.mark.parametrize("model", ["plummer", "king"])
def test_centres_keep_the_models_energies(model):
    for seed in 1, 2, 3:
        stars = gn.generate(model, 700, seed=seed, mass_function="kroupa", binaries=100)
        kinetic, potential = energies(centres_of(stars, 100))
        expected = energies(gn.generate(model, 600, seed=seed))
        assert kinetic == pytest.approx(expected[0])
        assert potential == pytest.approx(expected[1], rel=0.06)
        assert np.abs(stars.masses @ stars.velocities).max() < 1e-14
        assert stars.softening == 0


@pytest.mark.parametrize("dim", [2, 3])
def test_generated_binaries_have_their_distributions_and_are_found(dim):
    count = 2000
    stars = gn.generate("plummer", 5000, dim=dim, binaries=count, hardness_range=(1e3, 1e5))
    found = gn.binaries(stars)
    own = (found.rows[:, 0] // 2 == found.rows[:, 1] // 2) & (found.inner < 0).all(axis=1)
    assert own.sum() == count
    centres = centres_of(stars, count)
    kT = np.mean(centres.masses * (centres.velocities**2).sum(axis=1)) / dim
    first, second = found.rows[own].T
    r = np.linalg.norm(stars.positions[first] - stars.positions[second], axis=1)
    squared_speed = ((stars.velocities[first] - stars.velocities[second])**2).sum(axis=1)
    binding = stars.masses[0]**2 / r - stars.masses[0] * squared_speed / 4
    assert found.binding_energy[own] == pytest.approx(binding)
    assert found.hardness[own] == pytest.approx(binding / kT, rel=0.01)
    assert found.positions.shape == (len(found), dim)
    assert is_uniform(np.log10(binding / kT / 1e3) / 2)
    assert is_uniform(found.e[own]**2)
    for angle in (found.M, found.omega, found.Omega)[:dim]:
        assert is_uniform(angle[own] / (2 * np.pi))
    cosine = np.cos(found.inc[own])
    assert is_uniform((1 + cosine) / 2) if dim == 3 else abs(cosine.mean()) < 0.07


def test_a_moon_belongs_to_its_planet():
    planet = gn.from_elements(star=1, masses=3e-6, a=1, names=["Sun", "Earth"])
    found = gn.binaries(gn.from_elements(around=planet, primary="Earth", masses=3.7e-8, a=0.00257,
                                         names=["Moon"]))
    assert found.names.tolist() == [["Earth", "Moon"], ["Sun", ""]]
    assert found.ids.tolist() == [[2, 3], [1, 0]]
    assert found.inner.tolist() == [[-1, -1], [-1, 0]]
    assert len(gn.binaries(planet[:1])) == 0


def test_the_core_is_casertano_and_huts():
    stars = gn.generate("king", 500, mass_function="salpeter", mass_range=(1, 5), binaries=100,
                        hardness_range=(1e3, 1e4), seed=2)
    assert len(gn.binaries(stars)) == 100
    centres = centres_of(stars, 100)
    x = centres.positions
    distances = np.linalg.norm(x[:, None] - x, axis=2)
    nearest = distances.argsort(axis=1)
    density = centres.masses[nearest[:, 1:6]].sum(axis=1) / np.sort(distances)[:, 6]**3
    centre = np.average(x, axis=0, weights=density)
    assert gn.density_centre(stars) == pytest.approx(centre)
    radius = np.average(np.linalg.norm(x - centre, axis=1), weights=density)
    assert gn.core_radius(stars) == pytest.approx(radius)


def test_gal_generates_the_same_cluster(tmp_path):
    output_of(GAL, "generate", "king", "-n", 50, "-o", tmp_path / "a.hdf5", "--binaries", 25,
              "--mass-function", "kroupa", "--mass-range", "0.1,5")
    stars = gn.generate("king", 50, binaries=25, mass_function="kroupa", mass_range=(0.1, 5))
    assert same_bits(gn.read(tmp_path / "a.hdf5"), stars)
    with pytest.raises(ValueError, match="mass_range must be two numbers"):
        gn.generate("king", 50, mass_function="kroupa", mass_range=5)
