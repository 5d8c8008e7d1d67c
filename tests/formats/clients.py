"""h5py, pynbody and yt read what gal writes, and gal reads what pynbody writes."""
import subprocess
import warnings

import h5py
import numpy as np
import pynbody
import yt
from numpy.testing import assert_allclose

warnings.simplefilter("ignore")
yt.set_log_level("error")


def gal(command):
    subprocess.run(["gal", *command.split()], check=True)


def by_id(ids, *arrays):
    return np.column_stack([np.asarray(array) for array in arrays])[np.argsort(ids)]


def in_pynbody(name, units=None):
    snap = pynbody.load(name)
    arrays = [snap[key] for key in ("pos", "vel", "mass")]
    if units:
        arrays = [array.in_units(unit, **snap.conversion_context())
                  for array, unit in zip(arrays, units)]
    return by_id(snap["iord"], *arrays)


def in_yt(name, units=("code_length", "code_velocity", "code_mass"), **options):
    data = yt.load(name, **options).all_data()
    keys = "particle_position", "particle_velocity", "particle_mass"
    arrays = [data["all", key].to_value(unit) for key, unit in zip(keys, units)]
    return by_id(data["all", "particle_index"].d, *arrays)


stars = np.random.default_rng(1).uniform(-1, 1, (50, 7))
stars[:, 6] += 2
titles = "x (pc)", "y (pc)", "z (pc)", "vx (pc/Myr)", "vy (pc/Myr)", "vz (pc/Myr)", "m (Msun)"
box = [[-2, 2]] * 3
for dim, columns in (3, range(7)), (2, [0, 1, 3, 4, 6]):
    if dim == 2:
        stars[:, [2, 5]] = 0
    np.savetxt("in.csv", np.column_stack([stars[:, columns], 1 + np.arange(50), np.full(50, 3)]),
               header=",".join([titles[k] for k in columns] + ["id", "t (Myr)"]), delimiter=",")
    for ending in "hdf5", "gadget", "tipsy":
        gal(f"convert in.csv {dim}.{ending}")
    gal(f"convert in.csv {dim}.two --to gadget --layout 2,double,big")

    with h5py.File(f"{dim}.hdf5") as file:
        group = file["PartType1"]
        assert list(file["Header"].attrs["NumPart_Total"]) == [0, 50, 0, 0, 0, 0]
        assert_allclose(file["Units"].attrs["UnitLength_in_cm"], 3.0856776e18, 1e-7)
        keys = "Coordinates", "Velocities", "Masses"
        assert np.array_equal(by_id(group["ParticleIDs"], *(group[key] for key in keys)), stars)
    # The programs differ a little in their solar mass and their year.
    assert_allclose(in_pynbody(f"{dim}.hdf5", ("pc", "pc Myr^-1", "Msol")), stars, 1e-3)
    assert_allclose(pynbody.load(f"{dim}.hdf5").properties["time"].in_units("Myr"), 3, 1e-3)
    options = {"bounding_box": box} if dim == 2 else {}
    assert_allclose(in_yt(f"{dim}.hdf5", ("pc", "pc/Myr", "Msun"), **options), stars, 1e-3)
    assert_allclose(yt.load(f"{dim}.hdf5").current_time.to_value("Myr"), 3)
    for ending in "gadget", "two":
        assert_allclose(in_pynbody(f"{dim}.{ending}"), stars, 1e-6)
    G = 4.4985e-3  # in pc, Msun and Myr; tipsy's is 1
    assert_allclose(in_pynbody(f"{dim}.tipsy"), stars * ([1] * 6 + [G]), 1e-5)
    assert_allclose(in_yt(f"{dim}.gadget", bounding_box=box), stars, 1e-6)
    data = yt.load(f"{dim}.tipsy", bounding_box=box).all_data()
    assert_allclose(np.sort(data["all", "particle_position_x"].to_value("code_length")),
                    np.sort(stars[:, 0]), 1e-6)

# Without units; and with names, gas, and a cosmology, of which particle 1 is at x = 1 ckpc/h.
gal("generate collision -n 50 -o plain.hdf5")
with h5py.File("plain.hdf5") as file:
    assert_allclose(in_yt("plain.hdf5")[:, :3], file["PartType1/Coordinates"])
    assert_allclose(in_pynbody("plain.hdf5")[:, :3], file["PartType1/Coordinates"])
