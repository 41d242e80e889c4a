"""Spawning biomass: the eggs spawned in a day, over the eggs that a tonne of fish spawns."""

from typing import Any

from anchovy import _validate
from anchovy.stats import Estimate, ProductEstimate, delta_product
from anchovy.stats.uncertainty import Covariances
from anchovy.units import GRAMS_PER_TONNE

__all__ = [
    "biomass_from_draws",
    "daily_fecundity",
    "direct_biomass",
    "misclassification_factor",
    "spawning_biomass",
]

_NO_ADJUSTMENT = Estimate(1.0)


def misclassification_factor(day0_read_as_day1: Estimate, day1_read_as_day1: Estimate) -> Estimate:
    """Parker's (1980) d = d₀ + d₁: females read as day-1 spawners for each true day-1 spawner.

    The two arguments are independent proportions from a blind reading of ovaries of known age.
    """
    return Estimate(
        day0_read_as_day1.value + day1_read_as_day1.value,
        day0_read_as_day1.variance + day1_read_as_day1.variance,
    )


def direct_biomass(
    *,
    eggs_per_day: Estimate,
    eggs_per_gram: Estimate,
    spawning_fraction: Estimate,
    sex_ratio: Estimate,
    misclassification: Estimate = _NO_ADJUSTMENT,
) -> ProductEstimate:
    """Spawning biomass in tonnes, S = P d / (a b′ c): Parker (1980), equations 3 to 5.

    Parameters
    ----------
    eggs_per_day
        P, the daily egg production of the whole stock.
    eggs_per_gram
        a, the eggs in one batch for each gram of female.
    spawning_fraction
        b′, the observed fraction of mature females that spawn in a day.
    sex_ratio
        c, the female fraction of the spawning stock, by weight.
    misclassification
        d, from :func:`misclassification_factor`. The default of 1 gives equation 2.
    """
    _validate.fraction("spawning_fraction", spawning_fraction.value)
    _validate.fraction("sex_ratio", sex_ratio.value)
    return delta_product(
        {"eggs_per_day": eggs_per_day, "misclassification": misclassification},
        {
            "eggs_per_gram": eggs_per_gram,
            "spawning_fraction": spawning_fraction,
            "sex_ratio": sex_ratio,
        },
        constant=1 / GRAMS_PER_TONNE,
    )


def spawning_biomass(
    *,
    p0: Estimate,
    area: Estimate,
    weight: Estimate,
    sex_ratio: Estimate,
    fecundity: Estimate,
    spawning_fraction: Estimate,
    covariances: Covariances | None = None,
) -> ProductEstimate:
    """Spawning biomass in tonnes, B = P₀ A k W / (R F S).

    Equations 1 and 2 of Picquelle and Hewitt (1983).

    Parameters
    ----------
    p0
        P₀, daily egg production, in eggs/m²/day.
    area
        A, the area that ``p0`` is a mean over, in m².
    weight
        W, the mean weight of a mature female, in g.
    sex_ratio
        R, the female fraction of the stock, by weight.
    fecundity
        F, the eggs in one batch of one female.
    spawning_fraction
        S, the fraction of mature females that spawn in a day.
    covariances
        By pair of argument names, such as ``{("weight", "fecundity"): 110.0}``.
    """
    return delta_product(
        {"p0": p0, "area": area, "weight": weight},
        _spawning_factors(sex_ratio, fecundity, spawning_fraction),
        covariances,
        constant=1 / GRAMS_PER_TONNE,
    )


def biomass_from_draws(
    *, p0: Any, area: Any, weight: Any, sex_ratio: Any, fecundity: Any, spawning_fraction: Any
) -> Any:
    """The value of :func:`spawning_biomass`, unchecked, for arrays of draws or PyMC variables."""
    return p0 * area * weight / (sex_ratio * fecundity * spawning_fraction) / GRAMS_PER_TONNE


def daily_fecundity(
    *,
    weight: Estimate,
    sex_ratio: Estimate,
    fecundity: Estimate,
    spawning_fraction: Estimate,
    covariances: Covariances | None = None,
) -> ProductEstimate:
    """Eggs spawned in a day by a tonne of fish of both sexes, q = R F S / (k W).

    Picquelle and Hewitt (1983), before equation 15. Arguments as in :func:`spawning_biomass`.
    """
    return delta_product(
        _spawning_factors(sex_ratio, fecundity, spawning_fraction),
        {"weight": weight},
        covariances,
        constant=GRAMS_PER_TONNE,
    )


def _spawning_factors(
    sex_ratio: Estimate, fecundity: Estimate, spawning_fraction: Estimate
) -> dict[str, Estimate]:
    _validate.fraction("sex_ratio", sex_ratio.value)
    _validate.fraction("spawning_fraction", spawning_fraction.value)
    return {"sex_ratio": sex_ratio, "fecundity": fecundity, "spawning_fraction": spawning_fraction}
