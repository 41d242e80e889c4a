"""From egg production where there are eggs to egg production over the whole survey."""

from typing import Literal, get_args

from anchovy import _validate
from anchovy.uncertainty import Estimate

__all__ = ["stratified_production"]

StratumVariance = Literal["printed", "textbook"]


def stratified_production(
    positive_stratum_p0: Estimate,
    area_fraction: float,
    stations: int,
    form: StratumVariance = "textbook",
) -> Estimate:
    """Daily egg production over a survey of two strata, one of which holds no eggs.

    Equations 4 and 5 of Picquelle and Hewitt (1983): P₀ = u P₀₁, in the units of P₀₁.

    Parameters
    ----------
    positive_stratum_p0
        P₀₁, the production in the stratum that holds the eggs.
    area_fraction
        u, that stratum's share of the survey's area.
    stations
        n, the number of stations in both strata together.
    form
        ``"printed"`` gives the paper's variance, (1 + 1/n) u Var(P₀₁). ``"textbook"`` gives
        (1 + 1/n) u² Var(P₀₁), because Var(P₀₁) is already the variance of a stratum's mean.
        Neither has a term for the error in u.
    """
    _validate.fraction("area_fraction", area_fraction)
    _validate.positive("stations", stations)
    _validate.one_of("form", form, get_args(StratumVariance))
    weight = area_fraction if form == "printed" else area_fraction**2
    return Estimate(
        area_fraction * positive_stratum_p0.value,
        (1 + 1 / stations) * weight * positive_stratum_p0.variance,
    )
