"""Fields as pytreegrav defines them, where a target gets nothing from a source at its position.

The engine counts such a source, whose softened potential and tide are finite and can dwarf all the
rest. So it is subtracted only from exact sums, and is kept out of approximate ones.
"""
from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from . import _forces
from ._arrays import Floats

_RADIUS_PER_SOFTENING = 2.8  # the spline's radius over the engine's Plummer-equivalent length
_FINEST_ACCURACY = 1e-8
_PAIRS_TO_SUM_EXACTLY = 4_000_000
_KINDS = {"accel": 0, "potential": 1, "tidal": 2}  # their places in Forces


class Cloud(NamedTuple):
    """Points, with the radii of their splines."""

    positions: Any
    radii: Floats

    def part(self, rows: Any) -> Cloud:
        return Cloud(self.positions[rows], self.radii[rows])

    def softening(self) -> float | Floats:
        """The engine is faster with one length for all."""
        if len(self.radii) > 0 and self.radii.min() < self.radii.max():
            return self.radii / _RADIUS_PER_SOFTENING
        return float(self.radii[:1].sum()) / _RADIUS_PER_SOFTENING

    def hashes(self) -> Floats:
        """Equal for equal positions, and seldom otherwise."""
        x, y, z = self.positions.astype(np.float64, copy=False).T
        return np.asarray(x + np.pi * y + np.e * z)


class Evaluator:
    """Fields for G = 1. An accuracy of 0 is the direct sum."""

    def __init__(self, sources: Cloud, masses: Floats, is_kept: bool = False) -> None:
        self._sources, self._masses, self._is_kept = sources, masses, is_kept
        self._softening = sources.softening()
        self._solver: tuple[dict[str, Any], _forces.Solver] | None = None
        self._sorted_hashes: Floats | None = None

    def fields(self, wanted: list[str], targets: Cloud | None, accuracy: float,
               threads: int | None) -> dict[str, Floats]:
        """Without targets, at the sources."""
        at_sources = targets is None or all(map(np.array_equal, targets, self._sources))
        # Among the particles themselves, pytreegrav's exact potential alone counts a twin.
        counts_twins = targets is None and accuracy == 0 and "tidal" not in wanted
        targets = self._sources if targets is None else targets
        if (wanted == ["accel"] or counts_twins
                or not (targets.radii.any() or self._sources.radii.any())
                or not self._may_coincide(None if at_sources else targets)):
            return self._plain(wanted, None if at_sources else targets, accuracy, threads)
        both = np.concatenate([targets.positions, self._sources.positions]) + 0.0  # no -0.0
        places = np.unique(both, axis=0, return_inverse=True)[1].ravel()
        count = len(targets.radii)
        return self._apart(wanted, targets, places[:count], places[count:], accuracy, threads)

    def _may_coincide(self, targets: Cloud | None) -> bool:
        if self._sorted_hashes is None:
            self._sorted_hashes = np.sort(self._sources.hashes())
        known = self._sorted_hashes
        if targets is None or len(known) == 0:
            return bool((known[1:] == known[:-1]).any())
        sought = np.sort(targets.hashes())
        return bool((known[np.searchsorted(known, sought) % len(known)] == sought).any())

    def _plain(self, wanted: list[str], targets: Cloud | None, accuracy: float,
               threads: int | None) -> dict[str, Floats]:
        options: dict[str, Any] = {"softening": self._softening, "law": "spline"}
        choice: dict[str, Any] = {"threads": threads}
        choice.update({"accuracy": accuracy} if accuracy >= _FINEST_ACCURACY
                      else {"method": "direct"})
        points: dict[str, Any] = {}
        if targets is not None:
            points["at"] = targets.positions
            if targets.radii.any():
                points["at_softening"] = targets.softening()
        if not self._is_kept and wanted == ["accel"]:
            return {"accel": _forces.accelerations(self._sources.positions, self._masses,
                                                   **options, **choice, **points)}
        kept = self._solver
        if kept is None or kept[0] != choice:
            kept = self._solver = choice, _forces.Solver(self._sources.positions, self._masses,
                                                         **options, **choice)
        forces: Any = kept[1].forces(**points, potentials="potential" in wanted,
                                     tidal_tensors="tidal" in wanted)
        return {name: forces[_KINDS[name]] for name in wanted}

    def _part(self, rows: Any) -> Evaluator:
        return Evaluator(self._sources.part(rows), self._masses[rows])

    def _apart(self, wanted: list[str], targets: Cloud, target_places: Any, source_places: Any,
               accuracy: float, threads: int | None) -> dict[str, Floats]:
        """Places are numbers that are equal where positions are. The shared places are halved, and
        each half acts plainly on all the targets that lie elsewhere."""
        shared = np.intersect1d(target_places, source_places)
        is_shared = np.isin(source_places, shared)
        sums = self._part(~is_shared)._plain(wanted, targets, accuracy, threads)
        if len(shared) > 1 and len(target_places) * is_shared.sum() <= _PAIRS_TO_SUM_EXACTLY:
            near = self._part(is_shared)
            exact = near._plain(wanted, targets, 0.0, 1)
            if near._subtract(exact, targets, target_places[:, None] == source_places[is_shared]):
                return {name: sums[name] + exact[name] for name in wanted}
        for half in np.array_split(shared, 2):
            rows, inside = np.isin(source_places, half), np.isin(target_places, half)
            part = self._part(rows)
            found = [(~inside, part._plain(wanted, targets.part(~inside), accuracy, threads))]
            if len(half) > 1:
                found.append((inside, part._apart(wanted, targets.part(inside),
                                                  target_places[inside], source_places[rows],
                                                  accuracy, threads)))
            for chosen, values in found:
                for name in wanted:
                    sums[name][chosen] += values[name]
        return sums

    def _subtract(self, sums: dict[str, Floats], targets: Cloud, coincide: Any) -> bool:
        """Takes the coincident pairs out of exact sums. False if their rounding would show."""
        target, source = np.nonzero(coincide)
        radii = np.maximum(targets.radii[target], self._sources.radii[source])
        target, source, radii = target[radii > 0], source[radii > 0], radii[radii > 0]
        is_precise = True
        # The spline's potential and tide at its centre (Springel, Yoshida & White 2001).
        for name, factor, power in ("potential", -14 / 5, 1), ("tidal", -32 / 3, 3):
            if name in sums:
                own = np.bincount(target, factor * self._masses[source] / radii**power,
                                  len(targets.radii))
                sums[name] -= own if power == 1 else own[:, None, None] * np.eye(3)
                left = np.abs(sums[name]).reshape(len(own), -1).max(axis=1)
                is_precise &= bool((np.abs(own) <= 1e6 * left).all())
        return is_precise
