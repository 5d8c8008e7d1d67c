"""Models in physical units, the galaxy, and particles that are joined."""
import glob
import os
import pickle

import astropy.units as u
import numpy as np
import pynbody
import pytest
import unyt

import galsim_nbody as gn
from support import GAL, output_of, run_python, same_bits

G = 4.30091727e-6  # kpc (km/s)^2 / Msun
HALO, DISC, BULGE = 1, 2, 3


@pytest.mark.parametrize("quantity", [
    u.Quantity, lambda value, unit: unyt.unyt_array(np.array(value, float), unit),
    lambda value, unit: pynbody.array.SimArray(
        np.array(value, float), unit.replace("Msun", "Msol").replace("/s", " s**-1")),
    lambda value, unit: ",".join(f"{number}{unit}" for number in np.atleast_1d(value))])
def test_values_may_bear_units(quantity):
    plain = gn.generate("king", 50, mass=2e4, radius=0.02, units="kpc,Msun,km/s",
                        position=[15, 0, 0], velocity=np.array([0, 120, 60]))
    assert plain.G == pytest.approx(G) and plain.masses.sum() == pytest.approx(2e4)
    given = gn.generate("king", 50, mass=quantity(2e4, "Msun"), radius=quantity(20, "pc"),
                        position=quantity([15e3, 0, 0], "pc"),
                        velocity=quantity([0, 120, 60], "km/s"))
    assert given.units == plain.units and given.softening == pytest.approx(plain.softening)
    # The libraries differ in the Sun's mass, by up to 3e-4.
    for name in "positions", "velocities", "masses":
        np.testing.assert_allclose(getattr(given, name), getattr(plain, name), 1e-3, 1e-3)


def test_doubtful_values_name_their_keywords():
    with pytest.raises(ValueError, match="radius= 3.0 has none.*units="):
        gn.generate("king", 50, mass=1e4 * u.Msun, radius=3)
    with pytest.raises(ValueError, match="^mass= must be"):
        gn.generate("king", 50, mass="3pc")
    with pytest.raises(ValueError, match="a value for each axis"):
        gn.generate("king", 50, position=3)


def accelerations_in(galaxy):
    return gn.accelerations(galaxy.positions, galaxy.masses, softening=galaxy.softening, G=galaxy.G)


def test_the_galaxy_is_like_the_milky_way():
    galaxy = gn.generate("galaxy", 50_000)
    assert galaxy.G == pytest.approx(G)
    for kind, count, mass in (HALO, 27_500, 9.5e11), (DISC, 15_000, 4e10), (BULGE, 7_500, 1e10):
        part = galaxy[galaxy.types == kind]
        assert len(part) == count and part.masses.sum() == pytest.approx(mass)
        assert len(set(part.softening)) == 1
        assert abs(part.positions.mean(axis=0)).max() < 1e-9
        assert abs(part.velocities.mean(axis=0)).max() < 1e-9

    x, y, z = galaxy.positions[galaxy.types == DISC].T
    assert np.median(np.hypot(x, y)) == pytest.approx(1.678 * 3, rel=0.01)
    assert np.std(z) == pytest.approx(0.6 * np.pi / np.sqrt(12), rel=0.03)
    x, y, z = galaxy.positions.T
    ring = (abs(np.hypot(x, y) - 8) < 0.5) & (abs(z) < 0.3) & (galaxy.types == DISC)
    inward = -(accelerations_in(galaxy) * galaxy.positions)[ring, :2].sum(axis=1)
    assert 218 < np.sqrt(inward.mean()) < 230


@pytest.mark.parametrize("shape", [
    {}, {"softening": 0.02}, {"mass": 1e10, "radius": 1, "units": "kpc,Msun,Myr"},
    {"disc_fraction": 0.1, "bulge_fraction": 0, "concentration": 8, "thickness": 0.05},
    {"disc_fraction": 0.01, "bulge_fraction": 0.1, "toomre_q": 3, "particle_shares": (1, 1, 1)}])
def test_each_part_obeys_the_virial_theorem_in_the_true_forces(shape):
    galaxy = gn.generate("galaxy", 60_000, **shape)
    # In a steady state, v^2 + x a is 0 on average, along any axis and over any set of orbits.
    motion, pull = galaxy.velocities**2, -galaxy.positions * accelerations_in(galaxy)
    for kind in set(galaxy.types):
        rows = galaxy.types == kind
        for axes in ([0, 1], [2]) if kind == DISC else ([0, 1, 2],):
            twice_kinetic, virial = motion[rows][:, axes].sum(1), pull[rows][:, axes].sum(1)
            samples = rows.sum() / (2 if kind == HALO else 1)  # the halo is in pairs
            noise = np.std(twice_kinetic - virial) / np.sqrt(samples)
            assert abs(twice_kinetic.mean() - virial.mean()) < 4 * noise, (kind, axes)


def test_the_disc_has_the_toomre_q_that_was_asked_for():
    galaxy = gn.generate("galaxy", 100_000, toomre_q=2, particle_shares=(2, 2, 0.1))
    x, y, z = galaxy.positions.T
    radius, is_disc = np.hypot(x, y), galaxy.types == DISC
    near = is_disc & (abs(radius - 7.5) < 2) & (abs(z) < 0.2)
    speed2 = -(accelerations_in(galaxy) * galaxy.positions)[near, :2].sum(axis=1)
    slope, at_middle = np.polyfit(radius[near] - 7.5, speed2, 1)
    kappa = np.sqrt(2 * at_middle / 7.5**2 + slope / 7.5)
    ring = is_disc & (abs(radius - 7.5) < 0.5)
    sigma = np.std((galaxy.positions * galaxy.velocities)[ring, :2].sum(axis=1) / radius[ring])
    surface = galaxy.masses[ring].sum() / (2 * np.pi * 7.5)
    assert sigma * kappa / (3.36 * G * surface) == pytest.approx(2, rel=0.06)


