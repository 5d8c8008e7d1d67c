"""Making models, and putting systems together."""
from __future__ import annotations

import copy
import threading
from typing import Any, Callable, Iterable, TypeVar

import numpy as np

from . import _core
from ._arrays import naming_keywords, number, whole, word
from ._particles import Particles, described, to_columns, to_description, units_from, with_columns
from ._units import LENGTH, MASS, VELOCITY, Dimension, Units, has_units, radians_of

Result = TypeVar("Result")

MODELS: tuple[str, ...] = tuple(_core.model_choices().replace(" or ", ", ").split(", "))

_CGS = Units(1.0, 1.0, 1.0)
_CGS_NAMES = {LENGTH: "cm", MASS: "g", VELOCITY: "cm/s"}


def _text_of(value: Any, name: str, dimension: Dimension) -> str:
    """The value as `gal` would take it, so that the engine judges the units of both alike."""
    if value is None or isinstance(value, str):
        return value or ""
    unit = _CGS_NAMES[dimension] if has_units(value) else ""
    return repr(number(value, name, dimension, _CGS)) + unit


def _vector_text(value: Any, name: str, dimension: Dimension) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if not isinstance(value, (list, tuple)) and np.ndim(value) != 1:
        raise ValueError(f"{name} must have a value for each axis, as in [15, 0, 0]")
    # A slice keeps the unit of a pynbody array, which its elements lose.
    parts = value if isinstance(value, (list, tuple)) else [
        value[axis:axis + 1].reshape(()) for axis in range(len(value))
    ] if has_units(value) else list(value)
    return ",".join(_text_of(part, name, dimension) for part in parts)


def _units_text(units: Units | str | None) -> str:
    if units is None or isinstance(units, str):
        return units or ""
    return "{!r}cm,{!r}g,{!r}cm/s".format(*map(float, units_from(units)))


def _numbers(values: Any, name: str, example: tuple[float, ...]) -> list[float]:
    if np.shape(values) != (len(example),):
        count = "two" if len(example) == 2 else "three"
        raise ValueError(f"{name} must be {count} numbers, as in {example}, not {values!r}")
    return [number(value, name) for value in values]


def generate(model: str, count: int | None = None, *, dim: int = 3, seed: int = 1,
             mass: Any = None, radius: Any = None, units: Units | str | None = None,
             position: Any = None, velocity: Any = None, softening: Any = None,
             w0: float | None = None, mass_function: str | None = None,
             mass_range: tuple[float, float] | None = None, binaries: int | None = None,
             hardness_range: tuple[float, float] | None = None,
             disc_fraction: float | None = None, bulge_fraction: float | None = None,
             concentration: float | None = None, thickness: float | None = None,
             toomre_q: float | None = None,
             particle_shares: tuple[float, float, float] | None = None) -> Particles:
    """`count` particles of one of `MODELS`, with the law, softening and G that suit it.

    The same seed gives the same particles as `gal generate`. "solar-system" has its own count, and
    is in AU, solar masses and years over 2 pi. `w0` is the central depth of "king".

    `mass` is the total. `radius` is the scale radius of "plummer" and "hernquist", the virial
    radius of "king", and the scale length of the disc of "galaxy". `position` and `velocity` are
    those of the centre. These and `softening` may be plain numbers in the `units`, which give G,
    or strings such as "1e5Msun", or quantities. Those make the units "kpc,Msun,km/s" by default.

    A `mass_function`, "kroupa" or "salpeter", or a number of `binaries` makes an unsoftened star
    cluster of "plummer", "king" or "hernquist". The masses are drawn from `mass_range`, by default
    0.08 to 100 solar masses, and are then scaled to the model's total, unless it has units and no
    `mass`. `count` includes both stars of each binary. Their binding energies are uniform in the
    logarithm over `hardness_range`, by default 3 to 300 kT.

    "galaxy" is like the Milky Way, in kpc, Msun and km/s. Its halo, disc and bulge are the types 1,
    2 and 3, with the `particle_shares` (55, 30, 15). Its other defaults are `disc_fraction` = 0.04
    and `bulge_fraction` = 0.01 of the mass, a halo of `concentration` 15, and a disc with a
    `thickness` of 0.2 scale lengths and `toomre_q` = 1.8.
    """
    options: dict[str, Any] = {
        "units": _units_text(units), "mass": _text_of(mass, "mass", MASS),
        "radius": _text_of(radius, "radius", LENGTH),
        "softening": _text_of(softening, "softening", LENGTH),
        "position": _vector_text(position, "position", LENGTH),
        "velocity": _vector_text(velocity, "velocity", VELOCITY)}
    for name, value in (("w0", w0), ("disc_fraction", disc_fraction), ("toomre_q", toomre_q),
                        ("bulge_fraction", bulge_fraction), ("concentration", concentration),
                        ("thickness", thickness)):
        if value is not None:
            options[name] = number(value, name)
    for name, values, example in (("mass_range", mass_range, (1, 10)),
                                  ("hardness_range", hardness_range, (1, 10)),
                                  ("particle_shares", particle_shares, (55, 30, 15))):
        if values is not None:
            options[name] = _numbers(values, name, example)
    if mass_function is not None:
        options["mass_function"] = word(mass_function, "mass_function")
    if binaries is not None:
        options["binaries"] = whole(binaries, "binaries", 0, 1_000_000_000)
    count = None if count is None else whole(count, "count", 0, 2_000_000_000)
    arguments = (word(model, "model"), count, whole(dim, "dim", 2, 3),
                 whole(seed, "seed", 0, 2**64 - 1), options)
    with naming_keywords():
        columns, description = _in_background(lambda: _core.generate(*arguments))
    return with_columns(described(description), columns)


