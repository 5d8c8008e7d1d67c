"""Pictures of orbits. Only these need matplotlib."""
from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import Floats
from ._elements import Elements
from ._particles import Particles, checked_arrays

_POINTS = 361
_MOST_NAMES = 12  # with more bodies, the lines are thin and there is no legend
_LENGTHS = {"au": 1.495978707e13, "km": 1e5, "m": 100.0, "Rsun": 6.957e10,
            "pc": 3.0856775814913673e18, "kpc": 3.0856775814913673e21}


def _on_orbits(orbits: Elements, f: Floats) -> Floats:
    """The points (N, K, 3) at the true anomalies (N, K), relative to each orbit's focus."""
    q, e, inc, Omega, omega = (values[:, None] for values in (
        orbits.pericentre, orbits.e, orbits.inc, orbits.Omega, orbits.omega))
    # A body that falls straight has an orbit without width, of which only a point is drawn.
    r = q * (1 + e) / np.maximum(1 + e * np.cos(f), 1e-300)
    along, across = r * np.cos(omega + f), r * np.sin(omega + f)
    return np.stack([along * np.cos(Omega) - across * np.cos(inc) * np.sin(Omega),
                     along * np.sin(Omega) + across * np.cos(inc) * np.cos(Omega),
                     across * np.sin(inc)], axis=-1)


def _anomalies(orbits: Elements, farthest: float) -> Floats:
    """Whole ellipses, but only the near part of an orbit that goes far beyond the farthest body."""
    steps = np.linspace(-1, 1, _POINTS)
    e, is_whole = orbits.e[:, None], (orbits.e < 1) & (orbits.apocentre < 100 * farthest)
    reach = 1.5 * orbits.apocentre[is_whole].max(initial=farthest)
    f = np.empty((len(orbits), _POINTS))
    # Even steps in the eccentric anomaly keep both ends of a long ellipse smooth.
    f[is_whole] = 2 * np.arctan2(np.sqrt(1 + e[is_whole]) * np.sin(np.pi * steps / 2),
                                 np.sqrt(1 - e[is_whole]) * np.cos(np.pi * steps / 2))
    p = orbits.pericentre[~is_whole, None] * (1 + e[~is_whole])
    f[~is_whole] = steps * np.arccos(np.clip((p / reach - 1) / e[~is_whole], -1, 1))
    return f


def plot_orbits(particles: Particles, *, primary: Any = None, jacobi: bool = False,
                plane: str = "xy", ax: Any = None) -> Any:
    """Draws the bodies and their osculating orbits, and returns matplotlib's Axes.

    `primary` and `jacobi` are as for `Particles.elements`. `plane` names the two axes that are
    shown, and `ax` is the Axes to draw in, or else they are new.
    """
    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
    if plane not in ("xy", "xz", "yz", "yx", "zx", "zy"):
        raise ValueError(f"plane must be two of x, y and z, such as 'xz', not {plane!r}")
    try:
        from matplotlib import collections, pyplot
    except ImportError as error:
        raise ImportError("plot_orbits needs matplotlib: pip install matplotlib") from error

    orbits = particles.elements(primary=primary, jacobi=jacobi)
    shown = ["xyz".index(axis) for axis in plane]
    positions = np.pad(checked_arrays(particles)[0], ((0, 0), (0, 3 - particles.dim)))
    bodies, now = positions[orbits.rows], _on_orbits(orbits, orbits.f[:, None])
    farthest = np.linalg.norm(now, axis=-1).max(initial=0)
    curves = bodies[:, None] - now + _on_orbits(orbits, _anomalies(orbits, farthest))

    ax = pyplot.subplots()[1] if ax is None else ax
    is_few = len(orbits) <= _MOST_NAMES
    colours = [f"C{k}" for k in range(len(orbits))] if is_few else ["C0"]
    ax.add_collection(collections.LineCollection(
        list(curves[..., shown]), colors=colours, linewidths=1 if is_few else 0.3,
        alpha=1 if is_few else 0.4))
    names = particles.names if is_few else None
    for row in np.setdiff1d(np.arange(len(particles)), orbits.rows):
        ax.plot(*positions[row, shown], "k*", markersize=10,
                label=None if names is None else names[row])
    if is_few:
        for row, colour in zip(orbits.rows, colours):
            ax.plot(*positions[row, shown], "o", color=colour, markersize=5,
                    label=None if names is None else names[row])
    else:
        ax.plot(*bodies[:, shown].T, ".", color="C1", markersize=2)
    if names is not None and any(names):
        ax.legend(fontsize="small")
    unit = next((f" ({name})" for name, size in _LENGTHS.items()
                 if particles.units and np.isclose(particles.units.length, size)), "")
    ax.set(xlabel=plane[0] + unit, ylabel=plane[1] + unit)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    return ax
