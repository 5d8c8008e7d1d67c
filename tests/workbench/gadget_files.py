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
        header(file, [0, 4, 0, 0, 0, 0], [1] * 6, NumFilesPerSnapshot=2, NumPart_Total=[0, 8])
        add_type(file, 1, 0, 4)
    with h5py.File("ragged.hdf5", "w") as file:
        header(file, [0, 4, 0, 0, 0, 0])
        add_type(file, 1, 0, 4)["Masses"] = [1.0]
    with h5py.File("boastful.hdf5", "w") as file:
        header(file, [0, 2e9, 0, 0, 0, 0], [1] * 6)
        file.create_dataset("PartType1/Coordinates", (2 * 10**9, 3), "f8")
    with h5py.File("future.hdf5", "w") as file:
        header(file, [0] * 6)
        file.create_group("Run").attrs["format_version"] = 99
    h5py.File("other.hdf5", "w").close()


def snapshot(name, counts=(0, 4, 4, 0, 0, 0), first=0, masses=None, storage={}, **more):
    """An open file with particles of mass 1, and these groups of attributes."""
    file = h5py.File(name, "w")
    header(file, counts, masses or [1] * len(counts), **more.pop("Header", {}))
    for kind, count in enumerate(counts):
        if count:
            add_type(file, kind, first + sum(counts[:kind]), count, **storage)
    for group, attributes in more.items():
        file.require_group(group.replace("__", "/")).attrs.update(attributes)
    return file


KPC = dict(UnitLength_in_cm=3.085678e21, UnitMass_in_g=1.989e43, UnitVelocity_in_cm_per_s=1e5)


def swift_units(length):
    return {"Unit length in cgs (U_L)": [length], "Unit mass in cgs (U_M)": [1.989e43],
            "Unit time in cgs (U_t)": [length / 1e5]}


def physics():
    """Each states its units and softenings as that code does."""
    def classes(word):
        return {f"Softening{word}OfPartType1": 1, f"Softening{word}OfPartType2": 0,
                f"SofteningComoving{word}0": 0.25, f"SofteningComoving{word}1": 2.0,
                f"SofteningMaxPhys{word}0": 0.25, f"SofteningMaxPhys{word}1": 0.5,
                "GravityConstantInternal": 0.0, "ComovingIntegrationOn": 0, **KPC}

    snapshot("gadget4.hdf5", Parameters=classes("Class"), Header=dict(BoxSize=9.0)).close()
    snapshot("own_g.hdf5", Parameters=classes("Class") | {"GravityConstantInternal": 2.0}).close()
    snapshot("comoving.hdf5", Config=dict(PERIODIC="", SELFGRAVITY=""),
             Header=dict(Time=0.5, Redshift=1.0, BoxSize=100.0),
             Parameters=classes("Class") | dict(ComovingIntegrationOn=1, Omega0=0.3,
                                                OmegaLambda=0.7, HubbleParam=0.7)).close()
    with snapshot("arepo.hdf5", Parameters=classes("Type")) as file:
        file["PartType2/Softenings"] = [2.8 * 0.25] * 4
    snapshot("gadget3.hdf5", Units=KPC, Constants=dict(GRAVITY=6.672e-8),
             RuntimePars=dict(SofteningHalo=2.0, SofteningDisk=0.25)).close()
    snapshot("gizmo.hdf5", Header=dict(
        GIZMO_version=2022, UnitLength_In_CGS=3.085678e21, UnitMass_In_CGS=1.989e43,
        UnitVelocity_In_CGS=1e5, Gravitational_Constant_In_Code_Inits=43007.1,
        Fixed_ForceSoftening_Keplerian_Kernel_Extent=[0, 5.6, 0.7, 0, 0, 0])).close()
    snapshot("little_h.hdf5", Header=dict(
        GIZMO_version=2022, UnitLength_In_CGS=3.085678e21 / 0.7, UnitMass_In_CGS=1.989e43 / 0.7,
        UnitVelocity_In_CGS=1e5, ComovingIntegrationOn=1, HubbleParam=0.7, Omega_Matter=0.3,
        Omega_Lambda=0.7, Redshift=0.0, Time=1.0, BoxSize=100.0)).close()
    snapshot("two_types.hdf5", (0, 8), Parameters=classes("Class"),
             Config=dict(NTYPES=2.0, SELFGRAVITY="")).close()
    plummer = "softening length (Plummer equivalent) [internal units]"
    snapshot("swift.hdf5", (0, 4, 0, 0, 4, 0, 0), Header=dict(Code="SWIFT", BoxSize=[9.0] * 3),
             Units=swift_units(3.085678e21), InternalCodeUnits=swift_units(3.085678e24),
             PhysicalConstants__InternalUnits=dict(newton_G=[43.009]),
             Cosmology={"Cosmological run": [0], "Omega_m": [0.3]},
             Parameters={"InitialConditions:periodic": "1"},
             GravityScheme={"Softening style": "Wendland-C2",
                            f"Maximal physical DM {plummer}": [2e-3],
                            f"Maximal physical baryon {plummer}": [0.25e-3]}).close()


