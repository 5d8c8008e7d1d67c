"""Pictures and films of particles."""
from __future__ import annotations

import os
from typing import Any, Iterable, Mapping

import numpy as np

from . import _core
from ._arrays import Path, degrees, number, path_bytes, real_array, whole, word
from ._files import opened
from ._particles import Particles, to_columns, to_description, units_from
from ._units import LENGTH, Units, numbers_of


def render(frames: Particles | Iterable[Particles] | Path, path: Path, *,
           types: int | Iterable[int] | None = None, colours: Mapping[int, str] | None = None,
           width: Any = None, centre: Any = None, follow: bool = False,
           follow_type: int | None = None, follow_id: int | None = None, labels: bool = True,
           size: int | tuple[int, int] = 800, turn: Any = None, tilt: Any = None, zoom: float = 1,
           tree: bool = False, fps: float = 25, units: Units | str | None = None) -> None:
    """Writes a .png of the last state, or a .gif or .mp4 of all, as `gal render` does.

    Parameters
    ----------
    frames : Particles, any number of them in order, or the path of a file or a folder
        Those of an iterator, such as ``simulation.snapshots(...)``, are all held in memory.
    types : whole numbers
        The types to draw. By default all are, and a dark halo is a faint glow behind the stars.
    colours : dict from types to colours such as "blue" or "#ffa040"
    width, centre : a length, and two or three coordinates
        The part of space to show. By default it holds the bulk of the stars.
    follow, follow_type, follow_id
        Each keeps something in the middle: the main clump of the stars, that of one type, or one
        particle. A `centre` picks the clump that starts nearest to it.
    labels
        Whether to draw the scale bar, the time and the key to the types.
    size : pixels, as one number or as (width, height)
    turn, tilt : angles in radians
        About the z axis, and away from it. A tilt of 0 looks down that axis.
    zoom, tree, fps
        These magnify the view, draw the cells of the tree, and give the frames per second.
    units : Units, or a string such as "kpc,Msun,km/s"
        What the numbers are in, in place of the units that the frames state.
    """
    if np.shape(size) not in ((), (2,)):
        raise ValueError(f"size must be one number or two, not {size!r}")
    columns, rows = (whole(side, "size", 0, 2**31) for side in np.broadcast_to(size, 2).tolist())
    if not isinstance(follow, (bool, np.bool_)):
        raise TypeError(f"follow must be True or False, not {follow!r}; see follow_type, follow_id")
    if not isinstance(colours, (Mapping, type(None))):
        raise TypeError(f"colours must be a dict from types to colours, not {colours!r}")
    options = {
        "width": columns, "height": rows, "types": _types(types),
        "colours": {_type(kind, "a type in colours"): word(colour, "a colour")
                    for kind, colour in (colours or {}).items()},
        "follow": bool(follow), "follow_id": _id_bits(follow_id),
        "follow_type": None if follow_type is None else _type(follow_type, "follow_type"),
        "turn": _degrees(turn, "turn"), "tilt": _degrees(tilt, "tilt"),
        "zoom": number(zoom, "zoom"), "fps": number(fps, "fps"), "tree": bool(tree),
        "labels": bool(labels), "units": None if units is None else units_from(units)}

    def in_unit(length: float | None) -> tuple[float | None, list[float]]:
        own = None if length is None else Units(length, 1.0, 1.0)
        place = [] if centre is None else numbers_of(centre, LENGTH, own, "centre")
        return (None if width is None else number(width, "width", LENGTH, own),
                real_array(place, "centre").astype(float).ravel().tolist())

    arguments = path_bytes(path), options, None if width is None and centre is None else in_unit
    if isinstance(frames, (str, bytes, os.PathLike)):
        opened(frames, lambda source: _core.render(source, *arguments))
        return
    states = _states(frames)
    _core.render((len(states), lambda k: (to_columns(states[k]), to_description(states[k]))),
                 *arguments)


def _states(frames: Any) -> list[Particles]:
    is_many = isinstance(frames, Iterable) and not isinstance(frames, Particles)
    states = list(frames) if is_many else [frames]
    for state in states:
        if not isinstance(state, Particles):
            raise TypeError(f"frames must be Particles or a path, not {type(state).__name__}")
    return states


def _type(value: Any, name: str) -> int:
    return whole(value, name, 0, 255)


def _types(types: Any) -> list[int]:
    if types is None:
        return []
    chosen = [_type(kind, "a type") for kind in (types if isinstance(types, Iterable) else [types])]
    if not chosen:
        raise ValueError("types is empty, so nothing would be drawn")
    return chosen


def _id_bits(value: Any) -> int | None:
    """The engine holds an unsigned id as the signed number with the same bits."""
    if value is None:
        return None
    return (whole(value, "follow_id", -2**63, 2**64 - 1) + 2**63) % 2**64 - 2**63


def _degrees(angle: Any, name: str) -> float | None:
    return None if angle is None else degrees(angle, name)
