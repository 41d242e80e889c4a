"""The regressions on ovary-free weight: a straight line, and a power curve for batch fecundity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.optimize import elementwise

from anchovy.checks import FloatArray
from anchovy.errors import FitError, InputError
from anchovy.formatting import markdown_table

__all__ = ["Line", "PowerCurve"]


@dataclass(frozen=True)
class Line:
    """A least-squares line on ovary-free weight in g: equations 8 and 9 of the 1983 paper."""

    intercept: float
    slope: float
    slope_variance: float
    residual_variance: float
    r_squared: float
    mean_x: float
    fish: int

    def predict(self, ovary_free_weight_g: ArrayLike) -> FloatArray:
        """The line's height at the given ovary-free weights."""
        return self.intercept + self.slope * np.asarray(ovary_free_weight_g, dtype=float)

    def _repr_markdown_(self) -> str:
        rows = [("Intercept", self.intercept), ("Slope", self.slope), ("r²", self.r_squared)]
        return markdown_table([f"Line through {self.fish} fish", "Value"], rows)


@dataclass(frozen=True)
class PowerCurve:
    """Batch fecundity as ``eggs`` × (ovary-free weight / ``centre_g``) ^ ``exponent``.

    It is a gamma regression with a log link, so it gives the mean batch, not the median.
    ``centre_g`` is the sample's geometric mean, where ln ``eggs`` and ``exponent`` are
    uncorrelated.
    """

    eggs: float
    centre_g: float
    exponent: float
    log_eggs_variance: float
    exponent_variance: float
    fish: int

    def predict(self, ovary_free_weight_g: ArrayLike) -> FloatArray:
        """The mean batch at the given ovary-free weights."""
        weight_g = np.asarray(ovary_free_weight_g, dtype=float)
        return self.eggs * (weight_g / self.centre_g) ** self.exponent

    def _repr_markdown_(self) -> str:
        rows = [
            (f"Eggs at {self.centre_g:.3g} g", self.eggs, self.eggs * self.log_eggs_variance**0.5),
            ("Exponent", self.exponent, self.exponent_variance**0.5),
        ]
        return markdown_table([f"Power curve, {self.fish} fish", "Value", "Standard error"], rows)


def fit_line(fish: pd.DataFrame, column: str, who: str) -> Line:
    x, y = fish[["ovary_free_weight_g", column]].dropna().to_numpy().T
    if x.size < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        raise InputError(
            f"column {column}: its regression on ovary_free_weight_g needs 3 or more {who}, with "
            f"both values and not all alike; found {x.size}"
        )
    line = stats.linregress(x, y)
    residuals = y - line.intercept - line.slope * x
    return Line(
        intercept=float(line.intercept),
        slope=float(line.slope),
        slope_variance=float(line.stderr**2),
        residual_variance=float(residuals @ residuals / (x.size - 2)),
        r_squared=float(line.rvalue**2),
        mean_x=float(x.mean()),
        fish=x.size,
    )


def fit_power(fish: pd.DataFrame) -> PowerCurve:
    weight_g, batch = fish[["ovary_free_weight_g", "batch_fecundity"]].to_numpy().T
    centre_g = float(stats.gmean(weight_g))
    log_size = np.log(weight_g / centre_g)
    (eggs,), (exponent,) = solve_power(log_size, batch, np.ones((1, batch.size)))
    if not np.isfinite(exponent):
        raise FitError("column batch_fecundity: no power of weight fits it; use the straight line")
    ratio = batch / (eggs * np.exp(exponent * log_size))
    scatter = np.sum((ratio - 1) ** 2) / (batch.size - 2)
    variances = scatter / batch.size, scatter / (log_size @ log_size)
    return PowerCurve(float(eggs), centre_g, float(exponent), *variances, batch.size)


def solve_power(
    log_size: FloatArray, batch: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The batch at ``log_size`` 0 and the exponent, for each row of ``weights``; or NaN."""

    def score(exponent: FloatArray, row: np.ndarray) -> FloatArray:
        log_ratio = np.log(batch) - np.multiply.outer(exponent, log_size)
        tilted = weights[row] * special.softmax(log_ratio, axis=-1)
        return tilted @ log_size / tilted.sum(-1) - weights[row] @ log_size / weights[row].sum(-1)

    limit = np.full(len(weights), 20.0)
    root = elementwise.find_root(score, (-limit, limit), args=(np.arange(len(weights)),))
    varied = (weights > 0) @ (log_size[:, None] == np.unique(log_size))
    exponent = np.where(root.success & (varied.sum(axis=1) > 1), root.x, np.nan)
    scaled = batch * np.exp(-np.outer(exponent, log_size))
    return np.sum(weights * scaled, axis=1) / weights.sum(axis=1), exponent
