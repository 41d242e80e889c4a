"""Fits of the curve P₀ exp(−Z t), to many reweightings of one data set at once.

For a given Z, least squares and Poisson likelihood both give P₀ in closed form, so each fit is a
search in Z alone. A bootstrap resample is only a row of weights, so one search serves them all.
"""

import numpy as np

from anchovy._validate import FloatArray

_TOLERANCE = 1e-10
_MAX_STEPS = 200
# A curve that changes by exp(30) across the ages is running away, not converging.
_MAX_LOG_RANGE = 30.0


def fit_decay(
    model: str,
    weights: FloatArray,
    age: FloatArray,
    count: FloatArray,
    area: FloatArray,
    z_start: FloatArray,
    *,
    z_fixed: bool = False,
    shape: float = np.inf,
) -> tuple[FloatArray, FloatArray]:
    """P₀ and Z for each row of ``weights``; NaN where there is no finite fit.

    ``shape`` is the negative binomial's k, which stays as given.
    """
    with np.errstate(all="ignore"):
        if model == "nls":
            return _search(weights, age, count / area, np.ones_like(area), z_start, z_fixed, True)
        p0, z = _search(weights, age, count, area, z_start, z_fixed, False)
        if np.isinf(shape):
            return p0, z
        # The negative binomial's equations are the Poisson's, with each row discounted.
        moving = np.isfinite(p0)
        for _ in range(_MAX_STEPS):
            mean = p0[moving, None] * area * np.exp(-np.outer(z[moving], age))
            discounted = weights[moving] / (1 + mean / shape)
            new_p0, new_z = _search(discounted, age, count, area, z[moving], z_fixed, False)
            change = np.abs(new_p0 / p0[moving] - 1)
            p0[moving], z[moving] = new_p0, new_z
            moving[moving] = change > 10 * _TOLERANCE
            if not moving.any():
                break
        p0[moving] = z[moving] = np.nan
        return p0, z


def _search(
    weights: FloatArray,
    age: FloatArray,
    observed: FloatArray,
    exposure: FloatArray,
    z_start: FloatArray,
    z_fixed: bool,
    least_squares: bool,
) -> tuple[FloatArray, FloatArray]:
    """Newton's method for the Z at which the observed and the fitted eggs have one mean age.

    Least squares counts each row once more by the curve's height there.
    """
    centre, span = age.mean(), np.ptp(age)
    offset = age - centre
    powers = np.vander(offset, 3, increasing=True)
    observed_powers, exposure_powers = observed[:, None] * powers, exposure[:, None] * powers

    z = z_start.astype(float)
    p0 = np.full_like(z, np.nan)
    active = np.arange(z.size)
    for _ in range(_MAX_STEPS):
        decay = np.exp(np.outer(-z[active], offset))
        weighted = weights * decay
        seen = (weighted if least_squares else weights) @ observed_powers
        fitted = (weighted * decay if least_squares else weighted) @ exposure_powers
        seen_age, seen_spread = _mean_and_variance(seen)
        fitted_age, fitted_spread = _mean_and_variance(fitted)
        slope = 2 * fitted_spread - seen_spread if least_squares else fitted_spread
        # Away from the optimum the slope can vanish or change sign; the floor keeps steps uphill.
        step = (fitted_age - seen_age) / np.maximum(slope, 0.1 * fitted_spread)
        done = np.full(active.size, True) if z_fixed else np.abs(step) * span < _TOLERANCE
        p0[active[done]] = (seen[:, 0] / fitted[:, 0] * np.exp(z[active] * centre))[done]
        z[active[~done]] += np.clip(step[~done], -1 / span, 1 / span)
        going = ~done & (np.abs(z[active]) * span < _MAX_LOG_RANGE)
        if not going.any():
            break
        if not going.all():
            active, weights = active[going], weights[going]
    return p0, np.where(np.isfinite(p0), z, np.nan)


def _mean_and_variance(sums: FloatArray) -> tuple[FloatArray, FloatArray]:
    mean = sums[:, 1] / sums[:, 0]
    return mean, sums[:, 2] / sums[:, 0] - mean**2
