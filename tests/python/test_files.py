import io
import os
import pickle
import sys
import warnings

import h5py
import matplotlib.image
import numpy as np
import pytest

import galsim_nbody as gn
from support import GAL, cloud, output_of, run_python, same_bits


def full_table(count=6):
    positions, masses = cloud(count)
    return gn.Particles(positions, positions[::-1], masses, softening=masses * 2, law="spline", G=3,
                        time=1.5, ids=np.arange(count) + 2**60, extra={"age": masses * 3},
                        types=1 + np.arange(count) * 3 // count)


@pytest.mark.parametrize("format", gn.FORMATS)
def test_every_format_comes_back(format):
    positions, masses = cloud(7, dim=2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        gn.write("file", gn.Particles(positions, -positions, masses), format=format)
        back = gn.read("file", format=format)
    assert back.positions[:, :2] == pytest.approx(positions, rel=1e-5)
    assert back.velocities[:, :2] == pytest.approx(-positions, rel=1e-5)
    assert back.masses == pytest.approx(masses, rel=1e-5)


@pytest.mark.parametrize("count", [6, 140_000], ids=["one chunk", "two"])
def test_a_snapshot_and_a_pickle_keep_everything(count, tmp_path):
    stars = full_table(count)
    gn.write(tmp_path / "a.hdf5", stars)
    with h5py.File("a.hdf5") as file:
        assert np.array_equal(file["PartType2/Coordinates"], stars.positions[stars.types == 2])
    for back in gn.read(b"a.hdf5"), pickle.loads(pickle.dumps(gn.read("a.hdf5"))), stars.copy():
        assert same_bits(back, stars)
        for name in "masses", "softening", "ids", "types", "law", "G", "time":
            assert np.array_equal(getattr(back, name), getattr(stars, name)), name
        assert np.array_equal(back.extra["age"], stars.extra["age"])


def test_a_table_in_several_chunks():
    stars = gn.Particles(*[np.arange(280_000).reshape(-1, 2)] * 2)
    gn.write("a.csv", stars)
    assert same_bits(gn.read("a.csv"), stars)


def test_no_particles():
    gn.write("a.hdf5", gn.Particles(np.empty((0, 3))))
    assert gn.read("a.hdf5").positions.shape == (0, 3)


@pytest.mark.parametrize("model", gn.MODELS)
def test_models_are_those_of_gal(model):
    count = None if model == "solar-system" else 50
    output_of(GAL, "generate", model, "--seed", 7, "-o", "a.hdf5",
              *(["-n", count] if count else []))
    ours, theirs = gn.generate(model, count, seed=7), gn.read("a.hdf5")
    assert same_bits(ours, theirs)
    assert (ours.law, ours.G) == (theirs.law, theirs.G)
    assert np.array_equal(ours.softening, theirs.softening)


def test_a_loss_gives_a_warning():
    with pytest.warns(UserWarning, match="loses .*third dimension.*the ids"):
        gn.write("a.gal", full_table())


def test_speeds_that_do_not_suit_an_assumed_g_are_refused():
    with open("a.csv", "w") as file:
        file.write("x,y,vx,vy,m\n-1,0,0,-2.22,0.5\n1,0,0,2.22,0.5\n0,9,2.1,0,0\n0,-9,-2.1,0,0\n")
    with pytest.warns(UserWarning, match="G is unknown"):
        bodies = gn.read("a.csv")
    assert bodies.G is None
    with pytest.raises(ValueError, match='units="au,Msun,yr"'):
        gn.Simulation(bodies)
    assert gn.read("a.csv", units="au,Msun,yr").G == pytest.approx(4 * np.pi**2, rel=1e-4)


@pytest.mark.parametrize("name", ["a.hdf5", "a.csv", "a.gal", "a", "no/a.txt"])
def test_a_missing_file(name):
    for call in gn.read, gn.Simulation.resume:
        with pytest.raises(FileNotFoundError) as caught:
            call(name)
        assert caught.value.filename == name


def test_other_faults_have_pythons_exceptions():
    stars = full_table()
    with open("bad.csv", "wb") as file:
        file.write(b"x,y,vx,vy,mass\n1,2,3,\xff\xfe,5\n")
    for error, words, call in [
        (FileNotFoundError, "no/a.hdf5", lambda: gn.write("no/a.hdf5", stars)),
        (ValueError, "format=", lambda: gn.write("a.xyz", stars)),
        (ValueError, "null byte", lambda: gn.read("bad.csv\0")),
        (ValueError, "bad.csv", lambda: gn.read("bad.csv")),
        (ValueError, "one of .*king", lambda: gn.generate("queen", 5)),
        (ValueError, "needs a count", lambda: gn.generate("king")),
        (ValueError, "velocities must have", lambda: gn.Particles([[1, 2]], [[1, 2, 3]])),
        (TypeError, "ids must be whole", lambda: gn.Particles([[1, 2]], ids=[0.5])),
    ]:
        with pytest.raises(error, match=words):
            call()
    stars.velocities[4, 1] = np.nan
    with pytest.raises(ValueError, match="velocities has a NaN in row 4"):
        gn.write("a.hdf5", stars)
    assert os.listdir() == ["bad.csv"]


def test_rows_are_chosen_from_every_column():
    stars = full_table()
    part = stars[stars.types == 2]
    assert part.ids.tolist() == [2**60 + 2, 2**60 + 3]
    assert np.array_equal(part.softening, part.masses * 2)
    assert np.array_equal(part.extra["age"], part.masses * 3)


def test_a_notebook_gets_a_picture():
    picture = matplotlib.image.imread(io.BytesIO(gn.generate("plummer", 5000)._repr_png_()))
    assert picture[220:260, 220:260].mean() > 3 * picture[:40, :40].mean()


@pytest.mark.parametrize("order", ["h5py, galsim_nbody", "galsim_nbody, h5py"])
def test_beside_h5py(order):
    assert output_of(sys.executable, "-c", f"""if True:
        import {order}
        galsim_nbody.write("a.hdf5", galsim_nbody.Particles([[1, 2, 3]]))
        with h5py.File("a.hdf5", "r+") as file:
            file["PartType1/Coordinates"][0, 0] = 7
        with h5py.File("a.hdf5"):
            print(galsim_nbody.read("a.hdf5").positions.tolist())
    """) == "[[7.0, 2.0, 3.0]]\n"


def test_running_out_of_memory():
    assert run_python("""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
        try:
            gn.generate("uniform", 2e9)
        except MemoryError:
            print("caught")
    """) == "caught\n"


def test_units_names_and_unsigned_ids_last_through_a_run():
    with open("a.csv", "w") as file:
        file.write("Sun,1,0,0,0,0,0,0,18446744073709551615\nEarth,0,1,0,0,0,6.283066,0,1\n")
    bodies = gn.read("a.csv", columns="name,m,x,y,z,vx,vy,vz,id", units="au,Msun,yr")
    assert bodies.G == pytest.approx(4 * np.pi**2, rel=1e-4)
    gn.Simulation(bodies[::-1]).run(until=0.5, checkpoint="c.hdf5")
    gn.write("b.hdf5", gn.Simulation.resume("c.hdf5").particles)
    back = gn.read("b.hdf5")
    assert back.names.tolist() == ["Earth", "Sun"] and back.ids.tolist() == [1, 2**64 - 1]
    assert back.units == pytest.approx(bodies.units)
    assert back.positions[0] == pytest.approx([-1, 0, 0], abs=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name, count, mass", [
    ("gadget4/format2_snap_000", 300, 0.98029605), ("gadget4/snap_000.1.hdf5", 300, 0.98029605),
    ("changa/king_soft.bin", 36_000, 25.054064),
    ("simspin/SimSpin_example_EAGLE.hdf5", 2100, 0.22030462)])
def test_other_codes_files_are_written_as_gal_converts_them(name, count, mass):
    shared = os.environ.get("GALSIM_TEST_SHARED", "")
    if not os.path.isdir(shared) and not os.environ.get("CI"):
        pytest.skip("the shared data is not there")
    stars = gn.read(f"{shared}/files/{name}")
    assert (len(stars), stars.masses.sum()) == (count, pytest.approx(mass))
    gn.write("ours.hdf5", pickle.loads(pickle.dumps(stars)))
    output_of(GAL, "convert", f"{shared}/files/{name}", "theirs.hdf5")
    with h5py.File("ours.hdf5") as ours, h5py.File("theirs.hdf5") as theirs:
        assert list(ours) == list(theirs)
        np.testing.assert_equal(dict(ours["Header"].attrs), dict(theirs["Header"].attrs))
