"""From what users pass to what the engine takes, with errors that name the argument."""
from __future__ import annotations

import contextlib
import math
import operator
import os
import re
from typing import TYPE_CHECKING, Any, Iterator, Union

import numpy as np

from . import _core
from ._units import NUMBER, Dimension, Units, numbers_of, radians_of, require_unmasked

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
else:
    Floats = np.ndarray

Path = Union[str, bytes, "os.PathLike[str]"]

_FLOAT = np.dtype(np.float64)
_WORTH_ONE_PASS = 1000  # rows


def with_keywords(message: str) -> str:
    """The engine's messages name the flags of `gal`, and here those are keywords."""
    message = message.replace("--overwrite", "overwrite=True")
    return re.sub(r"(?<!\S)--([a-z][a-z-]+)",
                  lambda flag: flag[1].replace("-", "_") + "=", message)


@contextlib.contextmanager
def naming_keywords() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if "--" not in str(error):
            raise
        raise ValueError(with_keywords(str(error))) from None
    except _core.StoppedByEvent as stop:
        stop.args = (with_keywords(str(stop)),)
        raise


def real_array(value: Any, name: str) -> NDArray[Any]:
    """An array of any real type and layout, without a copy if it is one already."""
    array = value
    if type(value) is not np.ndarray:
        if value is None:
            raise TypeError(f"{name} is missing")
        require_unmasked(value, name)
        try:
            array = np.asarray(value)
            if array.dtype.kind == "O":
                array = array.astype(np.float64)
        except ValueError as error:
            raise ValueError(f"{name} is not an array of numbers: {error}") from None
        except TypeError as error:
            raise TypeError(f"{name} must be real numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    return array  # type: ignore[no-any-return]


def vectors(value: Any, name: str, dim: int | None = None) -> NDArray[Any]:
    """An array of shape (N, 2) or (N, 3)."""
    array = real_array(value, name)
    if array.ndim != 2 or array.shape[1] not in ((dim,) if dim else (2, 3)):
        wanted = f"(N, {dim})" if dim else "(N, 3) or (N, 2)"
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def per_row(value: Any, name: str, count: int) -> Floats:
    """A new array of `count` doubles, from so many numbers or from one."""
    array = real_array(value, name)
    if array.shape == (count,):
        return array.astype(np.float64)
    if array.ndim > 0:
        raise ValueError(f"{name} must have the shape ({count},), or be one number, "
                         f"not {array.shape}")
    return np.full(count, array, np.float64)


def to_axes(rows: NDArray[Any]) -> Floats:
    """A new array of doubles with a row for each axis."""
    if len(rows) < _WORTH_ONE_PASS or rows.dtype != _FLOAT or not rows.flags.carray:
        return rows.T.astype(np.float64, order="C")
    axes = np.empty(rows.shape[::-1])
    _core.transpose(rows, axes)
    return axes


def to_rows(axes: Floats, spare: Floats | None = None) -> Floats:
    """The reverse. It may take the memory of `spare`, which is of the same size."""
    if axes.shape[1] < _WORTH_ONE_PASS:
        return axes.T.copy()
    rows = np.empty(axes.shape[::-1]) if spare is None else spare.reshape(axes.shape[::-1])
    _core.transpose(axes, rows)
    return rows


def require_finite(array: NDArray[Any], name: str) -> None:
    is_finite = np.isfinite(array)
    if not is_finite.all():
        place = tuple(np.argwhere(~is_finite)[0])
        fault = "a NaN" if np.isnan(array[place]) else "an infinity"
        raise ValueError(f"{name} has {fault} in row {place[0]}") from None


def require_softenings(array: NDArray[Any], name: str) -> None:
    require_finite(array, name)
    if (array < 0).any():
        raise ValueError(f"{name} is negative in row {np.argmax(array < 0)}") from None


def number(value: Any, name: str, dimension: Dimension = NUMBER,
           units: Units | None = None) -> float:
    """One finite number, in those units. It may also be a quantity, or a text such as "2Gyr"."""
    if type(value) is not float:
        array = real_array(numbers_of(value, dimension, units, name), name)
        if array.ndim > 0:
            raise ValueError(f"{name} must be one number, not of the shape {array.shape}")
        value = float(array)
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def degrees(angle: Any, name: str) -> float:
    """One angle, which is in radians if it is a plain number."""
    return math.degrees(number(radians_of(angle, name), name))


def whole(value: Any, name: str, least: int, most: int) -> int:
    """A whole number in that range, which may be written as 1e6."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= result <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {result}")
    return result


def word(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    return value


def path_bytes(path: Path) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("a path cannot hold a null byte")
    return encoded
