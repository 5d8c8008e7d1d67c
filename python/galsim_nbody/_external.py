"""Fields that act on a simulation's particles from outside."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from . import _core
from ._arrays import Floats, number, real_array, word
from ._units import (ACCELERATION, LENGTH, MASS, NUMBER, POTENTIAL, VELOCITY, Dimension, Units,
                     numbers_of)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_NOT_LENGTHS = {"mass": MASS, "speed": VELOCITY, "flattening": NUMBER}


class ExternalField:
    """One of the engine's fields, as in ``ExternalField("hernquist", mass=1, scale=2)``.

    ==============  =======================
    point           mass
    plummer         mass, scale
    hernquist       mass, scale
    nfw             mass, scale; the mass is 4 pi rho_0 scale^3
    miyamoto-nagai  mass, a, b
    logarithmic     speed, core, flattening
    ==============  =======================

    Each also takes x, y and z, its centre. Values are in the particles' units, or quantities.
    """

    def __init__(self, kind: str, **parameters: Any) -> None:
        self.kind, self.parameters = word(kind, "kind"), parameters
        _core.check_field(self._description(Units(1.0, 1.0, 1.0)))

    def _description(self, units: Units | None) -> str:
        return self.kind + ":" + ",".join(
            f"{name}={number(value, name, _NOT_LENGTHS.get(name, LENGTH), units)!r}"
            for name, value in self.parameters.items())

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"ExternalField({self.kind!r}{values})"


class CustomField:
    """A field written in Python.

    ``acceleration(positions, time)`` takes a batch of positions (n, D) and returns (n, D).
    ``potential(positions, time)`` returns (n,), and is needed only for the energy. The arguments
    are plain numbers in the particles' units; the results are too, or quantities. G does not scale
    them. The functions are called from several threads, at any positions and in any order of time.
    """

    def __init__(self, acceleration: Callable[[Floats, float], ArrayLike],
                 potential: Callable[[Floats, float], ArrayLike] | None = None) -> None:
        if not callable(acceleration) or not (potential is None or callable(potential)):
            raise TypeError("a field's acceleration and potential must be functions")
        for function in acceleration, potential:
            _refuse_foreign_potential(function)
        self.acceleration, self.potential = acceleration, potential


def _refuse_foreign_potential(function: Any) -> None:
    """These packages' potentials can be called, but with other arguments and for another result."""
    for kind in type(function).__mro__:
        package = kind.__module__.split(".")[0]
        if package in ("galpy", "gala", "agama"):
            raise TypeError(f"a potential of {package}'s is no field here; wrap its forces in a "
                            "CustomField, which gets positions (n, D) and returns accelerations")


class Callback:
    """A CustomField as the engine calls it: with a row for each axis, in and out."""

    def __init__(self, field: CustomField, dim: int, units: Units | None) -> None:
        self._field, self._dim, self._units = field, dim, units

    def __call__(self, axes: Floats, time: float, wants_potentials: bool) -> Floats:
        positions = axes.reshape(self._dim, -1).T
        rows = np.zeros((self._dim + wants_potentials, len(positions)))
        if not wants_potentials:
            rows[:] = self._checked(self._field.acceleration, "acceleration", ACCELERATION,
                                    positions, time).T
        elif self._field.potential is not None:  # the engine then measures only the energy
            rows[-1] = self._checked(self._field.potential, "potential", POTENTIAL, positions, time)
        return rows

    def _checked(self, function: Callable[[Floats, float], Any], what: str, dimension: Dimension,
                 positions: Floats, time: float) -> Floats:
        name = f"the external field's {what}"
        shape = positions.shape if dimension is ACCELERATION else positions.shape[:1]
        result = function(positions.copy(), time)
        values = real_array(numbers_of(result, dimension, self._units, name), name)
        if values.shape != shape:
            raise ValueError(f"{name} must have the shape {shape}, not {values.shape}")
        if np.isnan(values).any():
            row = np.argwhere(np.isnan(values))[0][0]
            raise ValueError(f"{name} is NaN at {positions[row]} and time {time}")
        return values


def fields_from(external: Any, units: Units | None) -> list[str | CustomField]:
    """The engine's own fields become their descriptions."""
    fields: list[str | CustomField] = []
    for field in external if isinstance(external, (list, tuple)) else [external]:
        if isinstance(field, ExternalField):
            fields.append(field._description(units))
        elif isinstance(field, (str, CustomField)):
            fields.append(field)
        elif callable(field):
            fields.append(CustomField(field))
        elif field is not None:
            raise TypeError("external takes an ExternalField, a CustomField, a function, a string "
                            f"or a list of them, not {field!r}")
    return fields
