"""The wrappers of fields, and values that bear a unit."""
import contextlib

import astropy.units as u
import h5py
import numpy as np
import pytest

import galsim_nbody as gn
from support import GAL, output_of, same_bits

UNITS = "kpc,Msun,km/s"
GIGAYEAR = u.Gyr.to(u.kpc * u.s / u.km)
POINTS = np.array([[1.0, 2, 3], [-4, 0.5, -1]])
BAR = gn.ExternalField("bar", mass=1e10, a=4, b=0.5, c=0.3)


def pull(field, points=POINTS, time=0):
    return gn.external_accelerations(field, points, time, units=UNITS)


def test_wrappers_take_radians_quantities_and_texts_alike():
    plain = gn.Growing(gn.Rotating(BAR, 40, np.pi / 6), 0, 2 * GIGAYEAR)
    for same in (gn.Growing(gn.Rotating(BAR, 40 * u.km / u.s / u.kpc, 30 * u.deg), 0, 2 * u.Gyr),
                 gn.Growing(gn.Rotating(BAR, 40 * GIGAYEAR * u.rad / u.Gyr, np.pi / 6), 0, "2Gyr"),
                 "bar:mass=1e10Msun,a=4000pc,b=0.5,c=0.3@rotating:pattern_speed=40km/s/kpc,"
                 "angle=30@growing:end=2Gyr"):
        assert pull(same, time="1Gyr") == pytest.approx(pull(plain, time=GIGAYEAR), rel=1e-12)
    quarter = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    assert pull(gn.Rotating(BAR, 1), time=np.pi / 2) == pytest.approx(
        pull(BAR, POINTS @ quarter) @ quarter.T)


def test_a_wrapper_moves_lists_and_fields_of_ones_own():
    spring = gn.CustomField(lambda x, t: -x, lambda x, t: (x**2).sum(axis=1) / 2)
    for moved in (gn.Shifted([spring, BAR], [1000, 0, 0] * u.pc, ["0km/s", "1km/s", 0]),
                  gn.OnPath([spring, BAR], [0, 1, 3], [[1, 0, 0], [1, 1, 0], [1, 3, 0]])):
        offsets = POINTS - [1, 2, 0]
        assert pull(moved, time=2) == pytest.approx(pull(BAR, offsets) - offsets)
    assert gn.external_potentials(gn.Shifted(spring, [1, 2, 0]), POINTS)[0] == 4.5


def test_a_field_orbits_as_a_tracer_does():
    place, speed = [30, 0, 10], [-50, 120, 0]
    tracer = gn.Simulation(gn.Particles([place], [speed], 0, units=UNITS), external=gn.milky_way(),
                           integrator="radau")
    spring = gn.Orbiting(lambda x, t: -x, place, speed)
    for time in 3, -2:
        tracer.run(until=time)
        here = tracer.particles.positions
        assert abs(pull([spring, gn.milky_way()], here, time)
                   - pull(gn.milky_way(), here)).max() < 1e-8


def test_gal_resumes_a_run_with_every_wrapper_and_a_long_path():
    times = np.linspace(0, 1, 3000)
    path = np.column_stack([20 * np.cos(times), 20 * np.sin(times), times])
    dwarf = gn.ExternalField("plummer", mass="1e10Msun", scale=2)
    fields = [gn.milky_way(), gn.Tilted(gn.Growing(gn.Rotating(BAR, 40), 0, 0.1), 0.2),
              gn.OnPath(dwarf, times, path), gn.Orbiting(dwarf, [0, 30, 0], [100, 0, 50])]
    satellite = gn.Particles([[15, 0, 0]], [[0, 150, 50]], 1e9, units=UNITS)
    simulation = gn.Simulation(satellite, external=fields, forces="friction")
    simulation.run(until=0.05, interval=0.05)
    simulation.save("saved.hdf5")
    simulation.run(until=0.1, interval=0.05)
    output_of(GAL, "resume", "saved.hdf5", "--until", 0.1, "-o", "end.hdf5")
    with pytest.warns(UserWarning, match="external field"):
        assert same_bits(gn.read("end.hdf5"), simulation.particles)
    with pytest.raises(ValueError, match="known only from time 0 to 1,"):
        simulation.run(until=2)