def left_out():
    """Runs with forces or softenings that their snapshots do not hold."""
    classes = dict(SofteningClassOfPartType1=0, SofteningClassOfPartType2=0,
                   SofteningComovingClass0=1.0, **KPC)
    for name, options in dict(external="SELFGRAVITY EXTERNALGRAVITY", weightless="NTYPES",
                              by_mass="SELFGRAVITY INDIVIDUAL_GRAVITY_SOFTENING").items():
        snapshot(f"{name}.hdf5", Parameters=classes,
                 Config=dict.fromkeys(options.split(), "")).close()
    snapshot("swift.hdf5", Policy={"self gravity": [0], "external gravity": [1]}).close()


def incomplete():
    """Each lacks something that a run needs, or only seems to have something that it must not."""
    units = dict(Parameters=KPC)
    for name, counts in ("no_velocities", (0, 8)), ("some_velocities", (0, 4, 4)):
        with snapshot(f"{name}.hdf5", counts, **units) as file:
            del file["PartType1/Velocities"]
    with snapshot("unwritten_masses.hdf5", (0, 8), masses=[0, 0], **units) as file:
        file.create_dataset("PartType1/Masses", (8,), "f8")
    for name, counts in ("integers", (0, 8)), ("some_integers", (0, 4, 4)):
        with snapshot(f"{name}.hdf5", counts, **units) as file:
            file.move("PartType1/Coordinates", "PartType1/IntCoordinates")
    snapshot("gas.hdf5", (2, 6), **units).close()
    snapshot("in_box.hdf5", Header=dict(BoxSize=100.0), **units).close()
    snapshot("beside_box.hdf5", first=-4, Header=dict(BoxSize=100.0), **units).close()
    snapshot("tracers_of_field.hdf5", Config=dict(EXTERNALGRAVITY=""), Parameters=KPC | dict(
        SofteningClassOfPartType1=0, SofteningClassOfPartType2=0, SofteningComovingClass0=1.0,
        GravityConstantInternal=1.0)).close()
    snapshot("softened.hdf5", Parameters=dict(SofteningHalo=0.5, SofteningDisk=0.5),
             masses=[1e-4] * 6).close()

    # The snapshot is in kpc, and the run was in Mpc.
    length = "Maximal physical DM softening length (Plummer equivalent) [internal units]"
    for name, ratio in ("zoom", {"Gravity:softening_ratio_background": "0.04"}), ("bare_zoom", {}):
        with snapshot(f"{name}.hdf5", Header=dict(Code="SWIFT"), Units=swift_units(3.085678e21),
                      InternalCodeUnits=swift_units(3.085678e24), Parameters=ratio,
                      GravityScheme={length: [2e-3]},
                      Cosmology={"Omega_cdm": [0.2], "Omega_b": [0.05],
                                 "Critical density at redshift zero [internal units]": [4.0]}
                      ) as file:
            file["PartType2/Masses"] = [1.0, 8.0, 27.0, 64.0]


def without_units():
    """Two bodies, each of this mass, at this radius, and with this speed."""
    for name, (mass, radius, speed, more) in dict(
            bound=(0.5, 1, 0.35, {}), cold=(6, 2, 0, {}), heavy_but_bound=(5e3, 100, 3.5, {}),
            unbound=(0.5, 1, 5, {}), fast=(0.5, 1, 60, {}), cold_and_wide=(0.5, 500, 0, {}),
            cold_and_heavy=(1e3, 1, 0, {}), comoving=(0.5, 1, 0, dict(Redshift=1.0)),
            tracers=(0, 8, 220, {}), one_unit=(0.5, 1, 0, dict(UnitMass_in_g=2e43))).items():
        with h5py.File(f"{name}.hdf5", "w") as file:
            header(file, [0, 2], [0, 0], **more)
            file["PartType1/Masses"] = [float(mass)] * 2
            file["PartType1/Coordinates"] = [[7.0 + radius, 0, 0], [7 - radius, 0, 0]]
            file["PartType1/Velocities"] = [[0, 9.0 + speed, 0], [0, 9 - speed, 0]]


