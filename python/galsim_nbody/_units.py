"""Quantities of astropy, unyt and pynbody. None of those is imported before the user has."""
from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

from . import _core

NEWTONS_CONSTANT = 6.6743e-8  # in cgs, from CODATA 2018
KM_PER_S = 1e5


class Dimension(NamedTuple):
    """Powers of length, mass and velocity."""

    name: str
    length: int = 0
    mass: int = 0
    velocity: int = 0


NUMBER = Dimension("a pure number")
LENGTH = Dimension("a length", length=1)
MASS = Dimension("a mass", mass=1)
VELOCITY = Dimension("a velocity", velocity=1)
TIME = Dimension("a time", length=1, velocity=-1)
FREQUENCY = Dimension("a frequency", length=-1, velocity=1)
GRAVITY = Dimension("a gravitational constant", length=1, mass=-1, velocity=2)
POTENTIAL = Dimension("a potential", velocity=2)
ACCELERATION = Dimension("an acceleration", length=-1, velocity=2)
TIDE = Dimension("a tidal tensor", length=-2, velocity=2)

_IN_TEXTS = {LENGTH: "length", MASS: "mass", VELOCITY: "velocity", TIME: "time",
             FREQUENCY: "frequency"}


class Units(NamedTuple):
    """The units that plain numbers are in, as so many cm, g and cm/s."""

    length: float
    mass: float
    velocity: float

    @property
    def time(self) -> float:
        """The unit of time, in seconds."""
        return self.length / self.velocity

    @property
    def G(self) -> float:
        """The gravitational constant in these units."""
        return NEWTONS_CONSTANT / size_of(self, GRAVITY)


class ScaledUnits(Units):
    """A file's units that also hold the scale factor or Hubble's h, so that only G is known."""


def physical_or_none(units: Units | None) -> Units | None:
    return None if isinstance(units, ScaledUnits) else units


def require_physical(units: Units | None, name: str) -> None:
    if isinstance(units, ScaledUnits):
        raise ValueError(f"{name} cannot be converted, since the file's units hold the scale "
                         "factor or Hubble's h; give plain numbers, or read it with units=")


def size_of(units: Units, dimension: Dimension) -> float:
    """The unit of that dimension, in cgs."""
    return float(units.length**dimension.length * units.mass**dimension.mass
                 * units.velocity**dimension.velocity)


_PLAIN = frozenset({np.ndarray, float, int, type(None), np.float64, np.float32})


def _unit_of(value: Any) -> Any:
    # pandas would take these names for those of columns.
    if type(value).__module__.startswith("pandas"):
        return None
    unit = getattr(value, "unit", None)
    if unit is None:
        unit = getattr(value, "units", None)
    return None if type(unit).__name__ == "NoUnit" else unit


def has_units(value: Any) -> bool:
    """Also for a list with a quantity in it, which NumPy would strip."""
    if type(value) in _PLAIN:
        return False
    if isinstance(value, (list, tuple)):
        return not _PLAIN.issuperset(map(type, value)) and any(map(has_units, value))
    return _unit_of(value) is not None or _library_of(value) in ("astropy.units", "pynbody.units")


def _library_of(unit: Any) -> str:
    for kind in type(unit).__mro__:
        for library in ("astropy.units", "unyt", "pynbody.units"):
            if kind.__module__.startswith(library):
                return library
    return ""


def _physical(value: Any) -> Any:
    """The quantity as a plain multiple of its unit.

    astropy's dex and magnitudes hold logarithms, and swiftsimio's arrays may be comoving.
    """
    unit = _unit_of(value)
    if hasattr(unit, "physical_unit") and _library_of(unit) == "astropy.units":
        return unit.to(unit.physical_unit, np.asarray(value)) << unit.physical_unit
    if getattr(value, "comoving", False) and hasattr(value, "to_physical"):
        return value.to_physical()
    return value


def first_quantity(value: Any) -> Any:
    while isinstance(value, (list, tuple)):
        value = next(filter(has_units, value))
    return _physical(value)


def unit_in_cgs(value: Any, dimension: Dimension, name: str) -> float:
    """The size of a quantity's unit, which must be of that dimension."""
    value = first_quantity(value)
    unit = _unit_of(value)
    if unit is None:
        raise TypeError(f"{name} is a unit, not a quantity; make an array with that unit")
    library = _library_of(unit)
    if not library:
        raise TypeError(f"{name} has units that are not astropy's, unyt's or pynbody's; "
                        "convert it to plain numbers")
    module = sys.modules[library]
    cgs = (module.cm**(dimension.length + dimension.velocity) * module.g**dimension.mass
           * module.s**-dimension.velocity)
    try:
        if library == "astropy.units":
            return float(unit.to(cgs, equivalencies=[(module.rad / module.s, module.s**-1)]))
        if library == "unyt":
            return float(module.unyt_quantity(1.0, unit).to_value(cgs))
        # pynbody's units may hold the scale factor and Hubble's h, which its snapshot knows.
        return float(unit.ratio(cgs, **value.conversion_context()))
    except Exception as error:  # each library has its own
        raise ValueError(f"{name} must be {dimension.name}, but is in '{unit}'") from error


