"""The gravity functions of pytreegrav 1.5, on galsim's engine.

Change ``from pytreegrav import Accel`` to ``from galsim_nbody.pytreegrav import Accel``. The
arguments keep their order, defaults and meaning:

- Positions have shape (N, 3), and masses and softenings (N,).
- A softening is the radius beyond which the cubic spline is Newton's law. A pair takes the larger
  of its two.
- A target gets nothing from a source at its very position.
- `theta` and `quadrupole` choose an accuracy at which the errors are below pytreegrav's.
  Wherever that sums by brute force, so does this.
- `parallel` takes all cores instead of one. `group_size`, `morton_order` and `radix` only tune
  pytreegrav's speed, and change nothing here.

Quantities are converted to the units of the sources. If G is a quantity too, so is the result;
otherwise there is a warning that it is plain numbers.
"""
from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from ._arrays import (Floats, number, per_row, real_array, require_finite, require_softenings,
                      vectors, whole)
from ._coincident import Cloud, Evaluator
from ._units import (ACCELERATION, GRAVITY, KM_PER_S, LENGTH, MASS, POTENTIAL, TIDE, Labeller,
                     Units, has_units, numbers_of, unit_in_cgs)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Accel", "AccelTarget", "ColumnDensity", "ConstructTree", "DensityCorrFunc", "Field",
           "Potential", "PotentialTarget", "TidalTensor", "TidalTensorTarget", "VelocityCorrFunc",
           "VelocityStructFunc"]

_DIMENSIONS = {"accel": ACCELERATION, "potential": POTENTIAL, "tidal": TIDE}


def _cloud(pos: Any, softening: Any, names: tuple[str, str], units: Units | None) -> Cloud:
    """Massless points."""
    rows = real_array(numbers_of(pos, LENGTH, units, names[0]), names[0])
    rows = vectors(np.atleast_2d(rows), names[0], 3)
    require_finite(rows, names[0])
    if softening is None:
        return Cloud(rows, np.zeros(len(rows)))
    radii = per_row(numbers_of(softening, LENGTH, units, names[1]), names[1], len(rows))
    require_softenings(radii, names[1])
    return Cloud(rows, radii)


class Tree:
    """What `ConstructTree` and ``return_tree=True`` give, to be passed on as `tree`."""

    def __init__(self, pos: Any, m: Any, softening: Any, quadrupole: bool,
                 names: tuple[str, str, str] = ("pos", "m", "softening"),
                 is_kept: bool = True) -> None:
        self._units: Units | None = None
        self._label = Labeller(pos) if has_units(pos) else None
        self._has_mass_unit = has_units(m)
        if self._label or self._has_mass_unit:
            self._units = Units(unit_in_cgs(pos, LENGTH, names[0]) if self._label else 1.0,
                                unit_in_cgs(m, MASS, names[1]) if has_units(m) else 1.0, KM_PER_S)
        points = self._points(pos, softening, (names[0], names[2]))
        masses = per_row(numbers_of(m, MASS, self._units, names[1]), names[1], len(points.radii))
        require_finite(masses, names[1])
        if is_kept:
            points = Cloud(points.positions.copy(), points.radii)
        self._evaluator = Evaluator(points, masses, is_kept)
        self.NumParticles, self.HasQuads = len(masses), bool(quadrupole)

    def _points(self, pos: Any, softening: Any, names: tuple[str, str]) -> Cloud:
        return _cloud(pos, softening, names, self._units if self._label else None)

    def _fields(self, wanted: list[str], targets: Cloud | None, G: Any, accuracy: float,
                parallel: bool) -> dict[str, Floats]:
        label = self._label if has_units(G) and self._has_mass_unit else None
        factor = number(G, "G", GRAVITY, self._units if label else None)
        if self._units and not label:
            warnings.warn("G has no units, so the result is plain numbers, for G as given and "
                          "the units of the sources' positions and masses", stacklevel=4)
        results = self._evaluator.fields(wanted, targets, accuracy, None if parallel else 1)
        for name, values in results.items():
            if factor != 1:
                values *= factor
            results[name] = label(values, _DIMENSIONS[name]) if label else values
        return results


def _accuracy(theta: float, quadrupole: bool, wanted: list[str]) -> float:
    """A bound below the error of a Barnes-Hut walk, whose first missing term goes as a power of
    theta. Its potentials are better than its accelerations."""
    theta = number(theta, "theta")
    if theta < 0:
        raise ValueError(f"theta must be 0 or more, not {theta}")
    ratio = min(theta, 1.0) / 0.7
    if quadrupole:
        accuracy = (5e-5 if "potential" in wanted else 2e-4) * ratio**5
    else:
        accuracy = (2.5e-4 if "potential" in wanted else 5e-3) * ratio**4
    return min(max(accuracy, 1e-16), 1e-2)  # 0 would be brute force


