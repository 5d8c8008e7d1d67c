"""Accelerations, potentials and tidal tensors."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import (Floats, number, per_row, real_array, require_finite, to_axes, to_rows,
                      vectors, whole, word)
from ._locks import Lock
from ._objections import require_usable
from ._particles import G_of, Particles, softening_for, softening_from
from ._units import (ACCELERATION, GRAVITY, KM_PER_S, LENGTH, MASS, POTENTIAL, TIDE, Labeller,
                     Units, has_units, numbers_of, require_units, unit_in_cgs)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_PAIRS_WORTH_THREADS = 250_000  # fewer take less time than starting a thread


class Forces(NamedTuple):
    """What `Solver.forces` gives. What was not asked for is None."""

    accelerations: Floats
    potentials: Floats | None
    tidal_tensors: Floats | None


def method_options(method: str, accuracy: float | None, theta: float | None, order: int | None,
                   threads: int | None) -> tuple[str, float | None, float | None, int | None, int]:
    """The last arguments of the engine's Options."""
    return (word(method, "method"),
            None if accuracy is None else number(accuracy, "accuracy"),
            None if theta is None else number(theta, "theta"),
            None if order is None else whole(order, "order", 2, 8),
            0 if threads is None else whole(threads, "threads", 1, 1024))


class _Bodies:
    """The sources of a field, copied into plain arrays of the engine's layout."""

    def __init__(self, positions: Any, masses: Any, softening: Any, law: str | None,
                 G: Any) -> None:
        self.units: Units | None = None
        self.label: Labeller | None = None
        if isinstance(positions, Particles):
            if masses is not None:
                raise TypeError("Particles have their own masses")
            given, self.units = positions, positions.units
            require_usable(given, moves=False, gives_G=G is not None,
                           gives_softening=softening is not None)
            positions, masses = given.positions, given.masses
            softening = softening_for(given, given.softening if softening is None else softening)
            law = given.law if law is None else law
            G = G_of(given) if G is None else G
        elif has_units(positions):
            for name, value in ("masses", masses), ("softening", softening), ("G", G):
                require_units(value, name, "positions")
            self.units = Units(unit_in_cgs(positions, LENGTH, "positions"),
                               unit_in_cgs(masses, MASS, "masses") if has_units(masses) else 1.0,
                               KM_PER_S)
            self.label = Labeller(positions)
        units = self.units
        rows = vectors(numbers_of(positions, LENGTH, units, "positions"), "positions")
        self.axes = to_axes(rows)
        self.masses = per_row(numbers_of(masses, MASS, units, "masses"), "masses", len(rows))
        self.softening = (
            0.0 if softening is None else softening_from(softening, "softening", len(rows), units))
        self.law = "plummer" if law is None else word(law, "law")
        self.G = number(G, "G", GRAVITY, units) if G is not None else units.G if units else 1.0

    def sources(self, options: tuple[Any, ...]) -> _core.Sources:
        one, each = ((self.softening, None) if isinstance(self.softening, float)
                     else (0.0, self.softening))
        return _core.Sources(_core.Options(self.law, one, self.G, *options), self.axes,
                             self.masses, each)

    def require_finite(self) -> None:
        require_finite(self.axes.T, "positions")
        require_finite(self.masses, "masses")

    def points(self, at: Any, softening: Any) -> tuple[Floats | None, Floats | None, bool]:
        """The axes and softenings of the points, and whether `at` was a lone one."""
        if at is None:
            if softening is not None:
                raise ValueError("at_softening needs at")
            return None, None, False
        if self.label:
            require_units(at, "at", "positions")
            require_units(softening, "at_softening", "positions")
        rows = real_array(numbers_of(at, LENGTH, self.units, "at"), "at")
        is_lone = rows.shape == (len(self.axes),)
        axes = to_axes(vectors(rows[None] if is_lone else rows, "at", len(self.axes)))
        require_finite(axes.T, "at")
        count = axes.shape[1]
        if softening is None:
            return axes, None, is_lone
        lengths = softening_from(softening, "at_softening", count, self.units)
        return axes, per_row(lengths, "at_softening", count), is_lone

    def evaluate(self, sources: _core.Sources, at: Floats | None, softenings: Floats | None,
                 potentials: bool, tides: bool) -> tuple[Floats, Floats | None, Floats | None]:
        """The accelerations have a row for each axis."""
        dim, count = shape = (self.axes if at is None else at).shape
        results = (np.empty(shape), np.empty(count) if potentials else None,
                   np.empty((count, dim, dim)) if tides else None)
        try:
            sources.evaluate(at, softenings, *results)
        except ValueError:
            self.require_finite()  # the engine looks for NaNs, but does not know the arguments
            raise
        return results

    def finished(self, values: Any, kind: int, is_lone: bool) -> Any:
        """The member of `Forces` at place `kind`, as the user gets it."""
        if values is not None and self.label:
            values = self.label(values, (ACCELERATION, POTENTIAL, TIDE)[kind])
        if values is None or not is_lone:
            return values
        return values[0] if not self.label or kind != 1 else values.reshape(())


