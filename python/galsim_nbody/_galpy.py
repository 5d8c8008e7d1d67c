"""The potentials of galpy, which is never imported before the user has."""
from __future__ import annotations

import math
import sys
from typing import Any, Iterator, NamedTuple

import numpy as np

from ._arrays import Floats
from ._callbacks import CustomField
from ._foreign import ONE_CALL_AT_A_TIME, Part, Piece, in_space, probes
from ._units import KM_PER_S, Units

_KILOPARSEC = 3.0856775814913673e21

# Our kind, and our names for galpy's lengths. A name that ends in 2 is that of a square.
_KINDS = {
    "KeplerPotential": ("point", {}),
    "PlummerPotential": ("plummer", {"scale": "_b"}),
    "HernquistPotential": ("hernquist", {"scale": "a"}),
    "NFWPotential": ("nfw", {"scale": "a"}),
    "MiyamotoNagaiPotential": ("miyamoto-nagai", {"a": "_a", "b": "_b"}),
    "KuzminDiskPotential": ("miyamoto-nagai", {"a": "_a"}),
    "LogarithmicHaloPotential": ("logarithmic", {"core": "_core2"}),
    "PowerSphericalPotentialwCutoff": ("power-law", {"cutoff": "rc"}),
    "SoftenedNeedleBarPotential": ("bar", {"a": "_a", "b": "_b", "c": "_c2"}),
}


class NaturalUnits(NamedTuple):
    """galpy's ro and vo, in the units of the particles."""

    length: float
    speed: float

    @property
    def time(self) -> float:
        return self.length / self.speed


def _terms_of(potential: Any) -> list[Any]:
    if not (isinstance(potential, list) or type(potential).__name__ == "CompositePotential"):
        return [potential]
    return [term for one in potential for term in _terms_of(one)]


def galpy_units(potentials: list[Any], units: Units | None) -> NaturalUnits:
    """As in galpy, potentials that are used together share their ro and vo."""
    terms = _terms_of(potentials)
    for term in terms:
        if getattr(term, "isDissipative", False):
            raise TypeError(f"galpy's {type(term).__name__} depends on velocity, and so is no "
                            'field; for dynamical friction give forces=gn.Force("friction")')
        if getattr(term, "dim", None) != 3:
            raise TypeError(f"galpy's {type(term).__name__} is no potential in three dimensions")
    if not terms:
        return NaturalUnits(1, 1)
    scales = []
    for name in "ro", "vo":
        stated = [getattr(term, "_" + name) for term in terms if getattr(term, f"_{name}Set")]
        if stated and units is None:
            raise ValueError("galpy's potential has physical units, but the particles have none to "
                             "convert it to; give them units=")
        if stated and not np.allclose(stated, stated[0], rtol=1e-8):
            raise ValueError(f"galpy's potentials differ in their {name}; give them all the same")
        scales.append(stated[0] if stated else getattr(terms[0], "_" + name))
    if units is None:
        return NaturalUnits(1, 1)
    return NaturalUnits(scales[0] * _KILOPARSEC / units.length,
                        scales[1] * KM_PER_S / units.velocity)


