"""A table of finished estimates, as the factors of a biomass."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy._keywords import names_its_keywords
from anchovy.checks import columns
from anchovy.checks.columns import plain_name
from anchovy.errors import InputError
from anchovy.readers._layouts import ERRORS, SUMMARY
from anchovy.readers._options import FileOptions
from anchovy.readers._table import read_table
from anchovy.survey import FACTORS

# Headers that say which kind of error they hold.
_ERROR_HEADERS = {
    "variance": r"(^|_)var(iance)?(_|$)",
    "se": r"(^|_)(s_?e|s_?d|sem|stderr|std|stdev|standard_(error|deviation))(_|$)",
    "cv": r"(^|_)(c_?v|coefficient_of_variation)(_|$)",
}


class _Summary(tuple):
    """Factors and covariances, with their table's ``attrs``, which say what file was read."""

    attrs: dict[Any, Any]


@names_its_keywords
def read_summary(
    path: str | Path, options: FileOptions | None = None, *, partial: bool = False
) -> tuple[dict[str, tuple[float, float]], dict[tuple[str, str], float]]:
    """The (estimate, variance) of each factor of ``spawning_biomass``, and their covariances.

    The errors are a column ``variance``, ``se`` or ``cv``, and a blank means exact. A row named
    like ``cov weight fecundity`` holds a covariance in its ``estimate`` column. With
    ``partial``, the file need not have every factor.

    >>> print(*read_summary("summary_1982.csv")[0]["p0"])
    60.46 204.76
    """
    with checks.labelled(path):
        summary = summary_values(read_table(Path(path), SUMMARY, options or FileOptions()))
        if not partial and (missing := [name for name in FACTORS if name not in summary[0]]):
            raise InputError(f"column parameter: no row for {', '.join(missing)}")
        return summary


def summary_values(
    rows: pd.DataFrame,
) -> tuple[dict[str, tuple[float, float]], dict[tuple[str, str], float]]:
    """Those factors and covariances that a summary's rows give."""
    rows = columns.as_frame(rows, SUMMARY.names)
    columns.require(rows, ["parameter", "estimate"])
    if rows.columns.intersection(ERRORS).empty:
        raise InputError("missing column variance, se or cv")
    pairs = {f"cov_{a}_{b}": (a, b) for a in FACTORS for b in FACTORS if a != b}
    names = rows.parameter.fillna("").map(plain_name)
    expected = f"must be {', '.join(FACTORS)}, or a pair like 'cov weight fecundity'"
    columns.refuse(rows, ~names.isin([*FACTORS, *pairs]), "parameter", expected)
    columns.refuse(rows, names.duplicated(), "parameter", "is given twice")
    columns.refuse(rows, rows.estimate.isna(), "estimate", "the value is missing")
    is_pair = names.isin(pairs)
    factors = rows[~is_pair]
    estimate = columns.numbers(factors, "estimate")

    variance = pd.Series(float("nan"), factors.index)
    for kind in rows.columns.intersection(ERRORS):
        header = rows.attrs["read"]["columns_used"][kind] if "read" in rows.attrs else kind
        says = [x for x, words in _ERROR_HEADERS.items() if re.search(words, plain_name(header))]
        if says and kind not in says:
            raise InputError(f"column {header} is mapped to {kind}, but its name says {says[0]}")
        columns.refuse(
            rows, is_pair & rows[kind].notna(), kind, "a covariance goes in column estimate"
        )
        error = columns.numbers(factors, kind, zero_ok=True, blank_ok=True)
        if kind == "cv" and re.search("%|percent|pct", header.lower()):
            error = error / 100
        implied = {"variance": error, "se": error**2, "cv": (error * estimate) ** 2}[kind]
        if (differs := (variance > 1.5 * implied) | (implied > 1.5 * variance)).any():
            cause = "disagrees with the error in an earlier column, which was used"
            checks.warn(checks.where(factors, differs, kind, cause))
        variance = variance.fillna(pd.Series(implied, factors.index))

    cause = (
        "it is taken as exact, and the interval is too narrow. Give it, or write 0 if it is exact"
    )
    if blank := list(names[~is_pair][variance.isna() & (names[~is_pair] != "area")]):
        checks.warn(f"the error of {', '.join(blank)} is blank, so {cause}")
    values = zip(estimate, variance.fillna(0.0), strict=True)
    covariances = zip(names[is_pair], rows.estimate[is_pair], strict=True)
    estimates = dict(zip(names[~is_pair], values, strict=True))
    summary = _Summary((estimates, {pairs[name]: x for name, x in covariances}))
    summary.attrs = rows.attrs
    return summary
