"""The centre of a cluster or a galaxy, its bound particles, and its radial profiles."""
from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import Floats, real_array, whole, word
from ._forces import method_options
from ._objections import objections_to, require_usable
from ._particles import G_of, Particles, motion_columns, softening_for
from ._units import LENGTH, NUMBER, VELOCITY, Dimension, numbers_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class Centre(NamedTuple):
    """Where a system is and how it moves, as two arrays of shape (D,)."""

    position: Floats
    velocity: Floats


@dataclass(frozen=True, eq=False)
class Profile:
    """Arrays with a row for each shell, in the particles' units. `vars(profile)` is a dict of them.

    A shell reaches from `inner` to `outer`, and holds `count` particles of a total `mass`. `radius`
    is their mean distance, unless it was asked for. `enclosed_mass` and `circular_speed` are taken
    at that radius. `density` is a surface density in 2D and in the rings of a disc.

    `v_r` and `v_phi` are mean velocities, and the sigmas are dispersions about the means. The angle
    phi runs around the disc's axis and theta away from it; in rings, `sigma_theta` is the vertical
    dispersion. `sigma` is the root mean square of the D dispersions, and `anisotropy` is Binney's
    beta. `height` is the root mean square distance from the disc's plane. Means are weighted by
    mass, and are NaN in an empty shell.
    """

    radius: Floats
    inner: Floats
    outer: Floats
    count: NDArray[np.int64]
    mass: Floats
    density: Floats
    enclosed_mass: Floats
    circular_speed: Floats
    v_r: Floats
    v_phi: Floats
    sigma: Floats
    sigma_r: Floats
    sigma_theta: Floats
    sigma_phi: Floats
    anisotropy: Floats
    height: Floats

    def __len__(self) -> int:
        return len(self.radius)


def _columns(particles: Particles) -> dict[str, Any]:
    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
    return motion_columns(particles)


def _numbers(particles: Particles, value: Any, name: str, dimension: Dimension) -> NDArray[Any]:
    units = None if dimension is NUMBER else particles.units
    return real_array(numbers_of(value, dimension, units, name), name)


def _frame(particles: Particles, centre: Any, axis: Any = None) -> tuple[Any, ...]:
    """The position, the velocity and the axis, each as three numbers or None."""
    def vector(value: Any, name: str, dimension: Dimension, size: int) -> list[float] | None:
        if value is None:
            return None
        array = _numbers(particles, value, name, dimension)
        if array.shape != (size,):
            raise ValueError(f"{name} must have the shape ({size},), not {array.shape}")
        return [float(part) for part in array] + [0.0] * (3 - size)

    is_pair = isinstance(centre, (tuple, list)) and len(centre) == 2 and np.ndim(centre[0]) > 0
    position, velocity = centre if is_pair else (centre, None)
    return (vector(position, "centre", LENGTH, particles.dim),
            vector(velocity, "the centre's velocity", VELOCITY, particles.dim),
            vector(axis, "axis", NUMBER, 3))


def _with_gravity(particles: Particles, centre: Any, axis: Any, softening: Any,
                  accuracy: float | None, threads: int | None) -> tuple[Any, Any, _core.Options]:
    """The first arguments of the engine's calls that need the particles' gravity."""
    columns = _columns(particles)
    require_usable(particles, moves=False, gives_G=False, gives_softening=softening is not None)
    lengths = softening_for(particles, particles.softening if softening is None else softening)
    if isinstance(lengths, np.ndarray):
        columns["softening"] = lengths
    options = _core.Options(word(particles.law or "plummer", "law"),
                            lengths if isinstance(lengths, float) else 0.0, G_of(particles),
                            *method_options("auto", accuracy, None, None, threads))
    return columns, _frame(particles, centre, axis), options


def _shaped(values: Floats, like: NDArray[Any]) -> Any:
    return values.reshape(like.shape) if like.ndim > 0 else float(values[0])


