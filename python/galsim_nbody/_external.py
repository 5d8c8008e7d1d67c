"""From what users give as `external` and `forces` to what the engine takes."""
from __future__ import annotations

from typing import Any, Iterator

from . import _core
from ._arrays import Floats, naming_keywords, number, require_finite, to_axes, to_rows, vectors
from ._callbacks import Callback, CustomField, CustomForce, package_of
from ._foreign import translated
from ._gala import gala_parts
from ._galpy import galpy_parts, galpy_units
from ._kinds import ExternalField, Force, milky_way
from ._particles import G_of, Particles
from ._units import TIME, Units, physical_or_none, require_physical
from ._wrappers import Wrapper


def _flat(given: Any,
          wrappers: tuple[Wrapper, ...] = ()) -> Iterator[tuple[Any, tuple[Wrapper, ...]]]:
    """Each field or force, with the wrappers around it from the inside out."""
    if isinstance(given, Wrapper):
        yield from _flat(given.field, (given, *wrappers))
    elif isinstance(given, (list, tuple)):
        for one in given:
            yield from _flat(one, wrappers)
    elif given is not None:
        yield given, wrappers


def fields_for_engine(given: Any, units: Units | None, G: float) -> list[str | Callback]:
    """The engine's own kinds become their descriptions, in plain numbers."""
    fields = list(_flat(given))
    if any(package_of(one) for one, _ in fields):
        require_physical(units, "the potential")
    natural = galpy_units([one for one, _ in fields if package_of(one) == "galpy"], units)
    result: list[str | Callback] = []
    for one, wrappers in fields:
        parts: list[str | CustomField]
        if package_of(one) == "gala":
            parts = translated(gala_parts(one, units), G)
        elif package_of(one) == "galpy":
            parts = translated(galpy_parts(one, natural), G)
        elif isinstance(one, ExternalField):
            parts = [one._description(units)]
        elif isinstance(one, (str, CustomField)):
            parts = [one]
        elif one is milky_way:
            raise TypeError("milky_way is a function; give external=gn.milky_way()")
        elif callable(one):
            parts = [CustomField(one)]
        else:
            raise TypeError("external takes ExternalField, CustomField, a function, a string, a "
                            f"potential of gala's or galpy's, or a list of them, not {one!r}")
        moves = [wrapper._description(units) for wrapper in wrappers]
        with naming_keywords():
            result += [_core.plain_field("@".join([part, *moves]), physical_or_none(units))
                       if isinstance(part, str) else Callback(part, "@".join(moves))
                       for part in parts]
    return result


def forces_for_engine(given: Any, units: Units | None) -> list[str | Callback]:
    result: list[str | Callback] = []
    for one in given if isinstance(given, (list, tuple)) else [given]:
        if isinstance(one, Force):
            result.append(one._description(units))
        elif isinstance(one, str):
            with naming_keywords():
                result.append(_core.plain_force(one, physical_or_none(units)))
        elif isinstance(one, CustomForce):
            result.append(Callback(one))
        elif callable(one):
            result.append(Callback(CustomForce(one)))
        elif one is not None:
            raise TypeError("forces takes Force, CustomForce, a function, a string or a list of "
                            f"them, not {one!r}")
    return result


def _field_values(external: Any, at: Any, time: Any, units: Any, wants_potentials: bool) -> Floats:
    if isinstance(at, Particles) and units is not None:
        raise ValueError("units is for an array of points, since Particles have their own")
    points = at if isinstance(at, Particles) else Particles(at, masses=0, units=units)
    when = points.time if time is None else number(time, "time", TIME, points.units)
    fields = fields_for_engine(external, points.units, G_of(points))
    for field in fields:
        if isinstance(field, Callback):
            field.like = points
            if wants_potentials and isinstance(field.own, CustomField) and not field.own.potential:
                raise ValueError("give CustomField(acceleration, potential) for its potentials")
    axes = to_axes(vectors(points.positions, "at"))
    require_finite(axes.T, "at")
    with naming_keywords():
        values: Floats = _core.field_values(fields, axes, when, G_of(points), wants_potentials)
    return values if wants_potentials else to_rows(values.reshape(axes.shape))


def external_accelerations(external: Any, at: Any, time: Any = None, *,
                           units: Units | str | None = None) -> Floats:
    """The accelerations, (N, D), in the fields that a `Simulation` would take as `external`.

    `at` is `Particles`, which bring their units, G and time, or an array of points in `units`. The
    result has plain numbers in those units.
    """
    return _field_values(external, at, time, units, wants_potentials=False)


def external_potentials(external: Any, at: Any, time: Any = None, *,
                        units: Units | str | None = None) -> Floats:
    """The same for the potentials, (N,)."""
    return _field_values(external, at, time, units, wants_potentials=True)
