"""The binaries among some particles, and the core of a star cluster."""
from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import Floats, whole
from ._elements import ids_of, require_known_orbits
from ._particles import G_of, Particles, motion_columns

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Binaries:
    """Arrays with a row for each binary. An inner binary comes before the one that holds it.

    `rows`, `inner`, `ids`, `names` and `masses` have two columns, for the heavier member and the
    lighter. A member that is a star has its row among the particles in `rows`, and -1 in `inner`.
    One that is itself a binary has its row of this list in `inner`, -1 in `rows`, the id 0 and an
    empty name. `positions` and `velocities` are those of the centres of mass. Angles are in
    radians. `kinetic` and `potential` are the energies of the relative orbit now, `hardness` is the
    binding energy in kT, and `perturbation` is the tide at apocentre over the pair's own pull.
    """

    rows: NDArray[np.intp]
    inner: NDArray[np.intp]
    ids: NDArray[Any]
    names: NDArray[Any] | None
    masses: Floats
    positions: Floats
    velocities: Floats
    a: Floats
    e: Floats
    inc: Floats
    Omega: Floats
    omega: Floats
    M: Floats
    period: Floats
    kinetic: Floats
    potential: Floats
    binding_energy: Floats
    hardness: Floats
    perturbation: Floats

    def __len__(self) -> int:
        return len(self.rows)


def _arguments(particles: Particles, threads: int | None) -> tuple[dict[str, Any], float, int]:
    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
    require_known_orbits(particles)
    return (motion_columns(particles), G_of(particles),
            0 if threads is None else whole(threads, "threads", 1, 1024))


def binaries(particles: Particles, *, threads: int | None = None) -> Binaries:
    """The bound pairs that their neighbours hardly perturb, as `gal binaries` lists them."""
    values = _core.find_binaries(*_arguments(particles, threads)).reshape(-1, 24)
    index, is_binary = values[:, [0, 3]].astype(np.intp), values[:, [1, 4]] != 0
    rows = np.where(is_binary, -1, index)

    def of_stars(labels: NDArray[Any], blank: Any) -> NDArray[Any]:
        chosen: NDArray[Any] = labels[rows]
        chosen[is_binary] = blank
        return chosen

    names = None if particles.names is None else of_stars(np.asarray(particles.names), "")
    dim = particles.dim
    return Binaries(rows, np.where(is_binary, index, -1), of_stars(ids_of(particles), 0), names,
                    values[:, [2, 5]], values[:, 6:6 + dim].copy(), values[:, 9:9 + dim].copy(),
                    *values[:, 12:].T.copy())


def core_radius(particles: Particles, *, threads: int | None = None) -> float:
    """The density-weighted mean distance from the density centre, of Casertano and Hut (1985).

    Each density comes from the sixth neighbour, and each binary counts as one body.
    """
    return float(_core.find_core(*_arguments(particles, threads))[0])


def density_centre(particles: Particles, *, threads: int | None = None) -> Floats:
    """The density-weighted mean position, from which `core_radius` is measured."""
    return _core.find_core(*_arguments(particles, threads))[1:1 + particles.dim]
