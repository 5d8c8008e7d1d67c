"""To and from pynbody's snapshots. Only `to_pynbody` imports pynbody."""
from __future__ import annotations

import copy
import sys
from typing import Any

import numpy as np

from . import _core
from ._arrays import path_bytes
from ._elements import ids_of
from ._files import opened
from ._particles import G_of, Particles, checked_arrays, described, softening_for, units_from
from ._units import (KM_PER_S, LENGTH, MASS, TIME, VELOCITY, Dimension, Units, has_units,
                     numbers_of, require_units, size_of, unit_in_cgs)

# The family of each of GADGET's types, as pynbody reads them from a file. Later types are "dm".
_FAMILIES = ("gas", "dm", "dm", "dm", "star", "bh")
# A snapshot keeps what pynbody has no place for, such as the law, as no particles under this key.
_KEY = "galsim_nbody"
_NO_EXTRAS = {"pos", "vel", "x", "y", "z", "vx", "vy", "vz", "mass", "iord", "eps", "type", "id",
              "softening", "Softenings"}
_USUAL_UNITS = {LENGTH: ("au", "pc", "kpc", "Mpc", "cm", "m", "km"), MASS: ("Msol", "g", "kg"),
                VELOCITY: ("km s^-1",), TIME: ("yr", "Myr", "Gyr", "s")}


def _pynbody_unit(units: Units, dimension: Dimension) -> Any:
    """As a multiple of the usual unit that is nearest in size, so that it prints well."""
    import pynbody

    cgs = {LENGTH: "cm", MASS: "g", VELOCITY: "cm s^-1", TIME: "s"}[dimension]
    factors = {name: size_of(units, dimension) / pynbody.units.Unit(name).ratio(cgs)
               for name in _USUAL_UNITS[dimension]}
    name = min(factors, key=lambda name: abs(np.log(factors[name])))
    return pynbody.units.Unit(name) * factors[name]


def to_pynbody(particles: Particles) -> Any:
    """A new pynbody snapshot of the particles, with their units, if they have any.

    Type 0 becomes the family gas, 4 star, 5 bh, and any other dm. The rows keep their order within
    each family. The ids are "iord", the softenings "eps", and the types "type"; extra columns keep
    their names. Particles in 2D lie at z = 0.
    """
    import pynbody

    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
    positions, velocities, masses = checked_arrays(particles)
    count, units = len(masses), particles.units
    types = np.ones(count, int) if particles.types is None else np.asarray(particles.types)
    first_types = np.where(np.isin(types, (0, 4, 5)), types, 1)
    order = np.argsort(first_types, kind="stable")
    counts = {_FAMILIES[kind]: int(number)
              for kind, number in zip(*np.unique(first_types, return_counts=True))} or {"dm": 0}
    snapshot = pynbody.new(order=",".join(counts), **counts)

    flat = ((0, 0), (0, 3 - particles.dim))
    columns = dict(particles.extra, pos=np.pad(positions, flat), vel=np.pad(velocities, flat),
                   mass=masses, iord=ids_of(particles), type=types)
    if particles.softening is not None:
        columns["eps"] = np.zeros(count) + np.asarray(softening_for(particles, particles.softening))
    dimensions = {"pos": LENGTH, "vel": VELOCITY, "mass": MASS, "eps": LENGTH, "radius": LENGTH}
    for name, column in columns.items():
        snapshot[name] = np.asarray(column)[order]
        if units and name in dimensions:
            snapshot[name].units = _pynbody_unit(units, dimensions[name])
    # pynbody would otherwise assume a cosmology's values for these two.
    snapshot.properties.update(a=1.0, h=1.0)
    snapshot.properties["time"] = \
        particles.time * _pynbody_unit(units, TIME) if units else particles.time
    snapshot.properties[_KEY] = particles[:0]
    snapshot.properties[_KEY]._description = particles._description
    return snapshot


def _origin_of(snapshot: Any) -> Particles:
    """No particles, but what is known of the snapshot from `to_pynbody` or from its file."""
    if _KEY in snapshot.properties:
        return copy.copy(snapshot.properties[_KEY])  # type: ignore[no-any-return]
    unknown = Particles(np.empty((0, 3)))
    path = str(snapshot.ancestor.filename)
    try:
        file = described(opened(path, _core.describe))
    except (OSError, ValueError):  # it has no file, or one that only pynbody reads
        return unknown
    # Of other formats, pynbody's reading counts, since its "eps" and its masses are not ours.
    origin = file if file._description["format"] == "hdf5" else unknown
    origin._description = dict(origin._description, path=path_bytes(path),
                               objections=file._description["objections"])
    return origin


