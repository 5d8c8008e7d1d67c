"""The table of particles."""
from __future__ import annotations

import copy
import os
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Mapping

import numpy as np

from . import _core
from ._arrays import (Floats, number, per_row, real_array, require_finite,
                      require_softenings, to_axes, vectors, word)
from ._objections import objections_to
from ._units import (GRAVITY, KM_PER_S, LENGTH, MASS, NUMBER, TIME, VELOCITY, ScaledUnits, Units,
                     has_units, numbers_of, require_units, unit_in_cgs)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from ._elements import Elements

_RESERVED = {"x", "y", "z", "vx", "vy", "vz", "mass", "id", "softening"}
_MOST_TYPES = 256
_PICTURE_SIDE = 480


class Particles:
    """N particles in D = 2 or 3 dimensions, as arrays that may be changed in place.

    Parameters
    ----------
    positions, velocities : (N, D)
        Without velocities the particles are at rest.
    masses : (N,) or one number
    softening : (N,), one length, or a dict from types to lengths
    law, G, time
        With `softening`, these are what a file states, and the defaults of a `Simulation`.
    ids, types : (N,) whole numbers
        Types are GADGET's.
    radius : (N,) or one length
        The bodies' sizes, which are kept as ``extra["radius"]``.
    extra : dict of (N,) arrays
        More columns of numbers or text, such as "brightness" and "name", which are carried along.
    units : Units, or a string such as "kpc,1e10Msun,km/s" or "au,Msun,yr"
        What the numbers are in, which gives G. Quantities are converted to these; without them,
        their own units are taken. The attributes are always plain arrays.

    ``particles[rows]`` is a copy of some rows, chosen by a slice, a mask or indices.
    ``a + b`` has the rows of both, as from `concatenate`.
    """

    def __init__(self, positions: ArrayLike, velocities: ArrayLike | None = None,
                 masses: ArrayLike = 1.0, *,
                 softening: ArrayLike | Mapping[int, Any] | None = None, law: str | None = None,
                 G: Any = None, time: Any = 0.0, ids: ArrayLike | None = None,
                 types: ArrayLike | None = None, extra: Mapping[str, ArrayLike] | None = None,
                 radius: ArrayLike | None = None, units: Units | str | None = None) -> None:
        units = None if units is None else units_from(units)
        if units is None and has_units(positions):
            for name, value in ("velocities", velocities), ("masses", masses), ("G", G), \
                    ("softening", softening), ("time", time), ("radius", radius):
                for part in value.values() if isinstance(value, Mapping) else [value]:
                    require_units(part, name, "positions")
            units = Units(
                unit_in_cgs(positions, LENGTH, "positions"),
                unit_in_cgs(masses, MASS, "masses") if has_units(masses) else 1.0,
                unit_in_cgs(velocities, VELOCITY, "velocities") if has_units(velocities)
                else KM_PER_S)
        self.units: Units | None = units
        self.positions: Floats = self._vectors(positions, "positions").astype(np.float64, "C")
        self.velocities: Floats = (
            np.zeros_like(self.positions) if velocities is None
            else self._vectors(velocities, "velocities").astype(np.float64, "C"))
        self.masses: Floats = per_row(numbers_of(masses, MASS, units, "masses"), "masses",
                                      len(self))
        self.ids = None if ids is None else whole_numbers(ids, "ids", len(self)).copy()
        self.types: Any = None if types is None else \
            whole_numbers(types, "types", len(self)).copy()
        self.softening: float | Floats | None = softening_for(self, softening)
        self.law = law
        self.G: float | None = (
            number(G, "G", GRAVITY, units) if G is not None else units.G if units else None)
        self.time: float = number(time, "time", TIME, units)
        self.extra: dict[str, NDArray[Any]] = {
            name: self._extra(name, values) for name, values in (extra or {}).items()}
        self._description: dict[str, Any] = {}  # what else their file says
        if radius is not None:
            self.radius = radius
        checked_arrays(self)

    def _vectors(self, value: Any, name: str) -> NDArray[Any]:
        dimension = LENGTH if name == "positions" else VELOCITY
        return vectors(numbers_of(value, dimension, self.units, name), name)

    def _extra(self, name: str, values: Any) -> NDArray[Any]:
        if name in _RESERVED:
            raise ValueError(f"an extra column cannot be called '{name}'")
        label = f"extra['{word(name, 'the name of a column')}']"
        if _is_text(values):
            if np.shape(values) != (len(self),):
                raise ValueError(f"{label} must have the shape ({len(self)},)")
            return np.array(values, object)
        dimension, units = (LENGTH, self.units) if name == "radius" else (NUMBER, None)
        column = per_row(numbers_of(values, dimension, units, label), label, len(self))
        require_finite(column, label)
        return column

    @property
    def dim(self) -> int:
        """2 or 3."""
        return int(np.shape(self.positions)[1])

    @property
    def names(self) -> NDArray[Any] | None:
        """The bodies' names, of shape (N,), if they have any: ``extra["name"]``."""
        return self.extra.get("name")

    @property
    def radius(self) -> Any:
        """The bodies' radii, of shape (N,), if they have any: ``extra["radius"]``."""
        return self.extra.get("radius")

    @radius.setter
    def radius(self, value: Any) -> None:
        if value is None:
            self.extra.pop("radius", None)
        else:
            lengths = per_row(numbers_of(value, LENGTH, self.units, "radius"), "radius", len(self))
            require_softenings(lengths, "radius")
            self.extra["radius"] = lengths
        # Any unit in the title of a file's radii no longer applies.
        titles = dict(self._description.get("titles", {}))
        if titles.pop("radius", None):
            self._description = dict(self._description, titles=titles)

    def elements(self, *, primary: Any = None, jacobi: bool = False) -> Elements:
        """The osculating orbit of each body but the central one, for the particles' G.

        `primary` is the name or the id of the central body, which is the first by default. A list
        gives each body's own primary, with None for the first body. With `jacobi`, each orbits the
        centre of mass of its primary and that one's earlier satellites.
        """
        from ._elements import elements_of  # which itself imports this module

        return elements_of(self, primary, jacobi)

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, rows: Any) -> Particles:
        chosen = np.atleast_1d(np.arange(len(self))[rows])
        if chosen.ndim != 1:
            raise IndexError("particles take one index")
        part = copy.copy(self)
        for name in "positions", "velocities", "masses", "ids", "types", "softening":
            if np.ndim(getattr(self, name)) > 0:
                setattr(part, name, np.asanyarray(getattr(self, name))[chosen])
        part.extra = {name: np.asanyarray(column)[chosen] for name, column in self.extra.items()}
        if len(self) - 1 not in chosen:  # a table's last row may be a false body
            part._description = dict(self._description, objections=[
                objection for objection in objections_to(self) if objection[0] != "false_body"])
        return part

    def __add__(self, other: Particles) -> Particles:
        from ._models import concatenate  # which itself imports this module

        return concatenate([self, other]) if isinstance(other, Particles) else NotImplemented

    def copy(self) -> Particles:
        """The same particles, in arrays of their own."""
        return self[:]

    def __repr__(self) -> str:
        return f"<Particles: {len(self):,} in {self.dim}D at time {self.time:.15g}>"

    def _repr_png_(self) -> bytes | None:
        """The picture that a notebook shows."""
        import tempfile  # slow to import

        from ._pictures import render  # which itself imports this module

        if len(self) == 0:
            return None
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "particles.png")
            render(self, path, size=_PICTURE_SIDE)
            with open(path, "rb") as picture:
                return picture.read()


