"""Classes of length, and how many larvae the Pareto curve puts in each."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from anchovy import checks
from anchovy._decay.equations import Ages
from anchovy.checks import FloatArray, columns, tables
from anchovy.errors import InputError

__all__: list[str] = []

GROWTH_COLUMNS = ("length_mm", "age_days", "retention")
MAX_LENGTH_CV = 0.25
_STEPS_IN_A_CLASS = 20


@dataclass(frozen=True)
class Classes:
    """Spans of age, and the ``share`` of each span's larvae that is caught in each length class.

    With x = ln(t / tₕ), the Pareto curve's larvae Pₕ (t / tₕ)^−β dt are Pₕ tₕ exp(−(β − 1) x) dx.
    So a span of x is an egg stage with P₀ = Pₕ tₕ and Z = β − 1. The rows of a fit run through
    the classes, once for each of ``tows``. ``too_short`` is the share caught below them all.
    """

    spans: Ages
    share: FloatArray
    too_short: FloatArray
    tows: int = 1

    @property
    def middle(self) -> FloatArray:
        return self.mean(1.0)

    def log_survivors(self, z: ArrayLike) -> FloatArray:
        return np.tile(np.log(np.exp(self.spans.log_survivors(z)) @ self.share), self.tows)

    def mean(self, z: ArrayLike) -> FloatArray:
        alive = np.exp(self.spans.log_survivors(z))
        return np.tile((alive * self.spans.mean(z)) @ self.share / (alive @ self.share), self.tows)

    def short_share(self, z: float) -> float:
        """The larvae that are caught below the classes, for each one within them."""
        alive = np.exp(self.spans.log_survivors(z))
        return float(alive @ self.too_short / (alive @ self.share).sum())


def prepare_growth(growth: pd.DataFrame) -> pd.DataFrame:
    """The checked table. A complaint names its file."""
    with checks.labelled(columns.file_of(growth)):
        growth = checked_growth(growth)
        tables.flag_beyond_limits(growth, "age_days", "larval age")
    return growth


def checked_growth(growth: pd.DataFrame) -> pd.DataFrame:
    """The growth table as numbers, with a ``retention`` for every row."""
    growth = columns.as_frame(growth, GROWTH_COLUMNS)
    columns.require(growth, GROWTH_COLUMNS[:2])
    if len(growth) < 3:
        raise InputError(f"a growth table needs 3 rows or more, for 2 classes; got {len(growth)}")
    growth = growth if "retention" in growth else growth.assign(retention=1.0)
    cause = "must count from fertilisation, so the first row has the age at hatching"
    columns.refuse(growth, tables.floats(growth, "age_days") == 0, "age_days", cause)

    def rising(name: str) -> None:
        falls = np.diff(columns.numbers(growth, name), prepend=0) <= 0
        columns.refuse(growth, falls, name, "must be above the row before")

    def shares(classes: pd.DataFrame) -> None:
        cause = "must be a share, at most 1, and not a percentage or a correction factor"
        columns.refuse(classes, columns.numbers(classes, "retention") > 1, "retention", cause)

    # The last row only ends a class.
    checks.refuse_all(
        [*(partial(rising, x) for x in GROWTH_COLUMNS[:2]), partial(shares, growth[:-1])]
    )
    return pd.DataFrame({x: tables.floats(growth, x) for x in GROWTH_COLUMNS}, growth.index)


def length_classes(growth: pd.DataFrame, length_cv: float) -> Classes:
    """The classes of a checked table, if length at age is normal about it with this CV."""
    if not 0 <= length_cv <= MAX_LENGTH_CV:
        raise InputError(f"length_cv must lie between 0 and {MAX_LENGTH_CV}; got {length_cv:g}")
    edges, ages, retention = growth.to_numpy().T
    limits, shorter = ages, np.triu(np.ones((edges.size - 1, edges.size)), 1)
    if length_cv:
        # Older larvae can be short enough to count, so growth goes on at the last class's rate.
        beyond = edges[-1] / (1 - 3 * length_cv) - edges[-1]
        lengths = np.append(edges, edges[-1] + beyond * np.linspace(0, 1, 5)[1:])
        days_per_mm = (ages[-1] - ages[-2]) / (edges[-1] - edges[-2])
        ages = np.append(ages, ages[-1] + days_per_mm * (lengths[edges.size :] - edges[-1]))
        rows = np.linspace(0, ages.size - 1, _STEPS_IN_A_CLASS * (ages.size - 1) + 1)
        limits = np.interp(rows, np.arange(ages.size), ages)
        # Between rows, length is taken as linear in log age: the newly hatched grow fastest.
        length = np.interp(np.log(limits[:-1] * limits[1:]) / 2, np.log(ages), lengths)
        shorter = special.ndtr((edges / length[:, None] - 1) / length_cv)
    x = np.log(limits / limits[0])
    spans = Ages((x[:-1] + x[1:]) / 2, np.diff(x), nightly=False)
    return Classes(spans, np.diff(shorter) * retention[:-1], shorter[:, 0] * retention[0])