def test_a_resumed_run_takes_no_other_fields_or_forces():
    satellite = gn.Particles([[15, 0, 0]], [[0, 150, 50]], 1e9, units=UNITS)
    gn.Simulation(satellite, external=gn.milky_way()).save("saved.hdf5")
    assert gn.Simulation.resume("saved.hdf5", external=gn.milky_way()).time == 0
    for more in ({"external": [gn.milky_way(), BAR]}, {"external": gn.milky_way(speed=300)},
                 {"forces": "friction"}):
        with pytest.raises(ValueError, match="start a new Simulation"):
            gn.Simulation.resume("saved.hdf5", **more)


def test_a_text_with_a_unit_serves_wherever_a_quantity_does():
    galaxy = gn.generate("galaxy", 200)
    assert gn.rotation_curve(galaxy, ["8000pc"], centre=["1kpc", 0, 0]) == pytest.approx(
        gn.rotation_curve(galaxy, [8], centre=[1, 0, 0]))
    assert gn.Simulation(galaxy, softening="100pc").particles.softening == pytest.approx(0.1)
    assert pull(gn.Tilted(BAR, "30deg")) == pytest.approx(pull(gn.Tilted(BAR, np.pi / 6)))


@pytest.mark.parametrize("h", [1.0, 0.7])
def test_nothing_is_converted_to_units_that_hold_hubbles_h(h):
    gn.write("stars.hdf5", gn.generate("plummer", 5, mass=1e10, radius=1, units=UNITS))
    with h5py.File("stars.hdf5", "r+") as file:
        del file["Galsim"], file["PartType1/eps"]  # which leaves a snapshot as GADGET writes it
        file["Header"].attrs["HubbleParam"] = h
        file["PartType1/Coordinates"].attrs["h_scaling"] = -1.0
    uses = [lambda p: gn.Simulation(p).run("1Myr"), lambda p: gn.Simulation(p).run(1 * u.Myr),
            lambda p: gn.Simulation(p, external=gn.milky_way()),
            lambda p: gn.Simulation(p, escape="1Mpc")]
    for use in uses:
        use(gn.read("stars.hdf5", units=UNITS))
        with pytest.raises(ValueError, match="units=") if h != 1 else contextlib.nullcontext():
            use(gn.read("stars.hdf5"))


def test_a_satellite_deep_in_a_halo_gets_no_keplerian_orbit():
    galaxy, star = gn.generate("galaxy", 2000), gn.Particles([[0, 0, 0]], [[0, 0, 0]], units=UNITS)
    with pytest.raises(ValueError, match="position="):
        gn.combine(galaxy, star, pericentre=10, eccentricity=0.5, separation=25)
    assert len(gn.combine(star, galaxy, pericentre=10, separation=45)) == 2001


@pytest.mark.parametrize("make, message", [
    (lambda: gn.Shifted(BAR, 1), "two or three components"),
    (lambda: gn.Rotating(BAR, 1 * u.kpc), "must be a frequency"),
    (lambda: gn.OnPath(BAR, [0, 1], [[0, 0, 0]]), "times must have the shape"),
    (lambda: pull(gn.Growing(BAR, 2, 1)), "after its start"),
    (lambda: pull(gn.Orbiting(BAR, [1, 0, 0], [0, 1, 0])), "another external field"),
    (lambda: gn.Simulation(gn.generate("plummer", 3)).run(until="2Gyr"), "units="),
    (lambda: gn.ExternalField("point", mass="2Gyr"), "a mass such as"),
])
def test_mistakes_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
