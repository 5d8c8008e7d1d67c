"""Wrappers that move any field: one of ours, of gala's or of galpy's, or a list of them."""
from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import degrees, number, real_array, vectors
from ._units import FREQUENCY, LENGTH, TIME, VELOCITY, Dimension, Units, numbers_of


class Wrapper:
    """Values are in the particles' units, or quantities. Plain angles are in radians."""

    _kind: str

    def __init__(self, field: Any, **values: Any) -> None:
        self.field, self._values = field, values
        self._description(Units(1.0, 1.0, 1.0))  # so that a mistake shows where it is made

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        raise NotImplementedError

    def _description(self, units: Units | None) -> str:
        return self._kind + ":" + ",".join(
            f"{name}={' '.join(map(repr, np.atleast_1d(values).tolist()))}"
            for name, values in self._parameters(units).items())

    def _number(self, name: str, dimension: Dimension, units: Units | None) -> float:
        return number(self._values[name], name, dimension, units)

    def _state(self, units: Units | None) -> dict[str, float]:
        state: dict[str, float] = {}
        for prefix, name, dimension in ("", "position", LENGTH), ("v", "velocity", VELOCITY):
            vector = real_array(numbers_of(self._values[name], dimension, units, name), name)
            if vector.shape not in ((2,), (3,)):
                raise ValueError(f"{name} must have two or three components, not {vector}")
            state |= {prefix + axis: value for axis, value in zip("xyz", vector)}
        return state

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self._values.items())
        return f"{type(self).__name__}({self.field!r}{values})"


class Shifted(Wrapper):
    """The field at `position` at time 0, from where it moves in a straight line."""

    _kind = "shifted"

    def __init__(self, field: Any, position: Any, velocity: Any = (0, 0, 0)) -> None:
        super().__init__(field, position=position, velocity=velocity)

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        return self._state(units)


class Orbiting(Wrapper):
    """The field on the orbit that has this position and velocity at `time`.

    It moves as a tracer would in those of the simulation's other fields that do not orbit.
    """

    _kind = "orbiting"

    def __init__(self, field: Any, position: Any, velocity: Any, time: Any = 0) -> None:
        super().__init__(field, position=position, velocity=velocity, time=time)

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        return self._state(units) | {"time": self._number("time", TIME, units)}


class OnPath(Wrapper):
    """The field on a cubic spline through `positions`, (n, D), at `times`, (n,).

    A run must stay within those times.
    """

    _kind = "path"

    def __init__(self, field: Any, times: Any, positions: Any) -> None:
        super().__init__(field, times=times, positions=positions)

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        times = real_array(numbers_of(self._values["times"], TIME, units, "times"), "times")
        positions = vectors(numbers_of(self._values["positions"], LENGTH, units, "positions"),
                            "positions")
        if times.shape != positions.shape[:1]:
            raise ValueError(f"times must have the shape ({len(positions)},), not {times.shape}")
        return {"time": times} | dict(zip("xyz", positions.T))


class Tilted(Wrapper):
    """The field turned as an orbit is: by `omega` about z, `inc` about x, and `Omega` about z."""

    _kind = "tilted"

    def __init__(self, field: Any, inc: Any = 0, Omega: Any = 0, omega: Any = 0) -> None:
        super().__init__(field, inc=inc, Omega=Omega, omega=omega)

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        return {name: degrees(angle, name) for name, angle in self._values.items()}


class Rotating(Wrapper):
    """The field turned anticlockwise about z, by ``angle + pattern_speed * time``."""

    _kind = "rotating"

    def __init__(self, field: Any, pattern_speed: Any, angle: Any = 0) -> None:
        super().__init__(field, pattern_speed=pattern_speed, angle=angle)

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        return {"pattern_speed": self._number("pattern_speed", FREQUENCY, units),
                "angle": degrees(self._values["angle"], "angle")}


class Growing(Wrapper):
    """The field times a factor, which goes smoothly from the first of `factors` to the second
    between the times `start` and `end`."""

    _kind = "growing"

    def __init__(self, field: Any, start: Any, end: Any, factors: Any = (0, 1)) -> None:
        super().__init__(field, start=start, end=end, factors=factors)

    def _parameters(self, units: Units | None) -> dict[str, Any]:
        before, after = (number(factor, "factors") for factor in self._values["factors"])
        return {"start": self._number("start", TIME, units),
                "end": self._number("end", TIME, units), "from": before, "to": after}