class Solver:
    """The gravity of N particles in D = 2 or 3 dimensions, with a tree kept for many queries.

    Parameters
    ----------
    positions : (N, D), or Particles
        They are copied. Particles bring their own masses, softening, law and G.
    masses : (N,) or one number
    softening : one length, or (N,)
        0 by default. A pair takes the larger of its two.
    law : "plummer" (the default), "spline", or a course's
        "spline" is GADGET's: its softening is Plummer-equivalent, and Newton's law holds beyond
        2.8 times that.
    G : 1 by default, or Newton's constant for quantities
    accuracy : from 1e-8 to 1e-2; 1e-3 by default
        99% of the results have a relative error of at most this.
    method : "auto", "direct", "fmm", "tree" or "classic"
    theta, order
        A fixed opening angle in place of an accuracy; the least order of "fmm".
    threads : all cores by default
        Any number gives the same bits.

    With astropy, unyt or pynbody quantities, every length and mass needs units. The results are
    then quantities too, in (km/s)^2 over powers of the positions' unit.

    Each query is at the particles, where each leaves itself out, or else at the points `at`, of
    shape (M, D) or (D,). `at_softening`, one length or (M,), is the points' own softening. Calls
    from several threads take turns.
    """

    def __init__(self, positions: ArrayLike | Particles, masses: ArrayLike | None = None, *,
                 softening: Any = None, law: str | None = None, G: Any = None,
                 accuracy: float | None = None, method: str = "auto", theta: float | None = None,
                 order: int | None = None, threads: int | None = None) -> None:
        self.__setstate__((_Bodies(positions, masses, softening, law, G),
                           method_options(method, accuracy, theta, order, threads)))
        self._bodies.require_finite()
        self._sources.build()

    def __getstate__(self) -> tuple[_Bodies, tuple[Any, ...]]:
        return self._bodies, self._options

    def __setstate__(self, state: tuple[_Bodies, tuple[Any, ...]]) -> None:
        self._bodies, self._options = state
        self._sources = self._bodies.sources(self._options)
        self._lock = Lock("the solver")

    def __repr__(self) -> str:
        dim, count = self._bodies.axes.shape
        return f"<Solver: {count:,} particles in {dim}D, {self._bodies.law} law>"

    def forces(self, at: ArrayLike | None = None, *, at_softening: ArrayLike | None = None,
               potentials: bool = False, tidal_tensors: bool = False) -> Forces:
        """The accelerations and, if asked for, the other two, from one walk of the tree."""
        bodies = self._bodies
        points, softenings, is_lone = bodies.points(at, at_softening)
        with self._lock:
            axes, *others = bodies.evaluate(self._sources, points, softenings, potentials,
                                            tidal_tensors)
        return Forces(*(bodies.finished(values, kind, is_lone)
                        for kind, values in enumerate([to_rows(axes, points), *others])))

    def accelerations(self, at: ArrayLike | None = None, *,
                      at_softening: ArrayLike | None = None) -> Floats:
        """Of shape (N, D) or (M, D), in G mass / length^2."""
        return self.forces(at, at_softening=at_softening).accelerations

    def potentials(self, at: ArrayLike | None = None, *,
                   at_softening: ArrayLike | None = None) -> Floats:
        """Of shape (N,) or (M,), in G mass / length."""
        values = self.forces(at, at_softening=at_softening, potentials=True).potentials
        assert values is not None
        return values

    def tidal_tensors(self, at: ArrayLike | None = None, *,
                      at_softening: ArrayLike | None = None) -> Floats:
        """d a_i / d x_j, of shape (N, D, D) or (M, D, D), in G mass / length^3."""
        values = self.forces(at, at_softening=at_softening, tidal_tensors=True).tidal_tensors
        assert values is not None
        return values


