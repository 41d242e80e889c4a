"""Argument checks shared by the estimators. Each returns its argument as a float array."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anchovy.errors import InputError

FloatArray = NDArray[np.float64]


def finite(name: str, values: ArrayLike) -> FloatArray:
    try:
        array = np.asarray(values, dtype=float)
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
