"""Larval mortality: one survey's curve, that curve joined to the eggs, and a run of years."""

from typing import Literal, get_args

import numpy as np
import pymc as pm
from numpy.typing import ArrayLike
from pytensor.tensor import TensorVariable

from anchovy import checks
from anchovy.bayes.priors import positive
from anchovy.bayes.summaries import ErrorModel, observe
from anchovy.checks import FloatArray
from anchovy.larvae.pareto import checked_production
from anchovy.stats import Estimate

__all__ = ["egg_larva_model", "production_model", "years_model"]

Curve = Literal["pareto", "exponential", "pareto_drop"]

#: Lo, Hunter and Hewitt (1989) trust the Pareto curve up to this age.
DROP_AGE_DAYS = 20.0


def log_survival(curve: Curve, age_days: FloatArray, hatch_age_days: float) -> TensorVariable:
    """The log of the fraction of hatchlings that reach each age. Adds the curve's priors."""
    checks.one_of("curve", curve, get_args(Curve))
    if curve == "exponential":
        return -positive("rate", median=0.2, sd=1.0) * (age_days - hatch_age_days)
    pareto = -positive("beta", median=1.5, sd=0.7) * np.log(age_days / hatch_age_days)
    if curve == "pareto":
        return pareto
    days_past_drop = np.maximum(age_days - DROP_AGE_DAYS, 0)
    return pareto - positive("late_rate", median=0.1, sd=1.0) * days_past_drop


def production_model(
    age_days: ArrayLike,
    production: ArrayLike,
    hatch_age_days: float,
    curve: Curve = "pareto",
    error: ErrorModel = "lognormal",
) -> pm.Model:
    """``p_h`` and the curve's rates, from production at age in larvae/m²/day."""
    age, observed = checked_production(age_days, production, hatch_age_days, error == "lognormal")
    with pm.Model() as model:
        p_h = positive("p_h", median=30, sd=3.0)
        expected = p_h * pm.math.exp(log_survival(curve, age, hatch_age_days))
        observe_production(expected, observed, error)
    return model


def observe_production(expected: TensorVariable, observed: FloatArray, error: ErrorModel) -> None:
    checks.one_of("error", error, get_args(ErrorModel))
    if error == "lognormal":
        family, centre = pm.LogNormal, pm.math.log(expected)
        scatter = positive("scatter", median=0.3, sd=1.0)
    else:
        family, centre = pm.Normal, expected
        # Scaled to the data, so that the prior means the same in any units.
        scatter = positive("scatter", median=0.2 * observed.mean(), sd=1.5)
    # `fitted` picks the points that count, so that one can be left out without compiling again.
    fitted = pm.Data("fitted", np.arange(observed.size), dims="fitted_class")
    seen = pm.Data("observed", observed, dims="fitted_class")
    family("production", centre[fitted], scatter, observed=seen, dims="fitted_class")
    pm.modelcontext(None).add_coord("size_class", range(observed.size))
    every_point = pm.logp(family.dist(centre, scatter), observed)
    pm.Deterministic("point_log_likelihood", every_point, dims="size_class")


def egg_larva_model(
    *,
    p0: Estimate,
    z: Estimate,
    correlation: float,
    daily_fecundity: Estimate,
    age_days: ArrayLike,
    production: ArrayLike,
    hatch_age_days: float,
    max_age_days: float,
    area_m2: float,
    tonnes_per_standing_larva: float,
    curve: Curve = "pareto",
    error: ErrorModel = "normal",
) -> pm.Model:
    """Eggs and larvae of one survey, joined at hatching, and the larval census that follows.

    ``p0`` (eggs/m²/day) and ``z`` (per day) are the egg fit's estimates, with their
    ``correlation``. ``daily_fecundity`` is in eggs/day/t.
    """
    age, observed = checked_production(age_days, production, hatch_age_days, error == "lognormal")
    grid, grid_weights = _age_quadrature(hatch_age_days, max_age_days)
    with pm.Model() as model:
        true_p0 = positive("p0", median=100, sd=3.0)
        true_z = positive("z", median=0.3, sd=1.0)
        # A bivariate normal for log P₀ and Z, written as one and then the other given the first.
        observe("p0", true_p0, p0)
        p0_error = pm.math.log(p0.value / true_p0) / np.sqrt(np.log1p(p0.cv**2))
        z_sd = z.se * np.sqrt(1 - correlation**2)
        pm.Normal("z_estimate", true_z + correlation * z.se * p0_error, z_sd, observed=z.value)
        p_h = pm.Deterministic("p_h", true_p0 * pm.math.exp(-true_z * hatch_age_days))

        # The larval tows have their own level: other stations, another net, one shared error.
        level_sd = pm.Data("level_sd", 0.3)
        larval_p_h = pm.LogNormal("larval_p_h", pm.math.log(p_h), level_sd)
        survival = pm.math.exp(log_survival(curve, np.concatenate([age, grid]), hatch_age_days))
        observe_production(larval_p_h * survival[: age.size], observed, error)

        larvae = area_m2 * p_h * (survival[age.size :] * grid_weights).sum()
        census = pm.Deterministic("census_t", tonnes_per_standing_larva * larvae)
        q = positive("daily_fecundity", median=3e7, sd=2.0)
        observe("daily_fecundity", q, daily_fecundity)
        pm.Deterministic("census_over_egg_estimate", census / (area_m2 * true_p0 / q))
    return model


def _age_quadrature(first_days: float, last_days: float) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    half_span = (last_days - first_days) / 2
    return first_days + half_span * (nodes + 1), half_span * weights


def years_model(years: ArrayLike, beta: ArrayLike, standard_error: ArrayLike) -> pm.Model:
    """The mean and the real spread of β between years, from yearly estimates with their errors."""
    estimates = checks.finite("beta", beta)
    errors = checks.positive("standard_error", standard_error)
    checks.same_length(years=np.asarray(years), beta=estimates, standard_error=errors)
    with pm.Model(coords={"year": np.asarray(years)}) as model:
        se = pm.Data("standard_error", errors, dims="year")
        mean = positive("mean_beta", median=1.5, sd=0.7)
        spread = pm.HalfNormal("spread", pm.Data("spread_scale", 0.5))
        total_sd = pm.math.sqrt(spread**2 + se**2)
        pm.Normal("estimates", mean, total_sd, observed=estimates, dims="year")

        # The yearly values are integrated out above, and drawn here given everything else.
        trust = spread**2 / total_sd**2
        noise = pm.Normal("noise", dims="year") * se * pm.math.sqrt(trust)
        pm.Deterministic("beta", mean + trust * (estimates - mean) + noise, dims="year")
        pm.Deterministic("real_share", spread**2 / (spread**2 + (se**2).mean()))
    return model