def centre(particles: Particles) -> Centre:
    """The position and the velocity of the clump with the deepest potential well.

    It is found by shrinking spheres, so tidal tails and a second galaxy do not drag it away.
    Without any particles it is NaN.
    """
    parts = _core.find_centre(_columns(particles), (None, None, None))
    return Centre(*(np.array(part[:particles.dim]) for part in parts))


def bound(particles: Particles, *, centre: Any = None, softening: Any = None,
          accuracy: float | None = None, threads: int | None = None) -> NDArray[np.bool_]:
    """A mask of shape (N,) that is true for the particles that the main clump binds to itself.

    Particles that are too fast for the gravity of the rest are dropped, until none is left to
    drop. An external field does not count. A binary is bound or not as a whole, and so is a light
    satellite. A second system of comparable mass is left out.

    `centre` picks another clump. It is a position, or a position and a velocity such as a `Centre`,
    which also fixes the frame of the energies. `Solver` explains the other arguments.
    """
    arguments = _with_gravity(particles, centre, None, softening, accuracy, threads)
    if any(objection[0] == "velocities" for objection in objections_to(particles)):
        raise ValueError("the bound set depends on the velocities, which the file does not give")
    return _core.find_bound(*arguments).view(np.bool_)


def lagrangian_radii(particles: Particles, fractions: ArrayLike = (0.1, 0.5, 0.9), *,
                     centre: Any = None) -> Any:
    """The radii of the spheres about the centre that hold these fractions of the particles' mass.

    One fraction gives one number. Without any particles the radii are NaN.
    """
    columns = _columns(particles)
    shares = _numbers(particles, fractions, "fractions", NUMBER)
    frame = _frame(particles, centre if len(particles) > 0 else None)
    return _shaped(_core.lagrangian_radii(columns, frame, shares.ravel().tolist()), shares)


def rotation_curve(particles: Particles, radii: ArrayLike, *, centre: Any = None,
                   axis: ArrayLike | None = None, softening: Any = None,
                   accuracy: float | None = None, threads: int | None = None) -> Any:
    """The circular speed at each radius, from the particles' mean inward pull around that ring.

    The rings lie in the disc's own plane and about its own centre, unless `axis` gives the plane's
    normal or `centre` another position. `Solver` explains the other arguments.
    """
    arguments = _with_gravity(particles, centre, axis, softening, accuracy, threads)
    lengths = _numbers(particles, radii, "radii", LENGTH)
    return _shaped(_core.rotation_curve(*arguments, lengths.ravel().tolist()), lengths)


def profile(particles: Particles, bins: int | ArrayLike | None = None, *,
            radii: ArrayLike | None = None, disc: bool = False, centre: Any = None,
            axis: ArrayLike | None = None, softening: Any = None, accuracy: float | None = None,
            threads: int | None = None) -> Profile:
    """The density, the enclosed mass and the motions in shells about the centre.

    `bins` is a number of shells or a list of their edges, and `radii` asks for a thin shell at each
    radius instead. By default there are ten shells for each factor of ten in the radius, or fewer
    where particles are scarce. With `disc`, rings in the disc's plane take the place of the shells.
    The members of a binary count with the velocity of their centre of mass. The other arguments are
    those of `rotation_curve`.
    """
    def lengths(value: Any, name: str) -> list[float]:
        array = _numbers(particles, value, name, LENGTH)
        if array.ndim > 1 or array.size == 0:
            raise ValueError(f"{name} must be a list of radii, not of the shape {array.shape}")
        return [float(length) for length in array.ravel()]

    arguments = _with_gravity(particles, centre, axis, softening, accuracy, threads)
    has_edges = isinstance(bins, (list, tuple)) or np.ndim(bins) > 0  # type: ignore[arg-type]
    return Profile(**_core.radial_profile(
        *arguments, 0 if bins is None or has_edges else whole(bins, "bins", 1, 100_000),
        lengths(bins, "bins") if has_edges else [],
        [] if radii is None else lengths(radii, "radii"), bool(disc)))
