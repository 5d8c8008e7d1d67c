"""Orbital elements, from particles and to them. Angles are in radians."""
from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import Floats, number, per_row, real_array, require_finite, to_axes
from ._objections import objections_to
from ._particles import (G_of, Particles, checked_arrays, require_G_of_elements, units_from,
                         whole_numbers, with_columns)
from ._units import (GRAVITY, LENGTH, MASS, NUMBER, TIME, Units, has_units, numbers_of, radians_of,
                     require_units, unit_in_cgs)

if TYPE_CHECKING:
    from numpy.typing import NDArray

_AU = 1.495978707e13
_YEAR = 365.25 * 86400


@dataclass(frozen=True, eq=False)
class Elements:
    """Osculating orbits, as arrays with a value for each body but the central one.

    No value is a NaN. A flat orbit has Omega = 0, and a circular one has omega = 0. Angles are from
    0 to 2 pi. An unbound orbit has a negative `a`, an infinite apocentre and period, and anomalies
    that are negative before pericentre. `rows` says which of the particles each orbit belongs to.
    """

    a: Floats
    e: Floats
    inc: Floats
    Omega: Floats
    omega: Floats
    M: Floats
    f: Floats
    pericentre: Floats
    apocentre: Floats
    period: Floats
    rows: NDArray[np.intp]

    @property
    def varpi(self) -> Floats:
        """The longitude of pericentre, Omega + omega."""
        return (self.Omega + self.omega) % (2 * np.pi)

    @property
    def mean_longitude(self) -> Floats:
        """Omega + omega + M."""
        return (self.Omega + self.omega + self.M) % (2 * np.pi)

    def __len__(self) -> int:
        return len(self.rows)


def _rows_called(keys: list[Any], names: Any, ids: Any) -> list[int]:
    """A string is a name, and a whole number is an id."""
    rows: dict[Any, list[int]] = {}
    for labels in () if names is None else list(names), ids.tolist():
        for row, label in enumerate(labels):
            rows.setdefault(label, []).append(row)
    for key in keys:
        if isinstance(key, bool) or not isinstance(key, (str, int, np.integer)):
            raise TypeError(f"primary must be a name or an id, not {key!r}")
        if len(rows.get(key, ())) > 1:
            raise ValueError(f"primary is {key!r}, but several bodies are called so")
        if key not in rows:
            raise ValueError(f"primary is {key!r}, but no body has that " + (
                "name" if isinstance(key, str) else "id; those without ids are numbered from 1"))
    return [rows[key][0] for key in keys]


def _primary_rows(primary: Any, count: int, names: Any, ids: Any) -> NDArray[Any]:
    """For each of `count` bodies, the row that `primary` names, or 0 where it is None."""
    if primary is None:
        return np.zeros(count, np.uintp)
    if isinstance(primary, str) or not np.iterable(primary):
        return np.full(count, _rows_called([primary], names, ids)[0], np.uintp)
    keys = list(primary)
    if len(keys) != count:
        raise ValueError(f"primary must be one name or id, or {count} of them, not {len(keys)}")
    rows = np.zeros(count, np.uintp)
    rows[[key is not None for key in keys]] = _rows_called(
        [key for key in keys if key is not None], names, ids)
    return rows


def ids_of(particles: Particles) -> NDArray[Any]:
    if particles.ids is None:
        return np.arange(1, len(particles) + 1)
    return whole_numbers(particles.ids, "ids", len(particles))


def require_known_orbits(particles: Particles) -> None:
    for kind, text, likely_units in objections_to(particles):
        if kind == "units":
            raise ValueError(f"orbits depend on G, but the file {text}; read it with G=, or with "
                             f'its units, as in units="{likely_units}"')
        if kind == "velocities":
            raise ValueError("orbits depend on the velocities, which the file does not give")


def elements_of(particles: Particles, primary: Any, jacobi: bool) -> Elements:
    require_known_orbits(particles)
    positions, velocities, masses = checked_arrays(particles)
    primaries = _primary_rows(primary, len(masses), particles.names, ids_of(particles))
    columns: dict[str, Any] = {"mass": masses, ".text": {}}
    columns.update(zip(("x", "y", "z"), to_axes(positions)))
    columns.update(zip(("vx", "vy", "vz"), to_axes(velocities)))
    values = _core.orbits_of(columns, G_of(particles), primaries, bool(jacobi)).reshape(-1, 10)
    rows = np.flatnonzero(primaries != np.arange(len(masses)))
    a, e, inc, Omega, omega, M, f, pericentre, apocentre, period = values[rows].T.copy()
    return Elements(a, e, inc, Omega, omega, M, f, pericentre, apocentre, period, rows)