def _compute(what: str, sources: tuple[Any, Any, Any], targets: tuple[Any, Any] | None, G: Any,
             theta: float, tree: Tree | None, return_tree: bool, parallel: bool, method: str,
             quadrupole: bool, group_size: int, device: str = "cpu") -> Any:
    if not isinstance(method, str):
        raise TypeError(f"method must be a string, not {method!r}")
    if method not in ("adaptive", "bruteforce", "tree"):
        raise ValueError(f"method must be 'adaptive', 'bruteforce' or 'tree', not {method!r}")
    if device != "cpu":
        raise ValueError(f"galsim runs only on device='cpu', not {device!r}")
    if tree is not None and not isinstance(tree, Tree):
        raise TypeError("tree must come from this module's ConstructTree or return_tree")
    whole(group_size, "group_size", 1, 2**63)
    pos, m, softening = sources
    if (tree is None or method == "bruteforce") and (pos is None or m is None):
        raise ValueError("give the sources' positions and masses, or a tree for method='tree'")

    if method == "adaptive" and targets is None:
        walks = tree is not None or len(pos) > (4000 if parallel else 1000)
    elif method == "adaptive" and targets is not None:
        walks = pos is None or len(pos) * len(targets[0]) > 10**6
    else:
        walks = method == "tree"

    points = None
    if tree is None or not walks:
        names = ("pos_source", "m_source", "softening_source") if targets else (
            "pos", "m", "softening")
        tree = Tree(pos, m, softening, quadrupole, names, is_kept=walks and return_tree)
    elif quadrupole and not tree.HasQuads:
        raise ValueError("quadrupole=True needs a tree that was built with it")
    elif targets is None:
        points = tree._points(pos, softening, ("pos", "softening"))
    if targets is not None:
        points = tree._points(*targets, ("pos_target", "softening_target"))
    accuracy = _accuracy(theta, quadrupole, [what]) if walks else 0.0
    result = tree._fields([what], points, G, accuracy, parallel)[what]
    return (result, tree if walks else None) if return_tree else result


def ConstructTree(pos: ArrayLike, m: ArrayLike | None = None, softening: ArrayLike | None = None,
                  quadrupole: bool = False, vel: ArrayLike | None = None,
                  compute_moments: bool = True, morton_order: bool = True,
                  radix: bool = True) -> Tree:
    """Sources for many calls with `tree`. A tree for anything but gravity is an error."""
    if m is None or vel is not None or not compute_moments:
        raise NotImplementedError("galsim's trees serve only gravity: they need m and "
                                  "compute_moments=True, and take no vel")
    return Tree(pos, m, softening, quadrupole)


def Accel(pos: ArrayLike, m: ArrayLike, softening: ArrayLike | None = None, G: Any = 1.0,
          theta: float = 0.7, tree: Tree | None = None, return_tree: bool = False,
          parallel: bool = False, method: str = "adaptive", quadrupole: bool = False,
          group_size: int = 8, device: str = "cpu") -> Any:
    """The particles' accelerations, (N, 3), in G mass / length^2."""
    return _compute("accel", (pos, m, softening), None, G, theta, tree, return_tree, parallel,
                    method, quadrupole, group_size, device)


def Potential(pos: ArrayLike, m: ArrayLike, softening: ArrayLike | None = None, G: Any = 1.0,
              theta: float = 0.7, tree: Tree | None = None, return_tree: bool = False,
              parallel: bool = False, method: str = "adaptive", quadrupole: bool = False,
              group_size: int = 8, device: str = "cpu") -> Any:
    """The particles' potentials, (N,), in G mass / length."""
    return _compute("potential", (pos, m, softening), None, G, theta, tree, return_tree, parallel,
                    method, quadrupole, group_size, device)


def TidalTensor(pos: ArrayLike, m: ArrayLike, softening: ArrayLike | None = None, G: Any = 1.0,
                theta: float = 0.7, tree: Tree | None = None, return_tree: bool = False,
                parallel: bool = False, method: str = "adaptive", quadrupole: bool = False,
                group_size: int = 8) -> Any:
    """d a_i / d x_j at the particles, (N, 3, 3), in G mass / length^3."""
    return _compute("tidal", (pos, m, softening), None, G, theta, tree, return_tree, parallel,
                    method, quadrupole, group_size)


