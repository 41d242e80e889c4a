"""The negative binomial distribution for patchy counts: variance = mean + mean² / k."""

import numpy as np
from scipy import optimize, special

from anchovy.checks import FloatArray

_SHAPE_RANGE = (1e-6, 1e6)


def fit_shape(count: FloatArray, mean: FloatArray, weight: FloatArray | float = 1.0) -> float:
    """The maximum-likelihood k for given means; infinite if the counts are not overdispersed."""

    def score(log_shape: float) -> float:
        k = np.exp(log_shape)
        gamma_terms = special.digamma(count + k) - special.digamma(k)
        return np.sum(weight * (gamma_terms - np.log1p(mean / k) + (mean - count) / (mean + k)))

    low, high = np.log(_SHAPE_RANGE)
    if np.sum(weight * ((count - mean) ** 2 - count)) <= 0 or score(high) >= 0:
        return np.inf
    if score(low) <= 0:
        return _SHAPE_RANGE[0]
    return float(np.exp(optimize.brentq(score, low, high, xtol=1e-10)))
