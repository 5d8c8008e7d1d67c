"""Fields and forces that act on a simulation's particles, beside their own gravity."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from . import _core
from ._arrays import Floats, number, real_array, whole, word
from ._particles import Particles, with_columns
from ._units import (ACCELERATION, LENGTH, MASS, NUMBER, POTENTIAL, TIME, VELOCITY, Dimension,
                     Units, numbers_of)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_NOT_LENGTHS = {
    "mass": MASS, "speed": VELOCITY, "c": VELOCITY,
    **dict.fromkeys(("stopping_time", "tau_a", "tau_e", "tau_inc"), TIME),
    **dict.fromkeys(("flattening", "kepler_fraction", "J2", "J4", "spin_x", "spin_y", "spin_z",
                     "beta"), NUMBER)}
_IDS = ("body", "first", "last", "primary")


def _plain_value(name: str, value: Any, units: Units | None) -> float:
    if name in _IDS:  # a float would round a large id
        return whole(value, name, -2**63, 2**63 - 1)
    return number(value, name, _NOT_LENGTHS.get(name, LENGTH), units)


class _BuiltIn:
    _check = staticmethod(_core.check_field)

    def __init__(self, kind: str, **parameters: Any) -> None:
        self.kind, self.parameters = word(kind, "kind"), parameters
        self._check(self._description(Units(1.0, 1.0, 1.0)))

    def _description(self, units: Units | None) -> str:
        return self.kind + ":" + ",".join(
            f"{name}={_plain_value(name, value, units)!r}"
            for name, value in self.parameters.items())

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({self.kind!r}{values})"


class ExternalField(_BuiltIn):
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


class Force(_BuiltIn):
    """One of the engine's forces, as in ``Force("migration", tau_a=1e5, tau_e=1e3, body=2)``.

    ==========  ==========================================================================
    relativity  c, the speed of light
    drag        stopping_time; kepler_fraction, the gas's speed over the Keplerian one (0)
    migration   any of tau_a, tau_e and tau_inc, the times in which a, e and the
                inclination fall by a factor of e; a negative tau_a moves a body outwards
    oblateness  J2, radius; J4 (0); spin_x, spin_y and spin_z, the axis (z)
    radiation   beta, the radiation's force over gravity; c
    ==========  ==========================================================================

    Each acts around the body with the id `primary`, or else the heaviest. All the others feel it,
    or the one with the id `body`, or those with ids from `first` to `last`. Values are in the
    particles' units, or quantities.
    """

    _check = staticmethod(_core.check_force)


class CustomForce:
    """A force written in Python, which may depend on anything about the particles.

    ``acceleration(particles, time)`` gets `Particles` with the positions, velocities, masses and
    ids of all of them, and returns (N, D). It is called at trial positions and velocities, and in
    any order of time. The work that it does is no part of the simulation's energy.
    """

    def __init__(self, acceleration: Callable[[Particles, float], ArrayLike]) -> None:
        if not callable(acceleration):
            raise TypeError("a force's acceleration must be a function")
        self.acceleration = acceleration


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
    """A CustomField or a CustomForce as the engine calls it: with a row for each axis."""

    like: Particles  # gives the dimensions and the units

    def __init__(self, own: CustomField | CustomForce) -> None:
        self.own = own

    def __call__(self, axes: Floats, *more: Any) -> Floats:
        positions = axes.reshape(self.like.dim, -1).T
        if isinstance(self.own, CustomForce):
            velocities, masses, ids, time = more
            columns: dict[str, Any] = {"mass": masses, "id": ids, ".text": {}}
            columns.update(zip("xyz", positions.T))
            columns.update(zip(("vx", "vy", "vz"), velocities.reshape(self.like.dim, -1)))
            particles = with_columns(self.like, columns)
            particles.time = time
            return self._rows(self.own.acceleration(particles, time), "the force's acceleration",
                              ACCELERATION, positions, time)
        time, wants_potentials = more
        if not wants_potentials:
            return self._rows(self.own.acceleration(positions.copy(), time),
                              "the external field's acceleration", ACCELERATION, positions, time)
        rows = np.zeros((self.like.dim + 1, len(positions)))  # the engine wants only the last
        if self.own.potential is not None:
            rows[-1] = self._rows(self.own.potential(positions.copy(), time),
                                  "the external field's potential", POTENTIAL, positions, time)
        return rows

    def _rows(self, result: Any, name: str, dimension: Dimension, positions: Floats,
              time: float) -> Floats:
        shape = positions.shape if dimension is ACCELERATION else positions.shape[:1]
        values = real_array(numbers_of(result, dimension, self.like.units, name), name)
        if values.shape != shape:
            raise ValueError(f"{name} must have the shape {shape}, not {values.shape}")
        if np.isnan(values).any():
            row = np.argwhere(np.isnan(values))[0][0]
            raise ValueError(f"{name} is NaN at {positions[row]} and time {time}")
        return np.ascontiguousarray(values.T, np.float64)


def for_engine(given: Any, keyword: str, units: Units | None) -> list[str | Callback]:
    """The argument `external` or `forces`. The engine's own kinds become their descriptions."""
    built_in, custom = (Force, CustomForce) if keyword == "forces" else (ExternalField, CustomField)
    result: list[str | Callback] = []
    for one in given if isinstance(given, (list, tuple)) else [given]:
        if isinstance(one, built_in):
            result.append(one._description(units))
        elif isinstance(one, str):
            result.append(one)
        elif isinstance(one, custom):
            result.append(Callback(one))
        elif callable(one):
            result.append(Callback(custom(one)))
        elif one is not None:
            raise TypeError(f"{keyword} takes {built_in.__name__}, {custom.__name__}, a function, "
                            f"a string or a list of them, not {one!r}")
    return result