@pytest.mark.slow
def test_the_galaxy_keeps_its_half_mass_radii_for_a_gigayear():
    start = gn.generate("galaxy", 40_000)
    simulation = gn.Simulation(start)
    simulation.run(1 * u.Gyr)
    for kind in HALO, DISC, BULGE:
        parts = (p.positions[p.types == kind] for p in (start, simulation.particles))
        radii = [np.median(np.linalg.norm(x - np.median(x, axis=0), axis=1)) for x in parts]
        assert radii[1] == pytest.approx(radii[0], rel=0.05), kind


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="it sets the cores")
def test_the_galaxy_has_the_same_bits_on_one_core():
    run_python("""
        import os
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        gn.write("a.hdf5", gn.generate("galaxy", 30_000))
    """)
    assert same_bits(gn.read("a.hdf5"), gn.generate("galaxy", 30_000))


def test_combine_is_that_of_gal():
    for seed in 1, 2:
        output_of(GAL, "generate", "galaxy", "-n", 100, "--seed", seed, "-o", f"{seed}.hdf5")
    output_of(GAL, "combine", "1.hdf5", "2.hdf5", "-o", "both.hdf5", "--pericentre", "20kpc",
              "--eccentricity", 0.9, "--separation", 200, "--tilt", "0,60", "--node", "10,0")
    theirs = gn.read("both.hdf5")
    ours = gn.combine(gn.generate("galaxy", 100), gn.generate("galaxy", 100, seed=2),
                      pericentre=2e4 * u.pc, eccentricity=0.9, separation=200,
                      tilt=(0, 60 * u.deg), node=np.radians([10, 0]))
    np.testing.assert_allclose(ours.positions, theirs.positions, atol=1e-9)
    np.testing.assert_allclose(ours.velocities, theirs.velocities, atol=1e-9)
    assert np.array_equal(ours.ids, theirs.ids) and ours.units == theirs.units
    assert np.array_equal(theirs.extra["system"], np.where(theirs.ids <= 100, 1, 2))


def test_particles_are_joined_in_the_firsts_units():
    galaxy = gn.generate("galaxy", 100)
    cluster = gn.generate("king", 10, mass=1e3, radius=2, units="pc,Msun,km/s")
    hole = gn.Particles([[1, 0, 0]], masses=1e8, types=[5], extra={"name": ["hole"]})
    whole = gn.concatenate([hole, galaxy, cluster])
    assert whole.units == galaxy.units and whole.G == galaxy.G and whole.ids is None
    assert list(whole.types) == [5, *galaxy.types, *[1] * 10] and whole.names[0] == "hole"
    np.testing.assert_allclose(whole.positions[101:], cluster.positions / 1000)
    np.testing.assert_allclose(whole.softening[-1], cluster.softening / 1000)
    assert (hole + hole).softening is None and (cluster + cluster).softening == cluster.softening
    with pytest.raises(ValueError, match="G = 1 and no units.*units="):
        galaxy + gn.generate("king", 10)
    with pytest.raises(TypeError):
        galaxy + 1


def test_a_simulations_particles_keep_their_ids_when_they_are_rejoined():
    stars = gn.Simulation(gn.generate("plummer", 4)).particles
    assert list((stars[2:] + stars[:2]).ids) == [3, 4, 1, 2]


def mixed_types():
    stars = gn.generate("plummer", 300)
    stars.types = np.random.default_rng(1).integers(1, 5, 300)
    stars.extra["name"] = np.array([f"star {k}" for k in range(300)], object)
    return stars[:100] + stars[100:]


def assert_same_by_id(stored, particles):
    back = stored[np.argsort(stored.ids)]
    assert list(back.ids) == list(range(1, len(particles) + 1)) and same_bits(back, particles)
    assert np.array_equal(back.types, particles.types) and list(back.names) == list(particles.names)


@pytest.mark.parametrize("options", [{}, {"dt": 0.01}, {"integrator": "cluster", "softening": 0}])
def test_types_in_any_order_are_run_written_and_resumed(options):
    stars = mixed_types()
    gn.write("start.hdf5", stars)
    assert_same_by_id(gn.read("start.hdf5"), stars)

    simulation = gn.Simulation(stars, **options)
    assert same_bits(simulation.particles, stars)
    simulation.run(0.1, interval=0.1, snapshots="frames", log="log.csv", checkpoint="saved.hdf5")
    for name in max(glob.glob("frames/*.hdf5")), "saved.hdf5":
        assert_same_by_id(gn.read(name), simulation.particles)

    resumed, copied = gn.Simulation.resume("saved.hdf5"), pickle.loads(pickle.dumps(simulation))
    output_of(GAL, "resume", "saved.hdf5", "--until", 0.2, "-o", "end.hdf5")
    simulation.run(0.2)
    copied.run(0.2)
    assert_same_by_id(gn.read("end.hdf5"), simulation.particles)
    assert same_bits(copied.particles, simulation.particles)
    assert np.array_equal(resumed.particles.types, stars.types)
    assert set(resumed.particles.extra) == {"name"}


def test_a_second_run_of_mixed_types_goes_on_with_its_snapshots():
    first = gn.Simulation(mixed_types())
    first.run(0.1, interval=0.1, snapshots="frames")
    gn.Simulation(first.particles).run(0.2, interval=0.1, snapshots="frames")
    assert len(glob.glob("frames/*.hdf5")) == 3
