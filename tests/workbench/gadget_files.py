"""GADGET files as other programs make and read them. Usage: gadget_files.py TASK"""
import sys

import h5py
import numpy as np


def header(file, counts, masses=(0,) * 6, **more):
    group = file.create_group("Header")
    group.attrs.update(NumPart_ThisFile=np.int32(counts), NumPart_Total=np.uint32(counts),
                       MassTable=np.float64(masses), Time=1.5, NumFilesPerSnapshot=1)
    group.attrs.update(more)


def add_type(file, kind, first, count, **storage):
    """Particle k is at (k, 2k, 3k) with velocity -position, and has the id 100 + k."""
    group = file.create_group(f"PartType{kind}")
    k = np.arange(first, first + count)
    position = np.float32(np.outer(k, [1, 2, 3]))
    group.create_dataset("Coordinates", data=position, **storage)
    group.create_dataset("Velocities", data=-position.astype(">f8"), **storage)
    group["ParticleIDs"] = np.uint32(100 + k)
    return group


def make():
    with h5py.File("types.hdf5", "w") as file:
        header(file, [2, 9000, 0, 0, 3, 0], [0, 0.25, 0, 0, 0, 0])
        gas = add_type(file, 0, 0, 2)
        gas["Masses"] = gas["InternalEnergy"] = [1.0, 2.0]
        add_type(file, 1, 2, 9000, compression="gzip")
        add_type(file, 4, 9002, 3)["Masses"] = np.float32([5, 6, 7])
    with h5py.File("massless.hdf5", "w") as file:
        header(file, [0, 4, 0, 0, 0, 0])
        add_type(file, 1, 0, 4)
    with h5py.File("piece.hdf5", "w") as file:
        header(file, [0, 4, 0, 0, 0, 0], [1] * 6, NumFilesPerSnapshot=2)
        add_type(file, 1, 0, 4)
    with h5py.File("ragged.hdf5", "w") as file:
        header(file, [0, 4, 0, 0, 0, 0])
        add_type(file, 1, 0, 4)["Masses"] = [1.0]
    with h5py.File("boastful.hdf5", "w") as file:
        header(file, [0, 2e9, 0, 0, 0, 0], [1] * 6)
        file.create_dataset("PartType1/Coordinates", (2 * 10**9, 3), "f8")
    with h5py.File("future.hdf5", "w") as file:
        header(file, [0] * 6)
        file.create_group("Run").attrs["format_version"] = 2
    h5py.File("other.hdf5", "w").close()


def load():
    """Checks a.hdf5 against a.csv, and a.npy's shape."""
    import yt
    table = np.genfromtxt("a.csv", delimiter=",", names=True)
    position = np.column_stack([table[axis] for axis in "xyz"])
    assert np.load("a.npy").shape == position.shape
    with h5py.File("a.hdf5", "r") as file:
        assert list(file["Header"].attrs["NumPart_Total"]) == [0, len(table), 0, 0, 0, 0]
        assert np.array_equal(file["PartType1/Coordinates"], position)
        assert np.array_equal(file["PartType1/Velocities"][:, 2], table["vz"])
        assert np.array_equal(file["PartType1/ParticleIDs"], 1 + np.arange(len(table)))
    data = yt.load("a.hdf5")
    assert data.current_time.to_value("code_time") == table["time"][0]
    everything = data.all_data()
    order = np.argsort(everything["PartType1", "ParticleIDs"].d)
    assert np.allclose(everything["PartType1", "particle_position"].d[order], position)
    assert np.allclose(everything["PartType1", "Masses"].d[order], table["mass"])


{"make": make, "load": load}[sys.argv[1]]()
