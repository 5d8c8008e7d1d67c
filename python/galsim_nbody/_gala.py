"""The potentials of gala, which is never imported before the user has."""
from __future__ import annotations

import math
from typing import Any, Iterator

import numpy as np

from ._arrays import Floats
from ._callbacks import CustomField
from ._foreign import ONE_CALL_AT_A_TIME, Part, Piece, in_space
from ._units import Units

# Our kind, and our names for gala's lengths.
_KINDS = {
    "KeplerPotential": ("point", {}),
    "PlummerPotential": ("plummer", {"scale": "b"}),
    "HernquistPotential": ("hernquist", {"scale": "c"}),
    "NFWPotential": ("nfw", {"scale": "r_s"}),
    "MiyamotoNagaiPotential": ("miyamoto-nagai", {"a": "a", "b": "b"}),
    "KuzminPotential": ("miyamoto-nagai", {"a": "a"}),
    "LogarithmicPotential": ("logarithmic", {"core": "r_h"}),
    "PowerLawCutoffPotential": ("power-law", {"cutoff": "r_c"}),
    "LongMuraliBarPotential": ("bar", {"a": "a", "b": "b", "c": "c"}),
}


class _Caller:
    """`length` and `time` are gala's units, in those of the particles."""

    def __init__(self, potential: Any, length: float, time: float) -> None:
        self._potential, self._length, self._time = potential, length, time

    def _call(self, method: Any, positions: Floats, time: float) -> Any:
        points = in_space(positions)[:, :self._potential.ndim].T / self._length
        with ONE_CALL_AT_A_TIME:
            result = method(np.ascontiguousarray(points), time / self._time)
        return result.decompose(self._potential.units).value

    def acceleration(self, positions: Floats, time: float) -> Any:
        if self._potential.ndim < positions.shape[1]:
            raise ValueError(f"gala's potential has {self._potential.ndim} dimensions, and the "
                             f"particles have {positions.shape[1]}")
        gradient = self._call(self._potential.gradient, positions, time)
        return gradient.T[:, :positions.shape[1]] * (-self._length / self._time**2)

    def potential(self, positions: Floats, time: float) -> Any:
        return self._call(self._potential.energy, positions, time) * (self._length / self._time)**2


def _scales(potential: Any, units: Units | None) -> tuple[float, float]:
    has_units = type(potential.units).__name__ != "DimensionlessUnitSystem"
    if has_units and units is None:
        raise ValueError("gala's potential has units, but the particles have none to convert it "
                         "to; give them units=")
    if units is None:
        return 1.0, 1.0
    if not has_units:
        raise ValueError("the particles have units, but gala's potential has none; make it with "
                         "units=, such as gala.units.galactic")
    return (potential.units["length"].to("cm") / units.length,
            potential.units["time"].to("s") / units.time)


def _pieces(potential: Any, length: float) -> list[Piece]:
    name = type(potential).__name__
    if name == "MN3ExponentialDiskPotential":
        return [piece._replace(weight=float(disc.parameters["m"] / potential.parameters["m"]))
                for disc in potential.get_three_potentials().values()
                for piece in _pieces(disc, length)]
    if name not in _KINDS:
        return []
    kind, names = _KINDS[name]
    values = {key: float(value.decompose(potential.units).value)
              for key, value in potential.parameters.items()}
    shape = {ours: values[theirs] * length for ours, theirs in names.items()}
    if name == "KuzminPotential":
        shape["b"] = 0
    elif kind == "power-law":
        shape["slope"] = values["alpha"]
    elif kind == "logarithmic":
        shape = {"core": shape["core"] * values["q1"], "flattening": values["q3"] / values["q1"]}
    return [Piece(kind, shape)]


def _wrappers(potential: Any, length: float) -> str:
    wrappers = ""
    if type(potential).__name__ == "LongMuraliBarPotential":
        angle = potential.parameters["alpha"].decompose(potential.units).value
        wrappers += f"@tilted:omega={math.degrees(angle)!r}" if angle else ""
    if potential.R is not None:  # it takes a point into the potential's frame, so its rows are axes
        x, y, z = np.asarray(potential.R)
        across = math.hypot(z[0], z[1])
        node = math.atan2(z[0], -z[1]) if across > 0 else math.atan2(x[1], x[0])
        angles = math.atan2(across, z[2]), node, math.atan2(x[2], y[2]) if across > 0 else 0
        wrappers += "@tilted:inc={!r},Omega={!r},omega={!r}".format(*map(math.degrees, angles))
    if np.any(potential.origin):
        wrappers += "@shifted:x={!r},y={!r},z={!r}".format(*(potential.origin * length).tolist())
    return wrappers


def gala_parts(potential: Any, units: Units | None) -> Iterator[Part]:
    if not hasattr(potential, "ndim") or hasattr(potential, "frame"):
        raise TypeError(f"gala's {type(potential).__name__} is no potential; give a Hamiltonian's "
                        "potential, within gn.Rotating if its frame rotates")
    if hasattr(potential, "values"):
        for one in potential.values():
            yield from gala_parts(one, units)
        return
    length, time = _scales(potential, units)
    caller = _Caller(potential, length, time)
    pieces = _pieces(potential, length)
    yield Part(CustomField(caller.acceleration, caller.potential), pieces,
               _wrappers(potential, length) if pieces else "", length, [0.0])