class _Converter:
    """Turns a snapshot's arrays and properties into plain numbers in `units`."""

    def __init__(self, snapshot: Any, origin: Particles, units: Units | None) -> None:
        self._snapshot = snapshot
        # pynbody makes up units for a file that states only G.
        self._are_made_up = \
            _KEY not in snapshot.properties and origin.units is None and origin.G is not None
        self._own = None if self._are_made_up else self._own_units()
        self.units = units or origin.units or self._own

    def _own_units(self) -> Units | None:
        positions, velocities, masses = (self._snapshot[name] for name in ("pos", "vel", "mass"))
        if not has_units(positions):
            return None
        require_units(velocities, "vel", "pos")
        require_units(masses, "mass", "pos")
        return Units(
            unit_in_cgs(positions, LENGTH, "pos"),
            unit_in_cgs(masses, MASS, "mass") if has_units(masses) else 1.0,
            unit_in_cgs(velocities, VELOCITY, "vel") if has_units(velocities) else KM_PER_S)

    def __call__(self, value: Any, dimension: Dimension, name: str) -> Any:
        if isinstance(value, str) or hasattr(value, "ratio"):  # a property may be a unit
            value = sys.modules["pynbody.array"].SimArray(1.0, value)
            value.sim = self._snapshot.ancestor
        if not has_units(value):  # pynbody takes it to be in the units of the other arrays
            if not self._own or not self.units:
                return np.asarray(value)
            return np.asarray(value) * (size_of(self._own, dimension)
                                        / size_of(self.units, dimension))
        if self._are_made_up:
            return np.asarray(value.in_units(self._snapshot.infer_original_units(value.units)))
        return numbers_of(value, dimension, self.units, name)


def _types_of(snapshot: Any) -> Any:
    if "type" in snapshot.keys():
        return np.asarray(snapshot["type"]).astype(np.int64)
    # pynbody joins the types 1 to 3 in one family, but an HDF5 file's header tells them apart.
    counts = np.asarray(snapshot.properties.get("NumPart_Total", []), np.int64)
    if 0 < counts.sum() == len(snapshot.ancestor):
        return np.repeat(np.arange(len(counts)), counts)[snapshot.get_index_list(snapshot.ancestor)]
    types = np.ones(len(snapshot), np.int64)
    rows = snapshot.get_index_list(snapshot.ancestor)
    for family in snapshot.families():
        if family.name in _FAMILIES:
            members = snapshot[family].get_index_list(snapshot.ancestor)
            types[np.isin(rows, members)] = _FAMILIES.index(family.name)
    return types


def _extra_names(snapshot: Any) -> dict[str, str]:
    """Our name for each array that has been loaded or set, and for the columns of our files."""
    names = {name: name for name in snapshot.keys() if not snapshot.is_derived_array(name)}
    names.update({name: name.removeprefix("Extra_").replace("Brightness", "brightness")
                  for name in snapshot.loadable_keys()
                  if name.startswith("Extra_") or name == "Brightness"})
    return {name: ours for name, ours in names.items()
            if ours not in _NO_EXTRAS and snapshot[name].ndim == 1}


def _plain_column(array: Any) -> Any:
    """Text, or finite numbers without their unit. None for anything else."""
    values = np.asarray(array)
    if values.dtype.kind in "OSU":
        return [text.decode() if isinstance(text, bytes) else str(text) for text in values]
    return values.astype(np.float64) if np.isfinite(values).all() else None


def from_pynbody(snapshot: Any, *, units: Units | str | None = None,
                 as_is: bool = False) -> Particles:
    """The particles of a pynbody snapshot, or of a part of one, in the same order.

    They keep the snapshot's units, or are converted to `units`. Families become types as in
    `to_pynbody`. "eps" gives the softenings and "iord" the ids. Any other array of one value for
    each particle becomes an extra column if it has been loaded or set. `as_is` is that of `read`.
    """
    if not hasattr(snapshot, "loadable_keys"):
        raise TypeError(f"snapshot must be one of pynbody's, not {type(snapshot).__name__}")
    origin = _origin_of(snapshot)
    numbers = _Converter(snapshot, origin, None if units is None else units_from(units))
    available = {*snapshot.keys(), *snapshot.loadable_keys()}
    lengths = snapshot["eps"] if "eps" in available else snapshot.properties.get("eps")
    softening = None if lengths is None else numbers(lengths, LENGTH, "eps")
    if softening is not None and softening.size > 0 and np.ptp(softening) == 0:
        softening = softening.flat[0]
    positions = numbers(snapshot["pos"], LENGTH, "pos")
    velocities = numbers(snapshot["vel"], VELOCITY, "vel")
    dim = 3 if positions[:, 2].any() or velocities[:, 2].any() else origin.dim
    extra = {ours: numbers(snapshot[name], LENGTH, name) if ours == "radius"
             else _plain_column(snapshot[name]) for name, ours in _extra_names(snapshot).items()}
    particles = Particles(
        positions[:, :dim], velocities[:, :dim], numbers(snapshot["mass"], MASS, "mass"),
        softening=softening, ids=np.asarray(snapshot["iord"]) if "iord" in available else None,
        types=_types_of(snapshot), law=origin.law, units=numbers.units,
        extra={name: column for name, column in extra.items() if column is not None})

    if origin.units and numbers.units:  # a code may have run with another value of Newton's G
        particles.G = G_of(origin) * (numbers.units.G / origin.units.G)
    elif numbers.units is None:
        particles.G = origin.G
    if _KEY not in snapshot.properties and origin._description.get("format"):
        # pynbody takes an HDF5 file's time for a scale factor, unless it is given in Gyr too.
        scale = origin.units.time / numbers.units.time if origin.units and numbers.units else 1
        particles.time = origin.time * scale
    else:
        particles.time = float(numbers(snapshot.properties.get("time", 0.0), TIME, "time"))
    known = origin._description
    particles._description = dict(
        path=known.get("path", b"the snapshot"), as_is=bool(as_is or known.get("as_is")),
        objections=[objection for objection in known.get("objections", [])
                    if objection[0] != "softening" or softening is None])
    return particles
