"""gala's and galpy's potentials as external fields, against their own orbits."""
import pickle
import warnings

import astropy.units as u
import numpy as np
import pytest

import galsim_nbody as gn
from galsim_nbody._external import fields_for_engine

pytestmark = pytest.mark.filterwarnings("ignore:::galpy")

UNITS = "kpc,Msun,km/s"
POSITIONS = np.array([[8.0, 0.5, 0.3], [-3, 2, 1], [20, -10, 15]])
VELOCITIES = np.array([[10.0, 200, 30], [-120, -150, 60], [40, 90, -70]])


@pytest.fixture(scope="module")
def gala():
    import gala.dynamics
    import gala.integrate
    import gala.potential
    import gala.units
    return gala


@pytest.fixture(scope="module")
def galpy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("galpy")
    (folder / ".galpyrc").write_text("[version-check]\ndo-check = False\n")  # it would go online
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        patch.chdir(folder)
        warnings.simplefilter("ignore")
        import galpy.orbit
        import galpy.potential
    return galpy


def stars(units=UNITS):
    return gn.Particles(POSITIONS * u.kpc, VELOCITIES * u.km / u.s, np.zeros(3) * u.Msun,
                        units=units)


def ends_in_kpc(external, until, units=UNITS, **options):
    simulation = gn.Simulation(stars(units), external=external, **options)
    simulation.run(until=until)
    return simulation.particles.positions * simulation.particles.units.length * u.cm.to(u.kpc)


def kinds_of(external):
    like = stars()
    return [field.split(":")[0] if isinstance(field, str) else "called"
            for field in fields_for_engine(external, like.units, like.units.G)]


def gala_ends(gala, potential, until):
    start = gala.dynamics.PhaseSpacePosition(POSITIONS.T * u.kpc, VELOCITIES.T * u.km / u.s)
    orbit = potential.integrate_orbit(
        start, t=np.linspace(0, 1, 101) * until, Integrator=gala.integrate.DOPRI853Integrator,
        Integrator_kwargs={"atol": 1e-13, "rtol": 1e-13})
    return orbit[-1].xyz.to_value(u.kpc).T


def galpy_ends(galpy, potential, until, ro=8.0, vo=220.0):
    (x, y, z), (vx, vy, vz) = POSITIONS.T / ro, VELOCITIES.T / vo
    R = np.hypot(x, y)
    orbit = galpy.orbit.Orbit(np.column_stack(
        [R, (x * vx + y * vy) / R, (x * vy - y * vx) / R, z, vz, np.arctan2(y, x)]))
    end = float(until * vo * u.km / u.s / (ro * u.kpc))
    orbit.integrate(np.linspace(0, end, 2001), potential, method="dop853_c", progressbar=False,
                    numcores=1)
    return ro * np.column_stack([axis(end, use_physical=False)
                                 for axis in (orbit.x, orbit.y, orbit.z)])


def gala_cases(gala):
    gp, galactic = gala.potential, gala.units.galactic
    halo = gp.NFWPotential(6e11, 16, units=galactic)
    turned = np.linalg.qr(np.sin(np.arange(9.0)**2).reshape(3, 3))[0]
    other = gala.units.UnitSystem(u.pc, u.Gyr, u.kg, u.degree)
    return {
        "v1": (gp.MilkyWayPotential(version="v1"),
               ["miyamoto-nagai", "hernquist", "hernquist", "nfw"]),
        "v2": (gp.MilkyWayPotential(version="v2"),
               3 * ["miyamoto-nagai"] + ["hernquist", "hernquist", "nfw"]),
        "bovy": (gp.BovyMWPotential2014(), ["miyamoto-nagai", "power-law", "nfw"]),
        "bar": (halo + gp.LongMuraliBarPotential(2e10, 4, 0.8, 0.3, 25 * u.deg, units=galactic),
                ["nfw", "bar"]),
        "placed": (gp.MiyamotoNagaiPotential(2e11, 3, 1, units=galactic, origin=[1.0, 2, -1],
                                             R=turned * np.linalg.det(turned)),
                   ["miyamoto-nagai"]),
        "other units": (gp.LogarithmicPotential(200 * u.km / u.s, 1 * u.kpc, 1.1, 1.1, 0.9,
                                                units=other), ["logarithmic"]),
        "triaxial": (gp.LM10Potential(), ["miyamoto-nagai", "hernquist", "called"]),
        "flattened": (gp.NFWPotential(6e11, 16, c=0.8, units=galactic), ["called"]),
    }


