"""The jackknife: an estimate's error, from how far it moves when each unit is left out."""

import numpy as np

from anchovy.checks import FloatArray
from anchovy.stats.uncertainty import Estimate


def deviations(left_out: FloatArray, stratum: np.ndarray) -> FloatArray:
    """Values centred within each stratum, and scaled so that their squares add up to a variance.

    That is d √((n − 1) / n), for a stratum of n units.
    """
    units = np.bincount(stratum)[stratum]
    centred = left_out - np.bincount(stratum, left_out)[stratum] / units
    return centred * np.sqrt((units - 1) / units)


def jackknife(
    value: float, left_out: FloatArray, stratum: np.ndarray, *, log: bool, least_df: float = 4
) -> Estimate:
    """``value`` with its variance and ``df``. ``left_out`` has the estimate without each unit.

    With ``log``, the CV is the standard error of the logarithm. The degrees of freedom are those
    of a chi-square that is as uncertain as the variance, 2 (Σd²)² / (Σd⁴ − (Σd²)² / n), so they
    are few when a few units decide it. They are kept between ``least_df`` and the units less the
    strata.
    """
    if log and (left_out > 0).all():
        d = value * deviations(np.log(left_out), stratum)
    else:
        d = deviations(left_out, stratum)
    if not (variance := np.sum(d**2)):
        return Estimate(value)
    unevenness = np.sum((d**2 / variance) ** 2) - 1 / d.size
    df = max(2 / max(unevenness, 1e-12), least_df)
    return Estimate(value, variance, df=float(min(df, d.size - np.unique(stratum).size)))
