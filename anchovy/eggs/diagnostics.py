"""What to look at before trusting a mortality curve."""

import numpy as np
import pandas as pd

from anchovy.eggs import _fit
from anchovy.eggs.result import EggProduction
from anchovy.eggs.samples import EggSamples
from anchovy.stats import Estimate
from anchovy.stats.jackknife import jackknife

__all__ = ["binned_means", "influential_tows"]


def binned_means(samples: EggSamples, fit: EggProduction, bins: int = 10) -> pd.DataFrame:
    """The mean ``age_days`` and ``eggs_m2``, with its ``se``, in bins of equally many rows.

    A stage's eggs are scaled to one day's spawning at the stage's middle age, which is what
    ``fit.predict`` gives. The standard errors take a bin's rows as independent.
    """
    one_day = np.exp(-fit.z.value * samples.age_days) / samples.survivors(fit.z.value)
    density = samples.eggs / samples.sampled_area_m2 * np.nan_to_num(one_day, nan=1.0)
    edges = np.unique(np.quantile(samples.age_days, np.linspace(0, 1, bins + 1)[1:-1]))
    index = np.unique(np.searchsorted(edges, samples.age_days), return_inverse=True)[1]
    share = samples.weight / np.bincount(index, samples.weight)[index]
    mean = np.bincount(index, share * density)
    return pd.DataFrame(
        {
            "age_days": np.bincount(index, share * samples.age_days),
            "eggs_m2": mean,
            "se": np.sqrt(np.bincount(index, (share * (density - mean[index])) ** 2)),
        }
    )


def influential_tows(
    samples: EggSamples, fit: EggProduction, tows: int = 5, *, z_fixed: bool = False
) -> pd.DataFrame:
    """The tows that move P₀ most, with ``p0`` and ``z`` refitted without each.

    ``change`` is that P₀ relative to the full fit's. The strata keep their areas. Only the tows
    with the largest residuals are tried, so that a large survey stays quick.
    """
    curve = _fit.fit_curve([samples], fit.model, Estimate(max(fit.z.value, 0)) if z_fixed else None)
    pull = curve.weight * (curve.rows.eggs - curve.mean) / curve.rows.area
    suspects = np.intersect1d(
        curve.tow,
        [
            np.argsort(-np.abs(np.bincount(curve.tow, x)))[: 4 * tows]
            for x in (pull, pull * curve.mean, pull * curve.rows.ages.middle)
        ],
    )
    weights = curve.weight * (curve.tow != suspects[:, None])
    p0, z = curve.refit(weights, np.full(suspects.size, curve.z))
    names = suspects if samples.station_name is None else samples.station_name[suspects]
    density = np.bincount(samples.station, samples.eggs / samples.sampled_area_m2)
    rows = pd.DataFrame({"eggs_m2": density[suspects], "p0": p0 @ samples.shares, "z": z}, names)
    rows["change"] = rows.p0 / (curve.p0 @ samples.shares) - 1
    # A tow that the fit cannot do without comes first.
    order = np.argsort(-rows.change.abs().fillna(np.inf).to_numpy())
    return rows.iloc[order[:tows]].rename_axis("station")


def paired_ratio(first: EggProduction, second: EggProduction) -> Estimate:
    """The ratio of two jackknife fits' P₀ on the same tows, with its own jackknife error."""
    assert first.refits is not None and second.refits is not None
    left_out = (first.refits.p0 / second.refits.p0).to_numpy()
    stratum = first.refits.stratum.to_numpy()
    return jackknife(first.p0.value / second.p0.value, left_out, stratum, log=True)