@pytest.mark.parametrize("name", ["v1", "v2", "bovy", "bar", "placed", "other units", "triaxial",
                                  "flattened"])
def test_orbits_agree_with_galas(gala, name):
    potential, kinds = gala_cases(gala)[name]
    assert kinds_of(potential) == kinds
    ours = ends_in_kpc(potential, 200 * u.Myr, "pc,1e10Msun,Myr" if name < "p" else UNITS)
    assert abs(ours - gala_ends(gala, potential, 200 * u.Myr)).max() < 1e-7


def galpy_cases(galpy):
    yp = galpy.potential
    bar = yp.SoftenedNeedleBarPotential(amp=0.1, a=0.5, b=0.05, c=0.06, pa=0.4, omegab=1.3)
    halo = yp.LogarithmicHaloPotential(normalize=1, core=0.1, q=0.9)
    return {
        "2014": (yp.MWPotential2014, ["power-law", "miyamoto-nagai", "nfw"]),
        "old": (yp.MWPotential, ["miyamoto-nagai", "nfw", "hernquist"]),
        "growing bar": (halo + yp.DehnenSmoothWrapperPotential(pot=bar, tform=1, tsteady=2),
                        ["logarithmic", "bar"]),
        "disc": (halo + yp.MN3ExponentialDiskPotential(normalize=0.3),
                 ["logarithmic"] + 3 * ["miyamoto-nagai"]),
        "quadrupole": (halo + yp.DehnenBarPotential(tform=0.1, tsteady=0.5),
                       ["logarithmic", "called"]),
        "triaxial": (yp.LogarithmicHaloPotential(normalize=1, core=0.1, b=0.8), ["called"]),
    }


@pytest.mark.parametrize("name", ["2014", "old", "growing bar", "disc", "quadrupole", "triaxial"])
def test_orbits_agree_with_galpys(galpy, name):
    potential, kinds = galpy_cases(galpy)[name]
    assert kinds_of(potential) == kinds
    ours = ends_in_kpc(potential, 200 * u.Myr)
    assert abs(ours - galpy_ends(galpy, potential, 200 * u.Myr)).max() < 1e-6


def test_our_milky_way_is_galpys(galpy):
    theirs = galpy_ends(galpy, galpy.potential.MWPotential2014, 200 * u.Myr)
    assert abs(ends_in_kpc(gn.milky_way(), "200Myr") - theirs).max() < 1e-6


def test_galpys_potentials_share_the_ro_and_vo_that_one_states(galpy):
    yp = galpy.potential
    halo = yp.NFWPotential(amp=6e11 * u.Msun, a=16 * u.kpc, ro=8.3, vo=240)
    disc = yp.MiyamotoNagaiPotential(amp=0.5, a=0.4, b=0.05)
    theirs = galpy_ends(galpy, halo + disc, 100 * u.Myr, 8.3, 240)
    assert abs(ends_in_kpc([disc, halo], 100 * u.Myr) - theirs).max() < 1e-6
    with pytest.raises(ValueError, match="differ in their ro"):
        kinds_of([halo, yp.PlummerPotential(ro=8, vo=240)])


