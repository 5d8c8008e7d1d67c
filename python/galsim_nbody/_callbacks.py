"""Fields and forces that are written in Python, and how the engine calls them."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ._arrays import Floats, real_array
from ._particles import Particles, with_columns
from ._units import ACCELERATION, POTENTIAL, Dimension, numbers_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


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
            if package := package_of(function):
                cure = ("wrap its forces in a function that gets positions (n, D) and returns "
                        "accelerations" if package == "agama" else "give it as external= itself")
                raise TypeError(f"a potential of {package}'s is no function for a CustomField; "
                                + cure)
        self.acceleration, self.potential = acceleration, potential


def package_of(potential: Any) -> str | None:
    """These packages' potentials can be called, but with other arguments and for another result."""
    packages = (kind.__module__.split(".")[0] for kind in type(potential).__mro__)
    return next((name for name in packages if name in ("galpy", "gala", "agama")), None)


class Callback:
    """A CustomField or a CustomForce as the engine calls it: with a row for each axis."""

    like: Particles  # gives the dimensions and the units

    def __init__(self, own: CustomField | CustomForce, wrappers: str = "") -> None:
        self.own, self.wrappers = own, wrappers

    def __call__(self, axes: Floats, *more: Any) -> Floats:
        if isinstance(self.own, CustomForce):
            positions = axes.reshape(self.like.dim, -1).T
            velocities, masses, ids, time = more
            columns: dict[str, Any] = {"mass": masses, "id": ids, ".text": {}}
            columns.update(zip("xyz", positions.T))
            columns.update(zip(("vx", "vy", "vz"), velocities.reshape(self.like.dim, -1)))
            particles = with_columns(self.like, columns)
            particles.time = time
            return self._rows(self.own.acceleration(particles, time), "the force's acceleration",
                              ACCELERATION, positions, time)
        dim, time, wants_potentials = more  # a tilted field has three dimensions in any case
        positions = axes.reshape(dim, -1).T
        if not wants_potentials:
            return self._rows(self.own.acceleration(positions.copy(), time),
                              "the external field's acceleration", ACCELERATION, positions, time)
        rows = np.zeros((dim + 1, len(positions)))  # the engine wants only the last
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