def _is_text(values: Any) -> bool:
    return np.ndim(values) == 1 and len(values) > 0 and all(isinstance(v, str) for v in values)


def units_from(units: Any) -> Units:
    if isinstance(units, str):
        return Units(*_core.parse_units(units))
    if not isinstance(units, Units):
        raise TypeError(f"units must be a Units or a string, not {units!r}")
    if not all(0 < size < np.inf for size in units):
        raise ValueError(f"units must be above 0 and finite, not {units}")
    return units


def whole_numbers(value: Any, name: str, count: int) -> NDArray[Any]:
    array = real_array(value, name)
    if array.dtype.kind == "f" and array.size > 0:
        raise TypeError(f"{name} must be whole numbers, not {array.dtype}")
    if array.shape != (count,):
        raise ValueError(f"{name} must have the shape ({count},), not {array.shape}")
    return array.astype(_id_type(array), copy=False)


def _id_type(values: Any) -> type:
    dtype = np.asarray(values).dtype
    return np.uint64 if dtype.kind == "u" and dtype.itemsize == 8 else np.int64


def softening_from(value: Any, name: str, count: int, units: Units | None) -> float | Floats:
    """One length, or a new array of `count`."""
    if type(value) is not float:
        value = real_array(numbers_of(value, LENGTH, units, name), name)
        if value.ndim > 0:
            lengths = per_row(value, name, count)
            require_softenings(lengths, name)
            return lengths
    length = number(value, name)
    if length < 0:
        raise ValueError(f"{name} must be 0 or more, not {length}")
    return length