def test_a_potential_that_takes_one_point_at_a_time(galpy):
    yp = galpy.potential
    halo = yp.TriaxialNFWPotential(amp=5, a=2, b=0.8, c=0.6)
    R, phi = np.hypot(*POSITIONS.T[:2]) / 8, np.arctan2(POSITIONS[:, 1], POSITIONS[:, 0])
    theirs = [halo.zforce(R[k], POSITIONS[k, 2] / 8, phi=phi[k]) * 220**2 / 8 for k in range(3)]
    assert gn.external_accelerations(halo, stars())[:, 2] == pytest.approx(theirs, rel=1e-12)


def test_a_subclass_with_other_forces_is_not_taken_for_its_base(galpy):
    base = galpy.potential.PlummerPotential
    changed = type("PlummerPotential", (base,), {
        "_zforce": lambda self, R, z, phi=0, t=0: 2 * base._zforce(self, R, z)})
    assert kinds_of([base(), changed()]) == ["plummer", "called"]


def test_units_are_never_guessed(gala, galpy):
    plain = gn.Particles([[1, 0, 0]], [[0, 1, 0]], 0)
    for potential in (gala.potential.MilkyWayPotential(version="v1"),
                      galpy.potential.PlummerPotential(ro=8, vo=220), gn.milky_way()):
        with pytest.raises(ValueError, match="units="):
            gn.Simulation(plain, external=potential)
    with pytest.raises(ValueError, match="galactic"):
        gn.Simulation(stars(), external=gala.potential.KeplerPotential(1))
    for natural in gala.potential.KeplerPotential(1), galpy.potential.MWPotential2014:
        assert gn.external_accelerations(natural, plain)[0] == pytest.approx([-1, 0, 0])


def test_what_is_no_potential_is_refused_with_the_cure(gala, galpy):
    with pytest.raises(TypeError, match="friction"):
        kinds_of(galpy.potential.ChandrasekharDynamicalFrictionForce(nr=11))
    with pytest.raises(TypeError, match="three dimensions"):
        kinds_of(galpy.potential.PlummerPotential().toPlanar())
    with pytest.raises(TypeError, match="Rotating"):
        kinds_of(gala.potential.Hamiltonian(gala.potential.MilkyWayPotential(version="v1")))


def test_a_called_potential_is_wrapped_pickled_and_resumed(gala):
    field = gn.Rotating(gala.potential.LM10Potential(), 5 * u.km / u.s / u.kpc)
    start = stars()
    start.masses[0] = 1e5
    simulation = gn.Simulation(start, external=field, dt=1 * u.Myr)
    simulation.run(until="10Myr")
    simulation.save("saved.hdf5")
    copies = pickle.loads(pickle.dumps(simulation)), gn.Simulation.resume("saved.hdf5",
                                                                          external=field)
    for one in simulation, *copies:
        one.run(until="20Myr")
        assert np.array_equal(one.particles.positions, simulation.particles.positions)
        assert abs(one.drift().energy) < 1e-3


@pytest.mark.parametrize("ours, theirs", [
    ({"coulomb_log": 3}, {"const_lnLambda": 3}), ({"radius": 2}, {"rhm": 0.25})])
def test_friction_agrees_with_galpys(galpy, ours, theirs):
    yp = galpy.potential
    halo = yp.NFWPotential(normalize=1, a=2)
    friction = yp.ChandrasekharDynamicalFrictionForce(
        GMs=1e9 * stars().units.G / (220**2 * 8), dens=halo, minr=0.01, maxr=10, nr=401, **theirs)
    expected = galpy_ends(galpy, halo + friction, 1 * u.Gyr)[2]
    satellite = gn.Particles(POSITIONS[2:], VELOCITIES[2:], 1e9, units=UNITS)
    simulation = gn.Simulation(satellite, external=halo, forces=gn.Force("friction", **ours))
    simulation.run(until="1Gyr")
    effect = np.linalg.norm(ends_in_kpc(halo, "1Gyr")[2] - expected)
    assert effect > 2
    assert np.linalg.norm(simulation.particles.positions[0] - expected) < 1e-3 * effect
