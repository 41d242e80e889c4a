"""The 1982 eggs and larvae taken together: the variances that the paper does not give."""

from typing import Any

import numpy as np
from scipy import differentiate

from anchovy import larvae
from anchovy.biomass import daily_fecundity
from anchovy.eggs import StratumVariance
from anchovy.papers import picquelle1983 as paper
from anchovy.papers.checks import Printed
from anchovy.stats import Estimate, ProductEstimate, delta_product


def egg_fit_correlation(v: Printed) -> float:
    """Corr(P₀, Z). It is not printed, but follows from least squares on evenly spread ages."""
    age = np.linspace(0, v["max_egg_age"], 1000)
    weight = np.exp(-2 * v["z"] * age)
    return float(np.average(age, weights=weight) / np.sqrt(np.average(age**2, weights=weight)))


def joint_inputs(v: Printed, form: StratumVariance = "textbook") -> dict[str, Any]:
    """The arguments of :func:`anchovy.bayes.mortality.egg_larva_model`.

    The textbook form is the default because it keeps Var(P₀) on the same footing as Var(Z).
    """
    p0 = paper.factors(v, form)["p0"]
    return {
        "p0": p0,
        "z": v.estimate("z"),
        # What the printed form adds to Var(P₀) is no part of the fit, so the covariance stays.
        "correlation": egg_fit_correlation(v) * paper.factors(v, "textbook")["p0"].se / p0.se,
        "daily_fecundity": daily_fecundity(**paper.adults(v), covariances=paper.covariances(v)),
        "age_days": v.column("table2", "age_days"),
        "production": v.column("table2", "production"),
        "hatch_age_days": v["table3/1982/hatch_age_days"],
        "max_age_days": v["max_larval_age"],
        "area_m2": paper.area_m2(v),
        "tonnes_per_standing_larva": float(larvae.census_biomass(1, **paper.census_constants(v))),
    }


def census_by_delta(
    v: Printed, form: StratumVariance = "textbook"
) -> tuple[ProductEstimate, ProductEstimate]:
    """The equivalent larval census in tonnes (equation 14), and its ratio to the egg estimate (15).

    The conversion constants and the age at hatching are taken as exact.
    """
    x, beta = joint_inputs(v, form), paper.pareto_fit(v).beta
    p0, z, hatch_age = x["p0"], x["z"], x["hatch_age_days"]

    def larva_days(beta: np.ndarray) -> np.ndarray:
        return larvae.standing_stock(1, beta, hatch_age, x["max_age_days"])

    survival = float(larvae.survival_to_hatch(z.value, hatch_age))
    survival_slope = -hatch_age * survival
    days_slope = differentiate.derivative(larva_days, beta.value).df
    shared = {
        "survival": Estimate(survival, survival_slope**2 * z.variance),
        "larva_days": Estimate(
            float(larva_days(np.array(beta.value))), days_slope**2 * beta.variance
        ),
    }
    covariance = {("p0", "survival"): survival_slope * x["correlation"] * p0.se * z.se}
    tonnes = x["tonnes_per_standing_larva"]
    return (
        delta_product({"p0": p0} | shared, {}, covariance, constant=tonnes * x["area_m2"]),
        delta_product({"daily_fecundity": x["daily_fecundity"]} | shared, {}, constant=tonnes),
    )
