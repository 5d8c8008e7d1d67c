import astropy.constants
import astropy.table
import astropy.units as u
import numpy as np
import pynbody
import pytest
import unyt

import galsim_nbody as gn
from galsim_nbody.pytreegrav import Potential

G = 4.30091727e-6  # kpc (km/s)^2 / Msun
PAIR = np.array([[0.0, 0, 0], [2, 0, 0]])
LIBRARIES = {
    "astropy": (u.Quantity, lambda q, unit: q.to_value(unit)),
    "unyt": (lambda a, unit: unyt.unyt_array(np.array(a, float), unit),
             lambda q, unit: q.to_value(unit)),
    "pynbody": (lambda a, unit: pynbody.array.SimArray(np.array(a, float),
                                                       unit.replace("Msun", "Msol")),
                lambda q, unit: np.asarray(q.in_units(unit.replace("*", " ").replace("  ", "^")))),
}


@pytest.fixture(params=LIBRARIES)
def library(request):
    return LIBRARIES[request.param]


def test_quantities_in_and_out(library):
    quantity, value_in = library
    given = quantity(PAIR, "kpc"), quantity([1e10, 3e10], "Msun")
    options = {"softening": quantity([1500, 1500], "pc")}  # so the pair seems 2.5 kpc apart
    assert value_in(gn.potentials(*given, **options), "km**2*s**-2")[0] \
        == pytest.approx(-G * 3e10 / 2.5, rel=1e-4)
    assert value_in(gn.accelerations(*given, **options), "km**2*s**-2*pc**-1")[0, 0] \
        == pytest.approx(G * 3e10 * 2 / 2.5**3 / 1000, rel=1e-4)
    tides = gn.Solver(*given).tidal_tensors(quantity([[1000, 0, 0]], "pc"))
    assert value_in(tides, "km**2*s**-2*kpc**-2")[0, 0, 0] == pytest.approx(2 * G * 4e10, rel=1e-4)


def test_units_are_never_dropped(library):
    quantity, _ = library
    positions, masses = quantity(PAIR, "kpc"), quantity([1, 1], "Msun")
    changed = gn.Particles(PAIR)
    changed.positions = positions
    for words, arguments in [
        ("positions has units", dict(positions=changed)),
        ("masses needs units", dict(positions=positions, masses=[1, 1])),
        ("masses has units", dict(positions=PAIR, masses=masses)),
        ("masses has units", dict(positions=PAIR, masses=[masses[:1], masses[1:]])),
        ("softening needs units", dict(positions=positions, masses=masses, softening=0.1)),
        ("at needs units", dict(positions=positions, masses=masses, at=PAIR)),
        ("G needs units", dict(positions=positions, masses=masses, G=1)),
        ("masses must be a mass", dict(positions=positions, masses=quantity([1, 1], "kpc"))),
    ]:
        with pytest.raises(ValueError, match=words):
            gn.accelerations(**arguments)


def test_each_row_of_a_list_has_its_own_unit():
    found = gn.potentials([[1, 0, 0] * u.kpc, [3000, 0, 0] * u.pc], [1 * u.Msun, 2 * u.Msun])
    assert found.to_value("km2/s2") == pytest.approx([-G, -G / 2])


def test_comoving_units_take_the_snapshots_scale_factor():
    snapshot = pynbody.new(dm=2)
    snapshot.properties.update(a=0.5, h=0.8)
    snapshot["pos"], snapshot["mass"] = PAIR, [1e10, 1e10]
    snapshot["pos"].units, snapshot["mass"].units = "kpc a h^-1", "Msol h^-1"
    for part in snapshot, snapshot[np.array([0, 1])]:
        found = gn.accelerations(part["pos"], part["mass"]).in_units("km^2 s^-2 kpc^-1")
        assert found[0, 0] == pytest.approx(G * (1e10 / 0.8) / (2 * 0.5 / 0.8)**2, rel=1e-4)


def test_an_unknown_kind_of_unit_is_refused():
    class Furlongs(np.ndarray):
        units = "furlong"
    with pytest.raises(TypeError, match="positions has units"):
        gn.accelerations(PAIR.view(Furlongs), 1 * u.kg)


def test_the_earth_goes_round_in_a_year():
    speed = np.sqrt(astropy.constants.GM_sun / u.au).to("km/s")
    earth = gn.Particles([[1, 0]] * u.au, [[0, 1]] * speed, [1] * u.Mearth)
    simulation = gn.Simulation(earth, external=gn.ExternalField("point", mass=1 * u.Msun))
    simulation.run(until=365.256898 / 2 * u.day)
    assert simulation.particles.positions[0] == pytest.approx([-1, 0], abs=1e-6)
    with pytest.raises(ValueError, match="until has units"):
        gn.Simulation(gn.Particles(PAIR)).run(until=1 * u.yr)


def test_the_drop_in_converts_and_says_what_it_does():
    given = PAIR * u.kpc, [1, 4] * u.Msun, [1, 1] * u.pc
    assert Potential(*given, G=astropy.constants.G)[0].to_value("km2/s2") == pytest.approx(-2 * G)
    with pytest.warns(UserWarning, match="plain numbers"):
        assert Potential(*given)[0] == pytest.approx(-2)


def test_logarithmic_quantities_are_made_linear():
    masses = [10, 9] * u.dex(u.Msun)
    for given in masses, list(masses), astropy.table.Column(masses.value, unit=masses.unit):
        found = gn.accelerations(PAIR / 2 * u.kpc, given)
        assert found[1, 0].to_value("km2 / (s2 kpc)") == pytest.approx(-G * 1e10)
    assert gn.Simulation(gn.Particles(PAIR * u.kpc, masses=masses)).energy \
        == pytest.approx(-G * 1e19 / 2)


class Comoving(unyt.unyt_array):
    """As much of swiftsimio's cosmo_array as matters here, at a scale factor of 0.25."""

    comoving = True

    def to_physical(self):
        return unyt.unyt_array(0.25 * self.d, self.units)


def test_comoving_arrays_are_made_physical():
    found = gn.accelerations(Comoving(PAIR, "kpc"), unyt.unyt_array([1e10, 1], "Msun"))
    assert found[1, 0].to_value("km**2/s**2/kpc") == pytest.approx(-G * 1e10 / 0.5**2, 1e-3)