def _has_texts(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and str in map(type, value)


def numbers_of(value: Any, dimension: Dimension, units: Units | None, name: str) -> Any:
    """The numbers of a quantity, or of a text such as "2Gyr", in these units.

    Plain numbers are taken to be in them already.
    """
    if dimension in _IN_TEXTS and isinstance(value, str):
        require_physical(units, name)
        converted = _core.parse_quantity(name, value, _IN_TEXTS[dimension], units or Units(1, 1, 1))
        if units is None:
            raise ValueError(f"{name} is '{value}', but the particles have no units to convert "
                             "that to; give a plain number, or give them units=")
        return converted
    if dimension in _IN_TEXTS and _has_texts(value):
        return [numbers_of(part, dimension, units, name) for part in value]
    if not has_units(value):
        return value
    if units is None and dimension is not NUMBER:
        raise ValueError(f"{name} has units, but the particles have none to convert it to")
    if dimension not in (NUMBER, GRAVITY):
        require_physical(units, name)
    if isinstance(value, (list, tuple)):
        if not all(map(has_units, value)):
            raise ValueError(f"only some of {name} have units")
        return [numbers_of(part, dimension, units, name) for part in value]
    require_unmasked(value, name)
    value = _physical(value)
    factor = unit_in_cgs(value, dimension, name) / (size_of(units, dimension) if units else 1)
    numbers = np.asarray(value)
    return numbers if factor == 1 else np.multiply(numbers, np.float64(factor), dtype=np.float64)


def radians_of(value: Any, name: str) -> Any:
    """An angle's numbers in radians, which plain numbers are taken to be."""
    if isinstance(value, str):
        if not value[-1:].isalpha():  # the engine would take it for degrees
            raise ValueError(f"{name} must be a number, or have a unit as in '30deg'")
        return np.radians(_core.parse_quantity(name, value, "angle", Units(1, 1, 1)))
    if _has_texts(value):
        return [radians_of(part, name) for part in value]
    if not has_units(value):
        return value
    if isinstance(value, (list, tuple)):
        for part in value:
            require_units(part, f"all of {name}", "some of it")
        return [radians_of(part, name) for part in value]
    require_unmasked(value, name)
    try:
        return value.to_value("rad")
    except Exception as error:  # each library has its own
        raise ValueError(f"{name} must be an angle, but is in '{_unit_of(value)}'") from error


def require_unmasked(value: Any, name: str) -> None:
    mask = getattr(value, "mask", None)
    if isinstance(mask, (np.ndarray, np.bool_)) and mask.any():
        row = np.argwhere(np.atleast_1d(mask))[0][0]
        raise ValueError(f"{name} has a masked value in row {row}")


def require_units(value: Any, name: str, beside: str) -> None:
    """Beside a quantity, a plain number other than 0 could mean anything."""
    if value is not None and not has_units(value) and np.any(value):
        raise ValueError(f"{name} needs units, since {beside} has them")


class Labeller:
    """Makes results into quantities of the positions' kind, in their unit of length and km/s."""

    def __init__(self, positions: Any) -> None:
        positions = first_quantity(positions)
        self._length = _unit_of(positions)
        self._context: dict[str, float] = getattr(positions, "conversion_context", dict)()

    def __call__(self, values: Any, dimension: Dimension) -> Any:
        library = _library_of(self._length)
        module = sys.modules[library]
        if library == "unyt":
            speed = module.Unit("km/s", registry=self._length.registry)
        else:
            speed = module.km / module.s
        unit = speed**dimension.velocity
        if dimension.length:
            unit = unit * self._length**dimension.length
        if library == "astropy.units":
            return values << unit
        if library == "unyt":
            return module.unyt_array(values, unit)
        # Without the snapshot, a and h could not be converted later, so they are put in now.
        physical = unit
        for name in self._context.keys() & {"a", "h"}:
            base = getattr(module, name)
            physical = physical / base**dict(zip(unit._bases, unit._powers)).get(base, 0)
        values *= unit.ratio(physical, **self._context)
        return sys.modules["pynbody.array"].SimArray(values, physical)