with open("named.csv", "w") as table:
    table.write("name,x (au),y (au),z (au),m (kg)\nSun,-1,-1,-1,2\nÉros,1,1,1,3\n")
gal("convert named.csv named.hdf5")
assert list(h5py.File("named.hdf5")["PartType1/Extra_name"].asstr()) == ["Sun", "Éros"]
assert_allclose(in_yt("named.hdf5", ("au", "m/s", "kg"))[1], [1, 1, 1, 0, 0, 0, 3], 1e-6)
assert_allclose(in_pynbody("named.hdf5", ("au", "m s^-1", "kg"))[1], [1, 1, 1, 0, 0, 0, 3], 1e-6)
gal("convert comoving.hdf5 universe.hdf5")
with h5py.File("universe.hdf5") as file:
    assert file["Header"].attrs["Redshift"] == 1
    assert file["Parameters"].attrs["ComovingIntegrationOn"] == 1
physical = np.array([1, 2, 3, -1, -2, -3, 1e10]) * ([0.5 / 0.7] * 3 + [0.5**0.5] * 3 + [1 / 0.7])
assert_allclose(in_pynbody("universe.hdf5", ("kpc", "km s^-1", "Msol"))[1], physical, 1e-3)
assert_allclose(in_yt("universe.hdf5", ("kpc", "km/s", "Msun"))[1], physical, 1e-3)

# GIZMO's unit of length is 1 kpc / h already, and a snapshot with two types still opens.
gal("convert little_h.hdf5 gizmo_again.hdf5")
assert_allclose(in_pynbody("gizmo_again.hdf5", ("kpc", "km s^-1", "Msol"))[1, [0, 6]],
                [1 / 0.7, 1e10 / 0.7], 1e-3)
gal("convert two_types.hdf5 two_again.hdf5")
assert list(h5py.File("two_again.hdf5")["Header"].attrs["NumPart_ThisFile"]) == [0, 8]
for read in in_pynbody, in_yt:
    assert_allclose(read("two_again.hdf5")[1, :3], [1, 2, 3])

# A checkpoint's checksum, after the end of the HDF5 file, is in nobody's way.
gal("run plain.hdf5 -o end.hdf5 --steps 1 --dt 0.01 --checkpoint saved.hdf5")
for read in in_pynbody, in_yt:
    assert np.array_equal(read("saved.hdf5"), read("end.hdf5"))

snap = pynbody.new(gas=40, dm=6, star=4, order="gas,dm,star")
stars = np.random.default_rng(2).uniform(1, 2, (50, 7))
snap["pos"], snap["vel"], snap["mass"] = stars[:, :3], stars[:, 3:6], stars[:, 6]
snap["pos"].units = "kpc"
snap["eps"], snap["iord"] = np.full(50, 0.25), np.arange(50, dtype=np.int32)[::-1]
snap.properties.update(time=0.5, a=0.5, z=1.0, boxsize=pynbody.units.Unit("9 kpc"), h=0.7)
tipsy, gadget = pynbody.snapshot.tipsy.TipsySnap, pynbody.snapshot.gadget.GadgetSnap
snap.write(tipsy, "single")
snap.write(tipsy, "double", double_pos=True, double_vel=True, binary_aux_arrays=True)
snap.write(gadget, "labelled")
for name in "single", "double", "labelled":
    gal(f"convert {name} back.csv")
    table = np.loadtxt("back.csv", delimiter=",", skiprows=1)
    assert_allclose(table[:, :7], stars, 1e-6)
    assert np.array_equal(table[:, 7], snap["iord"])

# Gas goes through us, and still opens.
gal("convert single gas.hdf5 --units kpc,Msun,km/s")
assert_allclose(in_pynbody("gas.hdf5", ("kpc", "km s^-1", "Msol")), stars[::-1], 1e-3)
options = dict(bounding_box=box, unit_base=dict(h5py.File("gas.hdf5")["Units"].attrs))
assert_allclose(in_yt("gas.hdf5", ("kpc", "km/s", "Msun"), **options), stars[::-1], 1e-3)