def dialects():
    """All hold the particles 0 to 7."""
    def change(name, edit, counts=(0, 4, 4, 0, 0, 0), **more):
        with snapshot(f"good_{name}.hdf5", counts, **more) as file:
            for group in (file[key] for key in file if key.startswith("PartType")):
                edit(group)

    def rewrite(how, *names):
        def edit(group):
            for name in names or ("Coordinates", "Velocities"):
                group[name] = how(group.pop(name)[:])
        return edit

    def singular(group):
        group.move("Velocities", "Velocity")
        group["Mass"] = np.ones(4)

    change("singular", singular, masses=[0] * 6)
    change("dynamical", lambda g: g.update(DynamicalMasses=np.ones(4)), masses=[0] * 6)
    change("type_7", len, (0, 4, 0, 0, 0, 0, 0, 4))
    change("cut_out", len, Header=dict(NumPart_ThisFile=[9] * 6, NumFilesPerSnapshot=16))
    change("flat", rewrite(np.ravel))
    change("by_axis", rewrite(np.transpose))
    change("halves", rewrite(np.float16))
    change("real_ids", rewrite(np.float64, "ParticleIDs"))

    for k, counts in enumerate([(0, 3, 1, 0, 0, 0), (0,) * 6, (0, 1, 3, 0, 0, 0)]):
        with h5py.File(f"good_piece.{k}.hdf5", "w") as file:
            header(file, counts, [1] * 6, NumFilesPerSnapshot=3, NumPart_Total=[0, 4, 4, 0, 0, 0])
            if k != 1:
                add_type(file, 1, 3 * k // 2, counts[1])
                add_type(file, 2, 4 + k // 2, counts[2])
    for name, order in ("virtual", lambda k: slice(4 * k, 4 * k + 4)), \
                       ("woven", lambda k: slice(k, 8, 2)):
        with h5py.File(f"good_{name}.hdf5", "w") as file, snapshot("all.h5", (0, 8)) as whole:
            header(file, [0, 8], [1] * 2)
            for key, data in whole["PartType1"].items():
                layout = h5py.VirtualLayout(data.shape, data.dtype)
                for k in range(2):
                    with h5py.File(f"{name}_{k}.h5", "a") as source:
                        source.create_dataset(key, data=data[order(k)], compression="gzip")
                        layout[order(k)] = h5py.VirtualSource(source[key])
                file.create_virtual_dataset(f"PartType1/{key}", layout)
    with snapshot("good_linked.hdf5", (0, 8)) as file:
        del file["PartType1"]
        file["PartType1"] = h5py.ExternalLink("all.h5", "PartType1")

    with snapshot("unwritten.hdf5", (0, 8)) as file:
        del file["PartType1/Coordinates"]
        file.create_dataset("PartType1/Coordinates", (8, 3), "f8", chunks=(4, 3))[:4] = 1
    with snapshot("tracers.hdf5") as file:
        del file["PartType2/Coordinates"], file["PartType1/Velocities"]
    with snapshot("large_ids.hdf5", (0, 2)) as file:
        del file["PartType1/ParticleIDs"]
        file["PartType1/ParticleIDs"] = np.uint64([2**63 + 1, 2**64 - 1])
    with snapshot("blosc.hdf5", (0, 8)) as file:
        del file["PartType1/Coordinates"]
        data = file.create_dataset("PartType1/Coordinates", (8, 3), "f8", chunks=(8, 3),
                                   compression=32001, allow_unknown_filter=True)
        data.id.write_direct_chunk((0, 0), b"packed")
    with h5py.File("amuse.hdf5", "w") as file:
        file.create_group("AMUSE_INF")


def chunks():
    for k, storage in enumerate([
            dict(chunks=(20000, 3), compression="gzip", shuffle=True, fletcher32=True),
            dict(chunks=(777, 1), compression="gzip"), dict(chunks=(9001, 2)),
            dict(chunks=(5000, 3), compression="lzf"), dict(compression="lzf", shuffle=True),
            dict(chunks=(9000, 3), scaleoffset=1)]):
        snapshot(f"{k}.hdf5", (0, 20000), storage=storage).close()
    with snapshot("damaged.hdf5", (0, 8), storage=dict(fletcher32=True)) as file:
        chunk = file["PartType1/Coordinates"].id
        chunk.write_direct_chunk((0, 0), b"1" + chunk.read_direct_chunk((0, 0))[1][1:])


def reverse():
    """Reverses the particles of b.hdf5 in place."""
    with h5py.File("b.hdf5", "r+") as file:
        for data in file["PartType1"].values():
            data[:] = data[:][::-1]


globals()[sys.argv[1]]()
