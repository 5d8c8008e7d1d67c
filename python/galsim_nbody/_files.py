"""Reading and writing particles."""
from __future__ import annotations

import errno
import os
import warnings
from typing import Callable, TypeVar

import numpy as np

from . import _core
from ._arrays import Path, naming_keywords, number, path_bytes, with_keywords, word
from ._elements import require_known_orbits
from ._locks import FILES
from ._particles import Particles, described, to_columns, to_description, units_from, with_columns
from ._units import Units

Result = TypeVar("Result")

FORMATS: tuple[str, ...] = tuple(_core.format_names())


def opened(path: Path, read_from: Callable[[bytes], Result]) -> Result:
    """A missing file is a FileNotFoundError, whichever reader met it."""
    try:
        with FILES:
            return read_from(path_bytes(path))
    except (OSError, ValueError):
        if os.path.exists(path_bytes(path)):
            raise
    raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))


def read(path: Path, format: str | None = None, *, units: Units | str | None = None,
         columns: str | None = None, time: float | str | None = None,
         G: float | None = None, as_is: bool = False) -> Particles:
    """The particles of a file, with the time, units and physics that it states.

    `format` is one of `FORMATS`, or "gal5" or "gal6"; without it, the file's ending and content
    decide. `units`, such as "kpc,1e10Msun,km/s", says what the numbers are in, and gives G.
    `columns`, such as "m,x,y,z,-,vx,vy,vz", names those of a table, and `time` picks one of its
    times or dates. `G` counts in place of the file's. A table of orbital elements gets its
    velocities from that G, so give it here and not to a `Simulation`.

    What is not read or not modelled gives a warning. If it would make forces or a run wrong, those
    refuse the particles, as `gal` does. `as_is` is `gal`'s --as-is.
    """
    format = "" if format is None else word(format, "format")
    if columns is not None and format not in ("", "csv"):
        raise ValueError(f"columns is for tables, not for the format {format}")
    titles = "" if columns is None else word(columns, "columns")
    when = "" if time is None else time if isinstance(time, str) else repr(number(time, "time"))
    sizes = None if units is None else units_from(units)
    G = None if G is None else number(G, "G")
    with naming_keywords():
        values, description = opened(
            path, lambda name: _core.read(name, format, titles, when, sizes, G))
    name = os.fsdecode(path)
    for warning in description.pop("warnings"):
        warnings.warn(with_keywords(warning if name in warning else f"{name}: {warning}"),
                      stacklevel=2)
    description.update(path=path_bytes(path), as_is=bool(as_is), has_given_units=units is not None)
    return with_columns(described(description), values)


def write(path: Path, particles: Particles, format: str | None = None, *,
          layout: str = "") -> None:
    """Writes the file whole, or leaves an older one as it was.

    `format` is one of `FORMATS`; without it, the ending decides. What the format cannot hold gives
    a warning. `layout`, for gadget and tipsy, has words such as "single,big", as for `gal convert`.
    A snapshot holds the particles type by type. If that changes their order and they have no ids,
    they get the numbers of their rows, from 1.
    """
    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
    format = None if format is None else word(format, "format")
    columns, description = to_columns(particles), to_description(particles)
    with np.errstate(over="ignore"):
        if all(np.array_equal(column, column.astype(np.float32))
               for name, column in columns.items() if name not in ("id", ".text")):
            description["is_single_precision"] = True  # so a file of floats loses nothing
    with FILES:
        losses = _core.write(path_bytes(path), format, columns, description, word(layout, "layout"))
    if losses:
        warnings.warn(f"{os.fsdecode(path)} loses {', '.join(losses)}", stacklevel=2)


def write_elements(path: Path, particles: Particles, *, primary: str | int | None = None,
                   jacobi: bool = False) -> None:
    """Writes a table of orbital elements in degrees, as `gal convert --elements` does.

    `primary` is the name or the id of the central body, which is the first by default.
    """
    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
    require_known_orbits(particles)
    columns, description = to_columns(particles), to_description(particles)
    with FILES:
        losses = _core.write_elements(path_bytes(path), columns, description,
                                      "" if primary is None else str(primary), bool(jacobi))
    if losses:
        warnings.warn(f"{os.fsdecode(path)} loses {', '.join(losses)}", stacklevel=2)
