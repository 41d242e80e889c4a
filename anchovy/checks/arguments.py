"""Checks on the arguments of the estimators."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from anchovy.errors import InputError

FloatArray = NDArray[np.float64]


def in_units(name: str, values: Any) -> np.ndarray:
    """Values as a plain array. Spans of time become the days or hours that ``name`` ends in."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values; leave them out first, as .compressed() does")
    array = np.asarray(values)
    if array.dtype == object and pd.api.types.infer_dtype(array.ravel()).startswith("timedelta"):
        array = pd.to_timedelta(array.ravel()).to_numpy().reshape(array.shape)
    if array.dtype.kind == "m":
        for endings, unit in [(("days", "day_class"), "D"), (("hour", "hours"), "h")]:
            if name.endswith(endings):
                return array / np.timedelta64(1, unit)  # type: ignore[call-overload]
    if array.dtype.kind in "mMc":
        raise InputError(f"{name} must be plain numbers; got {array.dtype}")
    return array


def finite(name: str, values: ArrayLike) -> FloatArray:
    try:
        array = np.asarray(in_units(name, values), dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numeric: {error}") from None
    return _require(name, array, np.isfinite(array), "be a finite number, never missing")


def positive(name: str, values: ArrayLike) -> FloatArray:
    array = finite(name, values)
    return _require(name, array, array > 0, "be above 0")


def non_negative(name: str, values: ArrayLike) -> FloatArray:
    array = finite(name, values)
    return _require(name, array, array >= 0, "not be negative")


def fraction(name: str, values: ArrayLike) -> FloatArray:
    """Above 0 and at most 1: every fraction here ends up as a divisor."""
    array = positive(name, values)
    return _require(name, array, array <= 1, "be a fraction of at most 1, not a percentage")


def same_length(**arrays: FloatArray) -> None:
    shapes = {name: array.shape for name, array in arrays.items()}
    if len(set(shapes.values())) > 1 or any(len(shape) != 1 for shape in shapes.values()):
        found = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(f"expected one-dimensional arrays of one length, but {found}")


def one_of(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def _require(name: str, array: FloatArray, valid: ArrayLike, rule: str) -> FloatArray:
    if not np.all(valid):
        position = int(np.argmin(valid))
        where = f" at position {position}" if array.ndim else ""
        raise InputError(f"{name} must {rule}; got {array.flat[position]:g}{where}")
    return array