def softening_for(particles: Particles, value: Any) -> float | Floats | None:
    """The same for these particles, whose types may be the keys of a dict."""
    if value is None:
        return None
    if not isinstance(value, Mapping):
        return softening_from(value, "softening", len(particles), particles.units)
    types = np.ones(len(particles), int) if particles.types is None else particles.types
    lengths = np.empty(len(particles))
    for kind in np.unique(types):
        if kind not in value:
            raise ValueError(f"softening has no length for type {kind}")
        lengths[types == kind] = number(value[kind], f"softening[{kind}]", LENGTH, particles.units)
    require_softenings(lengths, "softening")
    return lengths


def checked_arrays(particles: Particles) -> tuple[NDArray[Any], NDArray[Any], Floats]:
    """The positions, velocities and masses, which the user may have replaced by anything."""
    positions = particles._vectors(particles.positions, "positions")
    velocities = particles._vectors(particles.velocities, "velocities")
    if velocities.shape != positions.shape:
        raise ValueError(f"velocities must have the positions' shape {positions.shape}, "
                         f"not {velocities.shape}")
    masses = per_row(numbers_of(particles.masses, MASS, particles.units, "masses"), "masses",
                     len(positions))
    for name, array in ("positions", positions), ("velocities", velocities), ("masses", masses):
        require_finite(array, name)
    return positions, velocities, masses


def motion_columns(particles: Particles) -> dict[str, Any]:
    """Only the masses, positions and velocities."""
    positions, velocities, masses = checked_arrays(particles)
    columns: dict[str, Any] = {"mass": masses, ".text": {}}
    columns.update(zip(("x", "y", "z"), to_axes(positions)))
    columns.update(zip(("vx", "vy", "vz"), to_axes(velocities)))
    return columns


def to_columns(particles: Particles) -> dict[str, Any]:
    columns = motion_columns(particles)
    count = len(columns["mass"])
    if particles.ids is not None:
        ids = whole_numbers(particles.ids, "ids", count).astype(np.int64)
        # The numbers that a simulation shows for particles without ids need no column.
        if not (particles._description.get("is_numbered")
                and np.array_equal(ids, np.arange(1, count + 1))):
            columns["id"] = ids
    if particles.types is not None:
        types = whole_numbers(particles.types, "types", count)
        if ((types < 0) | (types >= _MOST_TYPES)).any():
            raise ValueError(f"types must be from 0 to {_MOST_TYPES - 1}")
        columns[".type"] = types.astype(np.uint8)
    softening = softening_for(particles, particles.softening)
    if isinstance(softening, np.ndarray):
        columns["softening"] = softening
    for name, values in particles.extra.items():
        column = particles._extra(name, values)
        (columns[".text"] if column.dtype == object else columns)[name] = column
    return columns


