"""pynbody's snapshots, and our files as pynbody reads them."""
import h5py
import numpy as np
import pynbody
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import GAL, output_of, plain_sum

import galsim_nbody as gn

# pynbody warns of each thing that it assumes of a file.
pytestmark = pytest.mark.filterwarnings("ignore")

TYPES = np.repeat([1, 2, 3, 4, 5], 4)
SOFTENINGS = {"one": 0.25, "by type": 0.1 * TYPES, "own": np.linspace(0.1, 0.2, 20)}


def galaxy(softening=0.25, units="kpc,1e10Msun,km/s", dim=3):
    random = np.random.default_rng(1)
    return gn.Particles(random.normal(size=(20, dim)), random.normal(size=(20, dim)),
                        random.uniform(1, 2, 20), softening=softening, law="spline", time=1.5,
                        G=None if units else 3.0, ids=100 - np.arange(20), types=TYPES, units=units,
                        extra={"age": np.arange(20.0), "name": list("abcdefghijklmnopqrst")})


def assert_same(found, expected):
    for name in "positions", "velocities", "masses", "softening", "time", "G":
        assert_allclose(getattr(found, name), getattr(expected, name), 1e-12, err_msg=name)
    assert_array_equal(found.ids, expected.ids)
    assert_array_equal(found.types, expected.types)
    assert (found.law, found.units) == (expected.law, expected.units)
    assert {name: list(column) for name, column in found.extra.items()} == \
        {name: list(column) for name, column in expected.extra.items()}


@pytest.mark.parametrize("units", ["kpc,1e10Msun,km/s", "au,Msun,yr", None])
@pytest.mark.parametrize("softening", SOFTENINGS)
@pytest.mark.parametrize("dim", [2, 3])
def test_particles_come_back_from_pynbody_and_from_its_reading_of_a_file(softening, units, dim):
    stars = galaxy(SOFTENINGS[softening], units, dim)
    gn.write("galaxy.hdf5", stars)
    for snapshot in gn.to_pynbody(stars), pynbody.load("galaxy.hdf5"):
        assert_allclose(snapshot["eps"], SOFTENINGS[softening])
        assert [len(part) for part in (snapshot.dm, snapshot.star, snapshot.bh)] == [12, 4, 4]
        assert_same(gn.from_pynbody(snapshot), stars)
        if units or snapshot.filename != "<created>":
            snapshot.physical_units()
        assert_same(gn.from_pynbody(snapshot[2:15:3]), stars[2:15:3])


def test_pynbodys_gravity_takes_our_softenings_and_units():
    stars = galaxy(SOFTENINGS["by type"])
    gn.write("galaxy.hdf5", stars)
    ring = 2 * np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])
    pulls = stars.G * plain_sum(stars.positions, stars.masses, stars.softening, at=ring)[0]
    expected = np.sqrt(-(pulls * ring).sum(axis=1).mean())
    for snapshot in gn.to_pynbody(stars), pynbody.load("galaxy.hdf5"):
        snapshot.physical_units()
        speed = pynbody.gravity.midplane_rot_curve(snapshot, [2.0]).in_units("km s^-1")
        assert_allclose(speed, expected, 1e-3)
        assert_allclose(snapshot.properties["time"].in_units("Gyr"), 1.5 * 0.9778, 1e-3)


@pytest.mark.parametrize("softening", SOFTENINGS)
def test_tipsy_files_have_the_softenings_in_their_own_convention(softening):
    gn.write("galaxy.tipsy", galaxy(SOFTENINGS[softening]))
    assert_allclose(pynbody.load("galaxy.tipsy")["eps"], 1.4 * SOFTENINGS[softening], 1e-6)


def test_a_replaced_softening_counts_before_the_inputs_parameters():
    gn.write("input.hdf5", galaxy(None, None))
    with h5py.File("input.hdf5", "a") as file:
        del file["Galsim"]
        file.create_group("Parameters").attrs.update(
            {f"SofteningClassOfPartType{kind}": 0 for kind in range(6)},
            SofteningComovingClass0=9.0, SofteningMaxPhysClass0=9.0)
    stars = gn.read("input.hdf5", G=1)
    assert stars.softening == 9
    stars.softening = 0.5
    gn.write("output.hdf5", stars)
    assert_allclose(pynbody.load("output.hdf5")["eps"], 0.5)


def test_a_snapshot_of_pynbodys_own():
    snapshot = pynbody.new(star=2, dm=1, gas=1, order="star,dm,gas")
    for name, unit, values in [("pos", "kpc a h^-1", np.eye(4, 3)), ("vel", "m s^-1", 1000.0),
                               ("mass", "1e10 Msol", 2.0)]:
        snapshot[name] = values
        snapshot[name].units = unit
    snapshot["metals"] = np.arange(4.0)
    snapshot["r"]  # an array that pynbody derives is no column
    snapshot.properties.update(a=0.5, h=0.8, time=pynbody.units.Unit("2 Gyr"), eps="100 pc")
    stars = gn.from_pynbody(snapshot, units="kpc,Msun,km/s")
    assert stars.types.tolist() == [4, 4, 1, 0] and list(stars.extra) == ["metals"]
    assert_allclose(stars.positions, 0.625 * np.eye(4, 3), 1e-6)
    assert_allclose([stars.velocities[0, 0], stars.masses[0], stars.softening, stars.time, stars.G],
                    [1, 2e10, 0.1, 2 / 0.9778, 4.3009e-6], 1e-3)
    assert gn.from_pynbody(snapshot.star).types.tolist() == [4, 4]
    again = gn.to_pynbody(stars)
    assert again.star["iord"].tolist() == [1, 2] and again.gas["metals"].tolist() == [3]
    assert gn.from_pynbody(pynbody.new(dm=2)).units is None
    with pytest.raises(TypeError, match="pynbody's"):
        gn.from_pynbody(stars)


def test_the_mark_of_an_external_field_survives_pynbody():
    gn.write("start.hdf5", gn.generate("plummer", 20))
    output_of(GAL, *"run start.hdf5 --steps 1 --dt 0.01 -o cluster.hdf5".split(),
              "--external", "logarithmic:speed=1,core=1")
    for snapshot in pynbody.load("cluster.hdf5"), gn.to_pynbody(gn.read("cluster.hdf5")):
        with pytest.raises(ValueError, match="external field"):
            gn.Simulation(gn.from_pynbody(snapshot))
        gn.Simulation(gn.from_pynbody(snapshot, as_is=True))
