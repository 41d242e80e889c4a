"""Numbers as people type them: with a decimal point or comma, and with marks between thousands."""

import re

import numpy as np
import pandas as pd

from anchovy import _columns
from anchovy.readers._sheets import Cell

#: What people type for "not recorded", in lower case.
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "–", "—", "."}

_LARGEST = 1e60
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), rf"[{_OTHER_MARK[decimal]} '’\u00a0\u202f\u2009]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {decimal: _pattern(decimal) for decimal in _OTHER_MARK}


def parse_numbers(cells: pd.DataFrame, decimal: str | None, delimiter: str) -> pd.DataFrame:
    """Every column as floats, with NaN where a value is missing.

    One decimal mark serves the whole file. Unless it is given, it is the mark under which all the
    cells are numbers.
    """
    readings = {mark: cells.map(_parse, decimal=mark) for mark in ([decimal] if decimal else ".,")}
    unreadable = {
        mark: np.isinf(values.to_numpy(dtype=float)).sum() for mark, values in readings.items()
    }
    best = min(unreadable, key=lambda mark: unreadable[mark])
    values = readings[best].astype(float)
    for column in cells:
        cause = f"not a number with the decimal mark {best!r}"
        _columns.refuse(cells, np.isinf(values[column]), column, cause)
        _columns.refuse(cells, values[column].abs() > _LARGEST, column, "is impossibly large")

    if decimal is None and not any(unreadable.values()):
        # Only cells like 1.234 or 1,234 have a mark. The point is taken at its word, except in
        # the files of countries that use it for thousands, which are split at semicolons.
        for column in cells:
            differs = (readings["."][column] - readings[","][column]).abs() > 0
            doubtful = differs & (cells[column].astype(str).str.contains(",") | (delimiter == ";"))
            cause = (
                "the mark could be for decimals or thousands; state the decimal mark (--decimal)"
            )
            _columns.refuse(cells, doubtful, column, cause)
    return values


def _parse(cell: Cell, decimal: str) -> float:
    """NaN for a missing value, and infinity for text that is no number."""
    if not isinstance(cell, str):
        return cell
    if cell.lower() in MISSING:
        return np.nan
    if not _PATTERNS[decimal].fullmatch(cell):
        return np.inf
    plain = cell.replace(_OTHER_MARK[decimal], "").replace(decimal, ".").replace("−", "-")
    return float(re.sub(r"[\s'’]", "", plain))