def to_description(particles: Particles) -> dict[str, Any]:
    """What a file says beside its rows."""
    require_G_of_elements(particles, G_of(particles))
    description: dict[str, Any] = dict(particles._description)
    description["objections"] = objections_to(particles)
    description["time"] = number(particles.time, "time", TIME, particles.units)
    description["has_unsigned_ids"] = _id_type(particles.ids) is np.uint64
    if particles.units is not None:
        description["units"] = units_from(particles.units)
    softening = softening_for(particles, particles.softening)
    if particles.law is not None or particles.G is not None or particles.units is not None \
            or isinstance(softening, float):
        description.update(law=word(particles.law or "plummer", "law"), G=G_of(particles),
                           softening=softening if isinstance(softening, float) else 0.0)
    return description


def G_of(particles: Particles) -> float:
    if particles.G is None:
        return particles.units.G if particles.units else 1.0
    return number(particles.G, "G", GRAVITY, particles.units)


def require_G_of_elements(particles: Particles, G: float) -> None:
    """Under another G, velocities that were made from elements would give other orbits."""
    used = particles._description.get("G_of_elements", G)
    if abs(G - used) > 1e-12 * abs(used):
        raise ValueError(f"the velocities were made from orbital elements with G = {used:.13g}, "
                         f"not {G:.13g}; give G= or units= to from_elements() or read() instead")


def described(description: dict[str, Any]) -> Particles:
    """No particles, but all that the engine's description says, for `with_columns`."""
    like = Particles(np.empty((0, description.pop("dim"))))
    like.time = description.pop("time")
    like.law, like.softening, like.G = (
        description.pop(name, None) for name in ("law", "softening", "G"))
    if any(objection[0] == "units" for objection in description["objections"]):
        like.G = None
    like.ids = np.empty(0, np.uint64 if description.pop("has_unsigned_ids") else np.int64)
    if "units" in description:
        is_scaled = description.get("has_scaled_units") and not description.get("has_given_units")
        like.units = (ScaledUnits if is_scaled else Units)(*description.pop("units"))
    like._description = {key: value for key, value in description.items() if key != "warnings"}
    return like


def with_columns(like: Particles, columns: dict[str, Any]) -> Particles:
    """Particles with these columns from the engine, and all else as in `like`."""
    particles = copy.copy(like)
    axes = "xyz"[:like.dim]
    particles.positions = np.stack([columns.pop(axis) for axis in axes], axis=1)
    particles.velocities = np.stack([columns.pop("v" + axis) for axis in axes], axis=1)
    particles.masses = columns.pop("mass")
    particles.ids = columns.pop("id").view(_id_type(like.ids)) if "id" in columns else None
    particles.softening = columns.pop("softening", like.softening)
    particles.types = columns.pop(".type").astype(np.int64) if ".type" in columns else None
    texts = {name: np.array(column, object) for name, column in columns.pop(".text").items()}
    particles.extra = columns | texts
    return particles


class ReadOnlyParticles(Particles):
    """A simulation's particles, for which a change would otherwise be lost in silence."""

    def __init__(self, particles: Particles) -> None:
        vars(self).update(vars(particles), extra=MappingProxyType(particles.extra))
        for value in *vars(self).values(), *self.extra.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a simulation's {name} cannot be set; change particles.copy() and "
                             "start a new Simulation, or use remove() and add()")

    def __reduce__(self) -> tuple[Any, ...]:
        """Its copies are ordinary particles."""
        return Particles, (np.empty((0, 3)),), dict(vars(self), extra=dict(self.extra))