def _only_one(what: str, **choices: Any) -> tuple[str, Any]:
    given = [(name, value) for name, value in choices.items() if value is not None]
    if len(given) != 1:
        raise TypeError(f"give {what} by just one of {', '.join(choices)}")
    return given[0]


def _units_among(size_name: str, size: Any, star: Any, masses: Any) -> Units | None:
    """Those of the quantities, with years beside au and with km/s beside other lengths."""
    if not has_units(size):
        return None
    for name, value in ("star", star), ("masses", masses):
        require_units(value, name, size_name)
    is_period = size_name == "period"
    length = _AU if is_period else unit_in_cgs(size, LENGTH, size_name)
    if is_period:
        velocity = length / unit_in_cgs(size, TIME, size_name)
    else:
        velocity = length / _YEAR if np.isclose(length, _AU, rtol=1e-9) else min(length, 1e5)
    return Units(length, unit_in_cgs(star, MASS, "star") if has_units(star) else 1.0, velocity)


def _same_length(values: dict[str, Any]) -> dict[str, Floats]:
    """Single numbers are repeated to the length of the arrays among them."""
    arrays = {name: real_array(value, name) for name, value in values.items()}
    count = next((len(array) for array in arrays.values() if array.ndim > 0), 1)
    columns = {name: per_row(array, name, count) for name, array in arrays.items()}
    for name, column in columns.items():
        require_finite(column, name)
    return columns


def _joined(old: Particles, new: Particles) -> Particles:
    """Where only one of the two has a column, the other gets zeros or empty texts in it."""
    both = old.copy()
    both.positions = np.vstack([old.positions, new.positions])
    both.velocities = np.vstack([old.velocities, new.velocities])
    both.masses = np.append(old.masses, new.masses)
    if old.ids is not None:
        ids = ids_of(old)
        both.ids = np.append(ids, ids.max() + np.arange(1, len(new) + 1, dtype=ids.dtype))
    if old.types is not None:
        both.types = np.append(old.types, np.full(len(new), np.max(old.types)))
    if isinstance(old.softening, np.ndarray):
        both.softening = np.append(old.softening, np.zeros(len(new)))
    for name, sample in {**new.extra, **old.extra}.items():
        is_text = np.asarray(sample).dtype.kind in "OU"
        both.extra[name] = np.concatenate([
            part.extra.get(name, np.full(len(part), "", object) if is_text else np.zeros(len(part)))
            for part in (old, new)])
    return both


def _sizes(name: str, sizes: Floats, mu: Floats) -> Floats:
    if name != "period":
        return sizes
    if (sizes <= 0).any():
        raise ValueError(f"period must be above 0, but is not in row {np.argmax(sizes <= 0)}")
    return np.cbrt(mu * (sizes / (2 * np.pi))**2)