def AccelTarget(
        pos_target: ArrayLike, pos_source: ArrayLike | None, m_source: ArrayLike | None,
        softening_target: ArrayLike | None = None, softening_source: ArrayLike | None = None,
        G: Any = 1.0, theta: float = 0.7, tree: Tree | None = None, return_tree: bool = False,
        parallel: bool = False, method: str = "adaptive", quadrupole: bool = False,
        group_size: int = 8) -> Any:
    """The accelerations at M targets, (M, 3), in G mass / length^2."""
    return _compute("accel", (pos_source, m_source, softening_source),
                    (pos_target, softening_target), G, theta, tree, return_tree, parallel, method,
                    quadrupole, group_size)


def PotentialTarget(
        pos_target: ArrayLike, pos_source: ArrayLike | None, m_source: ArrayLike | None,
        softening_target: ArrayLike | None = None, softening_source: ArrayLike | None = None,
        G: Any = 1.0, theta: float = 0.7, tree: Tree | None = None, return_tree: bool = False,
        parallel: bool = False, method: str = "adaptive", quadrupole: bool = False,
        group_size: int = 8) -> Any:
    """The potentials at M targets, (M,), in G mass / length."""
    return _compute("potential", (pos_source, m_source, softening_source),
                    (pos_target, softening_target), G, theta, tree, return_tree, parallel, method,
                    quadrupole, group_size)


def TidalTensorTarget(
        pos_target: ArrayLike, pos_source: ArrayLike | None, m_source: ArrayLike | None,
        softening_target: ArrayLike | None = None, softening_source: ArrayLike | None = None,
        G: Any = 1.0, theta: float = 0.7, tree: Tree | None = None, return_tree: bool = False,
        parallel: bool = False, method: str = "adaptive", quadrupole: bool = False,
        group_size: int = 8) -> Any:
    """d a_i / d x_j at M targets, (M, 3, 3), in G mass / length^3."""
    return _compute("tidal", (pos_source, m_source, softening_source),
                    (pos_target, softening_target), G, theta, tree, return_tree, parallel, method,
                    quadrupole, group_size)


class Field:
    """The field of fixed sources, for many evaluations at them or at M targets."""

    def __init__(self, pos: ArrayLike, m: ArrayLike, softening: ArrayLike | None = None,
                 G: Any = 1.0, theta: float = 0.7, quadrupole: bool = False, group_size: int = 8,
                 parallel: bool = False) -> None:
        self.tree = Tree(pos, m, softening, quadrupole)
        self.G, self.theta, self.quadrupole = G, theta, quadrupole
        self.group_size, self.parallel = group_size, parallel

    def evaluate(self, potential: bool = False, accel: bool = False, tidal: bool = False,
                 pos_target: ArrayLike | None = None, softening_target: ArrayLike | None = None,
                 theta: float | None = None, parallel: bool | None = None,
                 group_size: int | None = None) -> dict[str, Floats]:
        """Those asked for of "potential" (M,), "accel" (M, 3) and "tidal" (M, 3, 3)."""
        wanted = [name for name, is_wanted
                  in (("potential", potential), ("accel", accel), ("tidal", tidal)) if is_wanted]
        if not wanted:
            raise ValueError("ask for potential, accel or tidal")
        targets = None if pos_target is None else self.tree._points(
            pos_target, softening_target, ("pos_target", "softening_target"))
        accuracy = _accuracy(self.theta if theta is None else theta, self.quadrupole, wanted)
        return self.tree._fields(wanted, targets, self.G, accuracy,
                                 self.parallel if parallel is None else parallel)

    def potential(self, pos_target: ArrayLike | None = None, **kwargs: Any) -> Floats:
        """Of shape (M,)."""
        return self.evaluate(potential=True, pos_target=pos_target, **kwargs)["potential"]

    def accel(self, pos_target: ArrayLike | None = None, **kwargs: Any) -> Floats:
        """Of shape (M, 3)."""
        return self.evaluate(accel=True, pos_target=pos_target, **kwargs)["accel"]

    def tidal(self, pos_target: ArrayLike | None = None, **kwargs: Any) -> Floats:
        """Of shape (M, 3, 3)."""
        return self.evaluate(tidal=True, pos_target=pos_target, **kwargs)["tidal"]


def _not_gravity(*args: Any, **kwargs: Any) -> NoReturn:
    """An error: galsim computes only gravity."""
    raise NotImplementedError("galsim computes only gravity; take column densities, correlation "
                              "functions and structure functions from pytreegrav itself")


ColumnDensity = DensityCorrFunc = VelocityCorrFunc = VelocityStructFunc = _not_gravity