def _once(kind: int, bodies: _Bodies, at: Any, at_softening: Any,
          options: tuple[Any, ...]) -> Floats:
    """The member of `Forces` at place `kind`, from a solver that is not kept."""
    points, softenings, is_lone = bodies.points(at, at_softening)
    axes = bodies.axes if points is None else points
    if len(bodies.masses) * axes.shape[1] < _PAIRS_WORTH_THREADS:
        options = options[:-1] + (1,)
    results = bodies.evaluate(bodies.sources(options), points, softenings, kind == 1, kind == 2)
    values = to_rows(results[0], spare=axes) if kind == 0 else results[kind]
    return bodies.finished(values, kind, is_lone)  # type: ignore[no-any-return]


def accelerations(positions: ArrayLike | Particles, masses: ArrayLike | None = None, *,
                  at: ArrayLike | None = None, softening: Any = None,
                  at_softening: ArrayLike | None = None, law: str | None = None, G: Any = None,
                  accuracy: float | None = None, method: str = "auto", theta: float | None = None,
                  order: int | None = None, threads: int | None = None) -> Floats:
    """The accelerations of particles with positions (N, D) and masses (N,), in G mass / length^2.

    Their shape is (N, D), or (M, D) at the points `at`. `Solver` explains the other arguments.
    """
    return _once(0, _Bodies(positions, masses, softening, law, G), at, at_softening,
                 method_options(method, accuracy, theta, order, threads))


def potentials(positions: ArrayLike | Particles, masses: ArrayLike | None = None, *,
               at: ArrayLike | None = None, softening: Any = None,
               at_softening: ArrayLike | None = None, law: str | None = None, G: Any = None,
               accuracy: float | None = None, method: str = "auto", theta: float | None = None,
               order: int | None = None, threads: int | None = None) -> Floats:
    """The potentials of particles with positions (N, D) and masses (N,), in G mass / length.

    Their shape is (N,), or (M,) at the points `at`. `Solver` explains the other arguments.
    """
    return _once(1, _Bodies(positions, masses, softening, law, G), at, at_softening,
                 method_options(method, accuracy, theta, order, threads))


def tidal_tensors(positions: ArrayLike | Particles, masses: ArrayLike | None = None, *,
                  at: ArrayLike | None = None, softening: Any = None,
                  at_softening: ArrayLike | None = None, law: str | None = None, G: Any = None,
                  accuracy: float | None = None, method: str = "auto", theta: float | None = None,
                  order: int | None = None, threads: int | None = None) -> Floats:
    """d a_i / d x_j of particles with positions (N, D) and masses (N,), in G mass / length^3.

    The shape is (N, D, D), or (M, D, D) at the points `at`. `Solver` explains the other arguments.
    """
    return _once(2, _Bodies(positions, masses, softening, law, G), at, at_softening,
                 method_options(method, accuracy, theta, order, threads))
