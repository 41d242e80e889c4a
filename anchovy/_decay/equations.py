"""Fits of the curve P₀ exp(−Z t), to many reweightings of one data set at once.

The rows fall into groups (strata, or surveys), each with its own P₀, which share Z. For a given Z
each P₀ is easily found, so a fit is a search in Z alone. A bootstrap resample is only a row of
weights, so one search serves them all.

The words here are for eggs. Larvae use the same equations, with the logarithm of age for t.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from anchovy.checks import FloatArray

# A score this small, in days, is rounding error on a slope that levels off at infinite Z.
_NOISE = 1e-9


class Survival(Protocol):
    """How each row's expected number depends on Z. :class:`Ages` explains the three parts."""

    @property
    def middle(self) -> FloatArray: ...

    def log_survivors(self, z: ArrayLike) -> FloatArray: ...

    def mean(self, z: ArrayLike) -> FloatArray: ...


@dataclass(frozen=True)
class Ages:
    """Each row's middle age, and the days of spawning that it holds: None means one night.

    Spawning is either ``nightly``, or spread evenly over the day.
    """

    middle: FloatArray
    duration: FloatArray | None = None
    nightly: bool = True

    def log_survivors(self, z: ArrayLike) -> FloatArray:
        """ln(eggs/m² ÷ P₀): −Z t for a night, and ln[(exp(−Z a) − exp(−Z b)) / Z] for a stage."""
        if self.duration is None:
            return -np.multiply(z, self.middle)
        z = _off_zero(z)
        days = np.expm1(-z * self.duration) / (np.expm1(-z) if self.nightly else -z)
        return np.log(days) - z * self.youngest

    def mean(self, z: ArrayLike) -> FloatArray:
        """The mean age of a row's living eggs, which is −d/dZ of :meth:`log_survivors`."""
        if self.duration is None:
            return self.middle
        z = _off_zero(z)
        with np.errstate(over="ignore"):
            unending = 1 / np.expm1(z) if self.nightly else 1 / z
            return self.youngest + unending - self.duration / np.expm1(z * self.duration)

    @property
    def youngest(self) -> FloatArray:
        """The age of the youngest eggs in each row."""
        return (
            self.middle
            if self.duration is None
            else self.middle - (self.duration - self.nightly) / 2
        )


def _off_zero(z: ArrayLike) -> FloatArray:
    """The formulas are 0/0 at Z = 0."""
    return np.where(np.abs(z) < 1e-7, 1e-7, z)


@dataclass(frozen=True)
class Rows:
    """The rows to fit, sorted by ``group`` and then ``tow``. Groups count from 0 with no gap."""

    ages: Survival
    eggs: FloatArray
    area: FloatArray
    group: np.ndarray
    tow: np.ndarray

    def by_group(self, values: FloatArray, ufunc: np.ufunc = np.add) -> FloatArray:
        starts = np.searchsorted(self.group, np.arange(self.group[-1] + 1))
        return ufunc.reduceat(values, starts, axis=-1)

    def tow_total(self, values: ArrayLike, ufunc: np.ufunc = np.add) -> FloatArray:
        """For each row, the total over its tow."""
        is_first = np.diff(self.tow, prepend=-1) != 0
        totals = ufunc.reduceat(values * np.ones(is_first.size), np.flatnonzero(is_first), axis=-1)
        return totals.take(is_first.cumsum() - 1, axis=-1)


def fit_decay(
    rows: Rows,
    weights: FloatArray,
    z_start: FloatArray,
    *,
    model: str,
    z_fixed: bool = False,
    shape: float = np.inf,
) -> tuple[FloatArray, FloatArray]:
    """P₀ (a column for each group) and Z, for each row of ``weights``; NaN with no finite fit.

    Any ``model`` but "nls" and "mean" solves the negative binomial's equations with k = ``shape``.
    The fit is the first optimum uphill from ``z_start``.
    """

    def profile(weights: FloatArray, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        if model == "mean":
            return _mean_of_tows(rows, weights, z)
        return _profile(rows, weights, z, model == "nls", shape)

    def score(z: FloatArray, which: np.ndarray) -> FloatArray:
        return profile(weights[which], z)[1]

    with np.errstate(all="ignore"):
        z, everyone = z_start.astype(float), np.arange(z_start.size)
        if not z_fixed:
            step = np.where(score(z, everyone) < 0, -0.25, 0.25) / np.ptp(rows.ages.middle)
            climbing = everyone
            for _ in range(30):
                ahead = score(z[climbing] + step[climbing], climbing) * np.sign(step[climbing])
                climbing = climbing[~(ahead < -_NOISE)]
                if not climbing.size:
                    break
                z[climbing] += step[climbing]
                step[climbing] *= 1.4
            root = elementwise.find_root(
                score, np.sort([z, z + step], axis=0), args=(everyone,), tolerances={"xatol": 1e-11}
            )
            z = np.where(root.success, root.x, np.nan)
            z[climbing] = np.nan
        return profile(weights, z)[0], z


def _profile(
    rows: Rows, weights: FloatArray, z: FloatArray, least_squares: bool, shape: float
) -> tuple[FloatArray, FloatArray]:
    """The best P₀ at each Z, and by how many days the fitted eggs are older than those seen."""
    log_height = rows.ages.log_survivors(z[:, None])
    top = rows.by_group(log_height, np.maximum)
    curve = rows.area * np.exp(log_height - top.take(rows.group, axis=1))
    if least_squares:
        weights = weights * curve
    seen = rows.by_group(weights * rows.eggs)
    level = np.where(seen > 0, seen / rows.by_group(weights * curve), 0)
    mean = level.take(rows.group, axis=1) * curve
    if least_squares:
        # In the equation for Z, a row counts by its fitted value, its group's level included.
        weights = weights * level.take(rows.group, axis=1)
    elif np.isfinite(shape):
        for _ in range(200):
            # The negative binomial's equations are the Poisson's, with each row discounted.
            discount = 1 / (1 + mean / shape)
            curvature = rows.by_group(weights * mean * (1 + rows.eggs / shape) * discount**2)
            excess = rows.by_group(weights * discount * (rows.eggs - mean))
            step = np.clip(np.where(seen > 0, excess / curvature, 0), -1, 1)
            level = level * np.exp(step)
            mean = level.take(rows.group, axis=1) * curve
            if not np.any(np.abs(step) > 1e-7):
                break
        weights = weights / (1 + mean / shape)
    older = np.sum(weights * (mean - rows.eggs) * rows.ages.mean(z[:, None]), axis=1)
    return level * np.exp(-top), older / np.sum(weights * mean, axis=1)


def _mean_of_tows(rows: Rows, weights: FloatArray, z: FloatArray) -> tuple[FloatArray, FloatArray]:
    """As :func:`_profile`, where each tow has its own level, and P₀ is their mean."""
    log_height = rows.ages.log_survivors(z[:, None])
    top = rows.tow_total(log_height, np.maximum)
    curve = np.exp(log_height - top)
    level = rows.tow_total(rows.eggs) / rows.tow_total(curve)
    older = np.sum(weights * (level * curve - rows.eggs) * rows.ages.mean(z[:, None]), axis=1)
    tow_weights = weights / rows.tow_total(1)
    p0 = rows.by_group(tow_weights * level * np.exp(-top)) / rows.by_group(tow_weights)
    return p0, older / (weights @ rows.eggs)
