"""Another package's potentials, as our own fields where we have their kinds.

The package's parameters give only a field's shape. Its strength is measured from the package's own
accelerations, and the whole is then compared with them. So no convention of that package, and no
later change in it, can give a wrong field: what does not agree is called in batches.
"""
from __future__ import annotations

from typing import Iterable, NamedTuple

import numpy as np

from . import _core
from ._arrays import Floats
from ._callbacks import CustomField
from ._locks import Lock

# The engine calls from several threads, and these packages keep their latest results in the object.
ONE_CALL_AT_A_TIME = Lock("the potential")


class Piece(NamedTuple):
    """One of our fields, in the particles' units, but of any overall strength."""

    kind: str
    shape: dict[str, float]
    weight: float = 1.0  # its mass, or the square of its speed, beside those of the other pieces

    def description(self, strength: float, wrappers: str) -> str:
        value = float(strength * self.weight)
        first = f"speed={value**0.5!r}" if self.kind == "logarithmic" else f"mass={value!r}"
        rest = "".join(f",{name}={float(size)!r}" for name, size in self.shape.items())
        return f"{self.kind}:{first}{rest}{wrappers}"


class Part(NamedTuple):
    """A potential that is no sum of others."""

    field: CustomField  # which calls the package
    pieces: list[Piece]  # empty if we have no kinds for it
    wrappers: str  # each with @ before it
    length: float  # the package's unit
    times: Iterable[float]  # at which its changes would show


def in_space(positions: Floats) -> Floats:
    """Points in a plane lie at z = 0."""
    return positions if positions.shape[1] == 3 else np.pad(positions, ((0, 0), (0, 1)))


def probes(length: float) -> Floats:
    """Points in all directions, from far inside any usual scale to far outside."""
    directions = np.sin(np.outer(np.arange(1, 14), [1.0, 2.3, 4.1]))
    return directions * np.geomspace(1e-2, 1e2, 13)[:, np.newaxis] * length


def _own_fields(part: Part, G: float) -> list[str] | None:
    points = probes(part.length)
    axes = points.T.copy()
    theirs = np.concatenate([part.field.acceleration(points, time) for time in part.times])
    try:
        trial = [piece.description(1, part.wrappers) for piece in part.pieces]
        ours = np.concatenate([_core.field_values(trial, axes, time, G, False).reshape(3, -1).T
                               for time in part.times])
        sizes = np.linalg.norm(ours, axis=1)
        ratios = (theirs * ours).sum(axis=1)[sizes > 0] / sizes[sizes > 0]**2
        strength = float(np.median(ratios)) if len(ratios) else 0.0
        misses = np.linalg.norm(theirs - strength * ours, axis=1)
        if not np.all(misses <= 1e-8 * abs(strength) * sizes):
            return None
        return [_core.plain_field(piece.description(strength, part.wrappers), None)
                for piece in part.pieces]
    except ValueError:  # a parameter is beyond the range of our kind
        return None


def translated(parts: Iterable[Part], G: float) -> list[str | CustomField]:
    fields: list[str | CustomField] = []
    for part in parts:
        fields.extend((part.pieces and _own_fields(part, G)) or [part.field])
    return fields
