"""A file's objections to forces and runs, which its particles carry until they are mended."""
from __future__ import annotations

from typing import TYPE_CHECKING, Callable

import numpy as np

from . import _core

if TYPE_CHECKING:
    from ._particles import Particles

Objection = tuple[str, str, str]  # the kind, the text, and any likely units

# Particles may be cut and changed after they are read, so these look at them as they are now.
_STILL_HOLDS: dict[str, Callable[[Particles], object]] = {
    "gas": lambda p: p.types is not None and np.any(np.equal(p.types, 0)),
    "units": lambda p: p.G is None and p.units is None,
    "velocities": lambda p: not np.any(p.velocities),
    "some_velocities": lambda p: not np.all(np.any(np.asarray(p.velocities), axis=1)),
}


def objections_to(particles: Particles) -> list[Objection]:
    return [objection for objection in particles._description.get("objections", [])
            if _STILL_HOLDS.get(objection[0], lambda p: True)(particles)]


def require_usable(particles: Particles, *, moves: bool, as_is: bool = False, gives_G: bool,
                   gives_softening: bool, gives_field: bool = False) -> None:
    """Raises a ValueError that names the objections, and the arguments that would settle them."""
    if objections := objections_to(particles):
        description = particles._description
        _core.require_usable(description.get("path", b"the particles"), objections, moves,
                             bool(as_is or description.get("as_is")), gives_G, gives_softening,
                             gives_field)
