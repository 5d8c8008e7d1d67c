import astropy.units as u
import h5py
import matplotlib.figure
import numpy as np
import pytest
from numpy.testing import assert_allclose

import galsim_nbody as gn

ORBITS = dict(a=[1.2, -3], e=[0.3, 1.7], inc=np.radians([20, 130]), Omega=np.radians([40, 300]),
              omega=np.radians([100, 10]), M=np.radians([250, -50]))


def relative(particles, row, origin=0):
    return np.concatenate([v[row] - v[origin] for v in (particles.positions, particles.velocities)])


# The last body's position is that of REBOUND 5.2.5.
@pytest.mark.parametrize("jacobi, position", [
    (False, [2.931590284084864, 0.04158237761535859, -3.123211328769045]),
    (True, [3.016035192066203, 0.04772544821693048, -3.141254889419434])])
def test_elements_go_in_and_come_out(jacobi, position):
    bodies = gn.from_elements(star=1.5, masses=[0.1, 0.02], G=2.5, jacobi=jacobi, **ORBITS)
    assert_allclose(bodies.positions[2], position, rtol=1e-12)
    orbits = bodies.elements(jacobi=jacobi)
    for name, values in ORBITS.items():
        assert_allclose(getattr(orbits, name), values, rtol=1e-12)
    assert_allclose(orbits.pericentre, [0.84, 2.1])
    assert_allclose(orbits.apocentre, [1.56, np.inf])
    assert_allclose(orbits.period, [np.pi * 1.2**1.5, np.inf])
    assert orbits.rows.tolist() == [1, 2]


def test_quantities_and_a_run_of_a_quarter_year():
    earth = gn.from_elements(star=1 * u.Msun, masses=0 * u.kg, a=1 * u.au, M=90 * u.deg,
                             radius=[1 * u.au, 149597870.7 * u.m], names=["Sun", "Earth"])
    assert_allclose(earth.radius, [1, 1e-3])
    simulation = gn.Simulation(earth, collisions="ignore")
    simulation.run(until=365.256898 / 4 * u.day)
    orbits = simulation.particles.elements()
    assert_allclose([orbits.mean_longitude[0], orbits.e.max()], [np.pi, 0], atol=1e-8)
    assert_allclose(simulation.particles.radius, [1, 1e-3])
    by_period = gn.from_elements(star=1 * u.Msun, period=365.256898 * u.day)
    assert_allclose(by_period.positions[1], [1, 0, 0])


def test_moons():
    named = gn.from_elements(star=99, masses=[3, 1], a=[50, 1], names=["Sun", "Earth", "Moon"],
                             primary=[None, "Earth"])
    planet = gn.from_elements(star=99, masses=3, a=50, radius=0.1)
    added = gn.from_elements(around=planet, primary=2, masses=1, a=1, names="Moon")
    simulation = gn.Simulation(planet)
    simulation.add(gn.from_elements(around=simulation.particles, primary=2, masses=1, a=1,
                                    radius=0, new_only=True))
    for bodies in named, added, simulation.particles:
        assert_allclose(relative(bodies, 2, 1), [1, 0, 0, 0, 2, 0], atol=1e-13)
        assert_allclose(bodies.elements(primary=[None, None, 2]).a, [50, 1])
    assert added.names.tolist() == ["", "", "Moon"] and added.radius.tolist() == [0.1, 0.1, 0]
    assert named.elements(primary="Earth").rows.tolist() == [0, 2]
    with pytest.raises(ValueError, match="numbered from 1"):
        named.elements(primary=0)


def test_velocities_are_never_run_under_another_G(tmp_path):
    path = tmp_path / "orbits.csv"
    path.write_text("mass,a,e\n1,,\n0,1,0\n")
    assert_allclose(relative(gn.read(path, G=9), 1), [1, 0, 0, 0, 3, 0])
    assert_allclose(gn.read(path, units="au,Msun,day").velocities[1, 1], 0.01720209895)
    for bodies in gn.read(path), gn.from_elements(star=1, a=1)[:]:
        gn.Simulation(bodies, G=1)
        with pytest.raises(ValueError, match="with G = 1, not 9"):
            gn.Simulation(bodies, G=9)
    with pytest.raises(ValueError, match="with G = 1, not 9"):
        gn.Simulation(gn.read(path, G=9)).add(gn.from_elements(star=1, a=5))


def test_a_written_table_reads_back(tmp_path):
    bodies = gn.from_elements(star=1.5, masses=[0.1, 0.02], G=2.5, **ORBITS)
    gn.write_elements(tmp_path / "orbits.csv", bodies, jacobi=True)
    back = gn.read(tmp_path / "orbits.csv")
    assert back.G == 2.5
    assert_allclose(back.velocities, bodies.velocities, rtol=1e-11)


def test_snapshots_of_earlier_releases_keep_their_radius_column(tmp_path):
    gn.write(tmp_path / "old.hdf5", gn.Particles([[1, 2, 3]]))
    with h5py.File(tmp_path / "old.hdf5", "r+") as file:
        file["PartType1/Extra_radius"] = [7.0]
    assert gn.read(tmp_path / "old.hdf5").radius.tolist() == [7]


def test_the_drawn_orbits_are_the_conics():
    bodies = gn.from_elements(star=1, a=[2, -1], e=[0.5, 2], inc=np.pi / 2, M=[1, -1])
    ax = gn.plot_orbits(bodies, plane="xz", ax=matplotlib.figure.Figure().subplots())
    ellipse, hyperbola = ax.collections[0].get_segments()
    assert_allclose((ellipse[:, 0] + 1)**2 / 4 + ellipse[:, 1]**2 / 3, 1)
    assert_allclose((hyperbola[:, 0] - 2)**2 - hyperbola[:, 1]**2 / 3, 1)
    assert_allclose([ellipse[:, 0].min(), ellipse[:, 0].max()], [-3, 1])


@pytest.mark.parametrize("arguments, cause", [
    (dict(a=[1, 2], e=[0, 1.5]), "row 2, a is 2, but e = 1.5 is a hyperbola"),
    (dict(a=[1, 2], e=[0, 0, 0]), r"e must have the shape \(2,\)"),
    (dict(a=1, inc=2 * u.km), "inc must be an angle"),
    (dict(a=1 * u.au), "star needs units"),
    (dict(a=1, pericentre=1), "just one of")])
def test_wrong_elements_are_named(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        gn.from_elements(star=1, **arguments)
