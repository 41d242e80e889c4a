"""Checks on the columns of a survey's data frame, with errors that name the column and the row.

The readers index a frame by its line in the file, so the same errors then name that line.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from anchovy._validate import FloatArray
from anchovy.errors import InputError

_ROWS_NAMED = 8


def require(frame: pd.DataFrame, columns: Sequence[str]) -> None:
    if missing := [name for name in columns if name not in frame]:
        raise InputError(f"missing column {', '.join(missing)}")
    if frame.empty:
        raise InputError("there are no rows")


def refuse(frame: pd.DataFrame, bad: ArrayLike, column: str, cause: str) -> None:
    """Raise if any row is ``bad``."""
    rows = frame.loc[np.asarray(bad, dtype=bool), column]
    if rows.empty:
        return
    where = ", ".join(map(str, rows.index[:_ROWS_NAMED]))
    if len(rows) > _ROWS_NAMED:
        where += f" and {len(rows) - _ROWS_NAMED} more"
    first = rows.iloc[0]
    found = (
        ""
        if pd.isna(first)
        else f" (found {first!r})"
        if isinstance(first, str)
        else f" (found {first:g})"
    )
    raise InputError(f"column {column}, {frame.index.name or 'row'} {where}: {cause}{found}")


def numbers(
    frame: pd.DataFrame, column: str, *, zero_ok: bool = False, blank_ok: bool = False
) -> FloatArray:
    """A column of positive numbers."""
    blank = frame[column].isna().to_numpy()
    values = pd.to_numeric(frame[column], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    refuse(frame, ~blank & ~np.isfinite(values), column, "not a finite number")
    if not blank_ok:
        refuse(frame, blank, column, "the value is missing, and a missing value is never a zero")
    refuse(frame, values < 0, column, "must not be negative")
    if not zero_ok:
        refuse(frame, values == 0, column, "must be above 0")
    return values


def groups(frame: pd.DataFrame, column: str) -> np.ndarray:
    """A column of names, as the integers 0, 1, … in order of first appearance."""
    refuse(frame, frame[column].isna(), column, "the name is missing")
    return pd.factorize(frame[column])[0]


def choices(frame: pd.DataFrame, column: str, allowed: Sequence[str]) -> np.ndarray:
    """A column of codes, with "" where it is blank. True and False count as yes and no."""
    codes = frame[column].astype(object).where(frame[column].notna(), "")
    codes = codes.map(lambda code: ("yes" if code else "no") if isinstance(code, bool) else code)
    refuse(frame, ~codes.isin(["", *allowed]), column, f"must be one of {', '.join(allowed)}")
    return codes.to_numpy(dtype=str)