def _join(parts: list[Particles], join: Callable[[list[Any]], Any]) -> Particles:
    for part in parts:
        if not isinstance(part, Particles):
            raise TypeError(f"only Particles can be joined, not {type(part).__name__}")
    # As for Simulation.add(), particles that were made from plain numbers are in the others' units.
    stated = next((part for part in parts if part.G is not None or part.units is not None), None)
    parts = [copy.copy(part) for part in parts]
    for part in parts:
        part._description = dict(part._description, is_numbered=False)  # ids 1 to N count as ids
        if stated is not None and part.G is None and part.units is None \
                and "path" not in part._description:
            part.G, part.units, part.law = stated.G, stated.units, part.law or stated.law
    with naming_keywords():
        columns, description = join([(to_columns(part), to_description(part)) for part in parts])
    whole_set = with_columns(described(description), columns)
    if all(part.softening is None for part in parts):
        whole_set.softening = None
    if all(part._description.get("as_is") or not part._description.get("objections")
           for part in parts) and description["objections"]:
        whole_set._description["as_is"] = True
    return whole_set


def concatenate(parts: Iterable[Particles]) -> Particles:
    """The particles of all the parts, one part after another. ``a + b`` does this for two.

    The result has the first's time and units, to which the others are converted. Parts whose G or
    units cannot be reconciled are refused. Every particle keeps its type and its softening. Ids are
    kept, but if one of a part's is taken already, all of that part's are shifted to follow the
    greatest so far.
    """
    if isinstance(parts, Particles) or not (parts := list(parts)):
        raise ValueError("concatenate takes a list of one or more Particles")
    return _join(parts, _core.concatenate)


def combine(first: Particles, second: Particles, *, pericentre: Any = None,
            eccentricity: float | None = None, separation: Any = None, tilt: Any = (0, 0),
            node: Any = (0, 0), in_place: bool = False) -> Particles:
    """Two systems that approach each other on a Keplerian orbit, as from `gal combine`.

    The orbit is anticlockwise in the x-y plane, and the centre of mass is at rest at the origin.
    The `eccentricity` is 1 by default, and the `separation` is so large that the two hardly
    overlap. Without a `pericentre` they stay where they are, which needs `in_place` if they have
    the same centre. `tilt` and `node` have an angle in radians for each system, which is turned by
    the first about the x axis, and then by the second about the z axis.

    The result is in the first's units, and in the order of the types. Its ids are unique, and
    ``extra["system"]`` is 1 for the particles of the first and 2 for those of the second.
    """
    encounter = {
        "pericentre": _text_of(pericentre, "pericentre", LENGTH),
        "eccentricity": None if eccentricity is None else number(eccentricity, "eccentricity"),
        "separation": _text_of(separation, "separation", LENGTH), "in_place": bool(in_place),
        "tilt": _angles(tilt, "tilt"), "node": _angles(node, "node")}
    return _join([first, second], lambda parts: _core.combine(parts, encounter))


def _angles(pair: Any, name: str) -> list[float]:
    if isinstance(pair, (list, tuple)):
        return _numbers([radians_of(angle, name) for angle in pair], name, (0, 0.5))
    return _numbers(radians_of(pair, name), name, (0, 0.5))


def _in_background(call: Callable[[], Result]) -> Result:
    """For a call that cannot be interrupted: Ctrl-C ends the wait, and leaves it to finish."""
    results: list[Result] = []
    errors: list[Any] = []

    def work() -> None:
        try:
            results.append(call())
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join()
    if errors:
        raise errors.pop()
    return results[0]
