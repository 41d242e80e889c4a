"""Adults that come as one row for each trawl, as working groups publish them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from anchovy.checks import adult_doubts, columns, warn
from anchovy.errors import InputError

#: The column of each parameter's mean in a trawl.
MEANS = {
    "weight": "weight_g",
    "sex_ratio": "sex_ratio",
    "fecundity": "batch_fecundity",
    "spawning_fraction": "spawning_fraction",
}
COLUMNS = ("trawl", "females", "sample_weight_g", *MEANS.values())
# Each parameter's mᵢ ȳᵢ and mᵢ, under the names that a table of fish gives them.
TOTALS = {
    "weight": ("weight_g", "weighed"),
    "sex_ratio": ("female_g", "sexed_g"),
    "fecundity": ("eggs", "fecund"),
    "spawning_fraction": ("day1", "read"),
}
_NOTHING = {
    "sex_ratio": "the random sample has no females",
    "fecundity": "the curve of batch_fecundity gives the average female no eggs",
    "spawning_fraction": "no female is day1, so it would be 0",
}


def totals(trawls: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...], tuple[str, ...]]:
    """Each trawl's totals, the parameters that they give, and notes on what was left out."""
    columns.require(trawls, ["trawl", "females"])
    columns.groups(trawls, "trawl")
    cause = "is on an earlier row too. Name it from several columns (repeat --column trawl=HEADER)"
    columns.refuse(trawls, trawls.trawl.duplicated(), "trawl", cause)
    females = columns.numbers(trawls, "females", zero_ok=True)
    factors = [name for name, x in MEANS.items() if x in trawls and trawls[x].notna().any()]
    if not factors:
        raise InputError(f"missing column {' or '.join(MEANS.values())}")

    sums: dict[str, np.ndarray] = {}
    notes = []
    for name in factors:
        is_fraction = name == MEANS[name]
        mean = columns.numbers(trawls, MEANS[name], zero_ok=is_fraction, blank_ok=True)
        if is_fraction:
            cause = f"must be at most 1, so divide a percentage by 100 (--code {name}:100=1)"
            columns.refuse(trawls, mean > 1, name, cause)
        size = females
        if name == "sex_ratio" and "sample_weight_g" in trawls:
            size = columns.numbers(trawls, "sample_weight_g", zero_ok=True)
        elif name == "sex_ratio":
            notes.append("with no sample_weight_g, R is weighted by females, which raises it")
        size = np.where(np.isnan(mean), 0, size)
        sums |= dict(zip(TOTALS[name], (np.nan_to_num(mean) * size, size), strict=True))
        if left_out := np.sum(size == 0):
            notes.append(f"trawls with no {MEANS[name]} or no fish, left out of it: {left_out}")
    if "fecundity" in factors:
        notes.append("the variance of F lacks the error of the regression behind the trawls' means")
    adult_doubts.about_trawls(trawls)
    frame = pd.DataFrame(sums, pd.Index(trawls.trawl, name="trawl"))
    return frame, tuple(factors), tuple(notes)


def usable(measured: Mapping[str, tuple[pd.Series, Any]]) -> tuple[str, ...]:
    """The parameters that can be estimated, given each trawl's fish and the total of their values.

    One that has fish, but too few, is left out with a warning. It does not take the others with it.
    """
    factors, lost = [], []
    for name, (fish, total) in measured.items():
        if (trawls := (fish > 0).sum()) > 1 and total > 0:
            factors.append(name)
        elif trawls:
            cause = "only one trawl gives it, so it has no error" if trawls < 2 else _NOTHING[name]
            lost.append(f"{name} is left out: {cause}")
    if not factors:
        raise InputError("; ".join(lost) or "the sample has no males and no mature female to use")
    for message in lost:
        warn(message)
    return tuple(factors)
