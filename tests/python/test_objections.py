"""Files that `gal` refuses are refused here too, until their particles are mended."""
import sys
import warnings

import numpy as np
import pytest
from support import ROOT, output_of

import galsim_nbody as gn

PLANETS = "m,x,y,vx,vy\n1,0,0,0,0\n3e-6,1,0,0,0.0172\n1e-3,0,5,-0.0077,0\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("objections")
    for task in "physics", "incomplete":
        output_of(sys.executable, ROOT / "tests/workbench/gadget_files.py", task, cwd=path)
    (path / "planets.csv").write_text(PLANETS)
    (path / "total.csv").write_text("name,x,y,m\nA,1,2,3\nB,1,4,3\nTotal,2,6,6\n")
    return path


@pytest.fixture
def read(folder):
    def quietly(name, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return gn.read(folder / name, **options)
    return quietly


def test_physics_that_is_left_out_needs_as_is(read):
    for call in gn.Simulation, gn.accelerations, gn.Solver:
        with pytest.raises(ValueError, match="is cosmological.*as_is=True"):
            call(read("comoving.hdf5"))
        call(read("comoving.hdf5", as_is=True))
    gn.Simulation(read("comoving.hdf5"), as_is=True)


def test_mended_particles_are_taken(read):
    gas, at_rest, total = map(read, ["gas.hdf5", "no_velocities.hdf5", "total.csv"])
    for particles, cause in (gas, "gas"), (at_rest, "at rest"), (total.copy(), "Total"):
        with pytest.raises(ValueError, match=cause):
            gn.Simulation(particles)
    gn.accelerations(gas)
    at_rest.velocities[1:] = 1
    for particles in gas[gas.types == 1], at_rest, total[:-1]:
        gn.Simulation(particles)


def test_unknown_units_are_refused_and_never_written_as_known(read, folder):
    planets = read("planets.csv")
    gn.write(folder / "planets.hdf5", planets)
    for particles in planets, read("planets.hdf5"):
        with pytest.raises(ValueError, match='units="au,Msun,day", or G=1'):
            gn.accelerations(particles)
    assert gn.accelerations(planets, G=1)[1, 0] == pytest.approx(-1, 1e-3)
    simulation = gn.Simulation(read("planets.csv", units="au,Msun,day"))
    simulation.run(until=365)
    assert simulation.particles.positions[1] == pytest.approx([0.999835, -0.001464], abs=1e-6)


def test_beside_a_field_a_file_without_self_gravity_is_run_without(read, tmp_path):
    tracers = read("tracers_of_field.hdf5")
    with pytest.raises(ValueError, match="external="):
        gn.Simulation(tracers)
    with pytest.warns(UserWarning, match="feel only the external fields"):
        simulation = gn.Simulation(tracers, external="point:mass=1e-9,x=1e6")
    simulation.run(1.75, checkpoint=tmp_path / "a.h5")
    simulation = gn.Simulation.resume(tmp_path / "a.h5")
    simulation.run(2)
    assert simulation.particles.positions[:, 0] == pytest.approx(np.arange(8) / 2, abs=1e-12)


def test_one_of_several_times_is_picked(tmp_path):
    (tmp_path / "film.csv").write_text("t,x,y,m\n0,1,0,1\n0.5,2,0,1\n")
    with pytest.raises(ValueError, match="time= picks one of 0 and 0.5"):
        gn.read(tmp_path / "film.csv")
    assert gn.read(tmp_path / "film.csv", time=0.5).positions.tolist() == [[2, 0]]


def test_the_number_of_types_is_kept(read, tmp_path):
    import h5py
    gn.write(tmp_path / "a.hdf5", read("two_types.hdf5"))
    assert list(h5py.File(tmp_path / "a.hdf5")["Header"].attrs["NumPart_ThisFile"]) == [0, 8]


def test_a_potential_of_agama_is_no_function_of_ours():
    potential = type("Potential", (), {"__module__": "agama",
                                       "__call__": lambda self, R, z: -1 / R})
    own = type("Own", (potential,), {})
    for external in potential(), [own(), own()]:
        with pytest.raises(TypeError, match="agama"):
            gn.Simulation(gn.generate("plummer", 3), external=external)