def from_elements(*, star: Any = None, masses: Any = 0.0, a: Any = None, e: Any = 0.0,
                  inc: Any = 0.0, Omega: Any = 0.0, omega: Any = 0.0, M: Any = None, f: Any = None,
                  pericentre: Any = None, period: Any = None, primary: Any = None,
                  jacobi: bool = False, names: Any = None, radius: Any = None,
                  units: Units | str | None = None, G: Any = None,
                  around: Particles | None = None, new_only: bool = False) -> Particles:
    """A star and the bodies that orbit it, with their centre of mass at rest at the origin.

    Parameters
    ----------
    star : a mass
        That of the central body, which comes first.
    masses, a, e, inc, Omega, omega, M : (N,) or one number each
        Of the others. Angles are in radians, and a hyperbola's `a` is negative. `pericentre` or
        `period` may replace `a`, and the true anomaly `f` may replace the mean anomaly `M`.
    primary : a name or an id, or N of them
        What each body orbits; None is the star. Ids count from 1, which is the star.
    jacobi
        Each body orbits the centre of mass of its primary and that one's earlier satellites.
    names, radius : (N + 1,)
        The star's come first. One radius serves for all.
    units, G
        As for `Particles`. The velocities hold for this G, and a run with another is refused.
        Quantities bring their own units, with years as the unit of time beside au.
    around : Particles, in place of `star`
        The result is these particles as they are, followed by the N new bodies. `primary` is then
        one of these, the first by default, and `names` and `radius` are for the new bodies alone.
        With `jacobi`, the first new body orbits the centre of mass of all of them.
    new_only
        Leaves the particles of `around` out of the result, which then suits `Simulation.add`.
    """
    _only_one("the central body", star=star, around=around)
    size_name, size = _only_one("the size of the orbits", a=a, pericentre=pericentre, period=period)
    anomaly_name, anomaly = _only_one("the anomaly", M=0.0 if M is None and f is None else M, f=f)
    if around is None and new_only:
        raise TypeError("new_only is for bodies that are added around= others")
    if around is None:
        units = _units_among(size_name, size, star, masses) if units is None else units_from(units)
        G = number(G, "G", GRAVITY, units) if G is not None else units.G if units else 1.0
    elif not isinstance(around, Particles) or len(around) == 0 or around.dim != 3:
        raise TypeError("around must be some Particles in 3D")
    elif units is not None or G is not None:
        raise TypeError("the particles of around= have their own units and G")
    else:
        require_known_orbits(around)
        units, G = around.units, G_of(around)
        require_G_of_elements(around, G)

    angles = {"inc": inc, "Omega": Omega, "omega": omega, anomaly_name: anomaly}
    columns = _same_length({
        "masses": numbers_of(masses, MASS, units, "masses"),
        size_name: numbers_of(size, TIME if size_name == "period" else LENGTH, units, size_name),
        "e": numbers_of(e, NUMBER, None, "e"),
        **{name: radians_of(value, name) for name, value in angles.items()}})
    count = len(columns["e"])
    names = [names] if isinstance(names, str) else None if names is None else list(names)
    wanted = count + (around is None)
    if names is not None and (len(names) != wanted or not all(isinstance(n, str) for n in names)):
        raise ValueError(f"names must be {wanted} strings, one for each new body and any star")

    if around is None:
        central_mass = number(star, "star", MASS, units)
        primaries = _primary_rows(primary, count, names, np.arange(1, count + 2))
    else:
        central_mass, origin, drift = _centre_among(around, primary, jacobi)
        primaries = np.zeros(count, np.uintp)
    hierarchy = (G, np.insert(primaries, 0, 0), bool(jacobi))
    all_masses = np.insert(columns.pop("masses"), 0, central_mass)
    columns[size_name] = _sizes(size_name, columns[size_name],
                                _core.gravitational_parameters(all_masses, *hierarchy)[1:])
    values = np.zeros((count + 1, 6))
    values[1:] = np.column_stack(list(columns.values()))
    placed = with_columns(Particles(np.empty((0, 3))), _core.from_elements(
        all_masses, values, size_name == "pericentre", anomaly_name == "f", *hierarchy))

    x, v, m = placed.positions, placed.velocities, placed.masses
    if around is not None:
        x, v, m = x[1:] - x[0] + origin, v[1:] - v[0] + drift, m[1:]
    particles = Particles(x, v, m, units=units, G=G, radius=radius,
                          extra={"name": names} if names else None)
    if around is not None and not new_only:
        particles = _joined(around, particles)
    particles._description = dict(particles._description, G_of_elements=G)
    return particles


def _centre_among(particles: Particles, primary: Any, jacobi: bool) -> tuple[float, Floats, Floats]:
    """The mass, position and velocity of what new bodies are to orbit."""
    positions, velocities, masses = checked_arrays(particles)
    if not jacobi:
        row = 0 if primary is None else _rows_called([primary], particles.names,
                                                     ids_of(particles))[0]
        return float(masses[row]), positions[row], velocities[row]
    if primary is not None:
        raise TypeError("with jacobi, new bodies orbit all of around=, so they take no primary")
    total = float(masses.sum())
    if total <= 0:
        raise ValueError("the particles of around= have no mass")
    return total, masses @ positions / total, masses @ velocities / total