class _Caller:
    def __init__(self, potential: Any, natural: NaturalUnits) -> None:
        self._potential, self._natural = potential, natural
        self._takes_arrays: dict[tuple[str, ...], bool] = {}

    def _call(self, function: str, points: Floats, time: float, at_once: bool) -> Any:
        evaluate = getattr(sys.modules["galpy.potential"], function)
        R, phi, z = points
        options = {"t": time / self._natural.time, "use_physical": False}
        with ONE_CALL_AT_A_TIME:
            values = (evaluate(self._potential, R, z, phi=phi, **options) if at_once else
                      [evaluate(self._potential, R[k], z[k], phi=phi[k], **options)
                       for k in range(len(R))])
        return np.broadcast_to(values, R.shape)

    def _cylindrical(self, positions: Floats) -> Floats:
        x, y, z = in_space(positions).T / self._natural.length
        # galpy divides by the distance from the axis.
        return np.array([np.maximum(np.hypot(x, y), 1e-12), np.arctan2(y, x), z])

    def _values(self, functions: tuple[str, ...], points: Floats, time: float) -> list[Any]:
        """Some of galpy's potentials take one point at a time, and only a trial tells which."""
        at_once = self._takes_arrays.get(functions)
        if at_once is None:
            trial = self._cylindrical(probes(self._natural.length)[4:9])
            singly = [self._call(function, trial, time, False) for function in functions]
            try:
                together = [self._call(function, trial, time, True) for function in functions]
                at_once = np.allclose(together, singly, rtol=1e-10, atol=0)
            except (TypeError, ValueError, IndexError):
                at_once = False
            if np.any(singly):  # a potential that has yet to grow would pass any trial
                self._takes_arrays[functions] = at_once
        return [self._call(function, points, time, at_once) for function in functions]

    def acceleration(self, positions: Floats, time: float) -> Any:
        R, phi, _ = points = self._cylindrical(positions)
        radial, torque, up = self._values(
            ("evaluateRforces", "evaluatephitorques", "evaluatezforces"), points, time)
        axes = (radial * np.cos(phi) - torque / R * np.sin(phi),
                radial * np.sin(phi) + torque / R * np.cos(phi), up)
        unit = self._natural.speed / self._natural.time
        return np.column_stack(axes[:positions.shape[1]]) * unit

    def potential(self, positions: Floats, time: float) -> Any:
        values, = self._values(("evaluatePotentials",), self._cylindrical(positions), time)
        return values * self._natural.speed**2


def _rotating(rate: float, angle: float, natural: NaturalUnits) -> str:
    return f"@rotating:pattern_speed={float(rate / natural.time)!r},angle={math.degrees(angle)!r}"


def _as_ours(potential: Any, natural: NaturalUnits) -> tuple[list[Piece], str, list[float]]:
    """The pieces, their wrappers, and times at which any growth shows."""
    name = type(potential).__name__.lstrip("_")
    if name in ("SolidBodyRotationWrapperPotential", "DehnenSmoothWrapperPotential"):
        inner = _terms_of(potential._pot)
        pieces, wrappers, times = _as_ours(inner[0], natural) if len(inner) == 1 else ([], "", [])
        if name == "SolidBodyRotationWrapperPotential":
            return pieces, wrappers + _rotating(potential._omega, potential._pa, natural), times
        start, end = (float(at * natural.time) for at in (potential._tform, potential._tsteady))
        wrappers += f"@growing:start={start!r},end={end!r}"
        times += [start + share * (end - start) for share in (0.3, 0.6)]
        return pieces, wrappers + ("" if potential._grow else ",from=1,to=0"), times
    if name == "MN3ExponentialDiskPotential":
        return [piece._replace(weight=disc._amp) for disc in potential._mn3
                for piece in _as_ours(disc, natural)[0]], "", []
    if name not in _KINDS:
        return [], "", []
    kind, names = _KINDS[name]
    shape = {ours: getattr(potential, theirs)**(0.5 if theirs.endswith("2") else 1) * natural.length
             for ours, theirs in names.items()}
    if name == "KuzminDiskPotential":
        shape["b"] = 0
    elif kind == "power-law":
        shape["slope"] = potential.alpha
    elif kind == "logarithmic":
        shape["flattening"] = potential._q
    turning = _rotating(potential._omegab, potential._pa, natural) if kind == "bar" else ""
    return [Piece(kind, shape)], turning, []


def galpy_parts(potential: Any, natural: NaturalUnits) -> Iterator[Part]:
    for term in _terms_of(potential):
        caller = _Caller(term, natural)
        try:
            pieces, wrappers, times = _as_ours(term, natural)
        except AttributeError:  # galpy keeps its parameters private, so a release may rename one
            pieces, wrappers, times = [], "", []
        yield Part(CustomField(caller.acceleration, caller.potential), pieces, wrappers,
                   natural.length, [0.0, *times, *([1.3 * natural.time] if wrappers else [])])
