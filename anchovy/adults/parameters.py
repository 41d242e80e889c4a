"""The adult parameters, with trawls as clusters: Picquelle and Hewitt (1983), equations 6–10."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from anchovy.adults.samples import AdultSamples
from anchovy.errors import FitError, InputError
from anchovy.stats import Estimate, resampling
from anchovy.stats.resampling import Seed

__all__ = ["AdultParameters", "adult_parameters", "bootstrap_adults"]

_BATCH = 200


@dataclass(frozen=True)
class AdultParameters:
    """W in g, R by weight, F in eggs, S per day, and the covariance of each pair of them."""

    weight: Estimate
    sex_ratio: Estimate
    fecundity: Estimate
    spawning_fraction: Estimate
    covariances: Mapping[tuple[str, str], float]


def adult_parameters(samples: AdultSamples, *, adjust_day0: bool = False) -> AdultParameters:
    """Means over trawls, each trawl weighted by the size of its subsample.

    The variance of F includes the error of the fecundity regression (equation 10, with mᵢ/m̄ for
    the printed mᵢ). All six covariances are kept, where the paper keeps the significant ones.

    Parameters
    ----------
    samples
        From :func:`anchovy.adults.samples.prepare_adults`.
    adjust_day0
        Count as many day-0 females in each trawl as it has day-1 females. Use this when females
        on the point of spawning are caught too easily.
    """
    totals, sizes = trawl_totals(samples, adjust_day0)
    means = totals.sum() / sizes.sum()
    trawls = (sizes > 0).sum()
    # Equation 7 is the sum of the squares of these, and their products give the covariances.
    deviations = (totals - sizes * means) / sizes.sum() * np.sqrt(trawls / (trawls - 1))
    matrix = deviations.T @ deviations

    line = samples.fecundity_line
    weighed = samples.trawls[samples.trawls.weighed > 0]
    distance_g = weighed.ovary_free_weight_g / weighed.weighed - line.mean_x
    line_variance = line.residual_variance / line.fish + distance_g**2 * line.slope_variance
    relative_size = weighed.weighed / weighed.weighed.mean()
    matrix.loc["fecundity", "fecundity"] += np.mean(relative_size**2 * line_variance)

    return AdultParameters(
        **{name: Estimate(means[name], matrix.loc[name, name]) for name in matrix},
        covariances={pair: float(matrix.loc[pair]) for pair in combinations(matrix, 2)},
    )


def bootstrap_adults(
    samples: AdultSamples, *, adjust_day0: bool = False, replicates: int = 1000, seed: Seed = 0
) -> pd.DataFrame:
    """The four parameters, a column each, in resamples of the trawls.

    The females of the fecundity sample are resampled apart from the trawls, and their line is
    refitted. The line that corrects hydrated weights stays as it is.
    """
    resampling.check_replicates(replicates)
    rng = np.random.default_rng(seed)
    totals, sizes = trawl_totals(samples, adjust_day0)
    totals["fecundity"] = samples.trawls.ovary_free_weight_g
    x, y = samples.fecundity_sample[["ovary_free_weight_g", "batch_fecundity"]].to_numpy().T

    batches = []
    for start in range(0, replicates, _BATCH):
        size = min(_BATCH, replicates - start)
        trawls = resampling.multiplicities(rng, size, len(totals))
        females = resampling.multiplicities(rng, size, x.size) / x.size
        means = (trawls @ totals) / (trawls @ sizes)
        mean_x, mean_y = females @ x, females @ y
        spread = females @ x**2 - mean_x**2
        spread[spread < 1e-9 * x.var()] = np.nan
        slope = (females @ (x * y) - mean_x * mean_y) / spread
        batches.append(means.assign(fecundity=mean_y + slope * (means.fecundity - mean_x)))
    draws = pd.concat(batches, ignore_index=True)
    return draws[resampling.successful(draws.where(draws > 0).to_numpy(), "trawls")]


def trawl_totals(samples: AdultSamples, adjust_day0: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each trawl's mᵢ ȳᵢ and mᵢ of equation 6, with a column for each parameter."""
    trawls, line = samples.trawls, samples.fecundity_line
    read = trawls.read - trawls.day0 + trawls.day1 if adjust_day0 else trawls.read
    eggs = line.intercept * trawls.weighed + line.slope * trawls.ovary_free_weight_g
    columns = {
        "weight": (trawls.weight_g, trawls.weighed, "weight_g", "weighed mature females"),
        "sex_ratio": (trawls.female_g, trawls.sexed_g, "sex", "a sexed random sample"),
        "fecundity": (eggs, trawls.weighed, "weight_g", "weighed mature females"),
        "spawning_fraction": (trawls.day1, read, "spawning", "ovary readings of mature females"),
    }
    for _, size, column, what in columns.values():
        if (size > 0).sum() < 2:
            raise InputError(f"column {column}: 2 or more trawls must have {what}")
    if not trawls.day1.any():
        raise InputError("column spawning: no female is day1, so the spawning fraction would be 0")
    if not trawls.female_g.any():
        raise InputError("column sex: the random sample has no females, so it gives no sex ratio")
    if eggs.sum() <= 0:
        raise FitError("column batch_fecundity: its regression gives the average female no eggs")
    totals = pd.DataFrame({name: parts[0] for name, parts in columns.items()}, dtype=float)
    sizes = pd.DataFrame({name: parts[1] for name, parts in columns.items()}, dtype=float)
    return totals, sizes
