"""The Pareto curve of larval production, its fit, and the larval census that it implies."""

import warnings
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from anchovy import checks
from anchovy._keywords import names_its_keywords
from anchovy.checks import FloatArray, larva_doubts
from anchovy.errors import FitError, InputError
from anchovy.formatting import as_plain_text
from anchovy.stats import Estimate
from anchovy.stats.uncertainty import estimates_table

__all__ = [
    "ParetoFit",
    "census_biomass",
    "fit_pareto",
    "overall_retention",
    "pareto_production",
    "production_at_age",
    "standing_stock",
    "survival_to_hatch",
]

ParetoMethod = Literal["nls", "log"]


@dataclass(frozen=True)
class ParetoFit:
    """A fitted Pareto curve.

    ``p_h`` is the production at hatching, in the units of the data; ``beta`` is the mortality
    coefficient, which has no unit; ``covariance`` is between the two.
    """

    p_h: Estimate
    beta: Estimate
    covariance: float
    hatch_age_days: float
    method: ParetoMethod

    def predict(self, age_days: ArrayLike) -> FloatArray:
        """Production at the given ages since fertilisation."""
        return pareto_production(age_days, self.p_h.value, self.beta.value, self.hatch_age_days)

    __repr__ = as_plain_text

    def _repr_markdown_(self) -> str:
        rows = {f"Production at hatching, {self.hatch_age_days:g} days": self.p_h, "β": self.beta}
        return estimates_table(f"Pareto curve, {self.method} fit", rows)


def survival_to_hatch(z_per_day: ArrayLike, hatch_age_days: ArrayLike) -> FloatArray:
    """The fraction of eggs that hatch, s = exp(−Z tₕ): Picquelle and Hewitt (1983), Table 3."""
    z = checks.finite("z_per_day", z_per_day)
    return np.exp(-z * checks.positive("hatch_age_days", hatch_age_days))


def production_at_age(
    catch_per_tow: ArrayLike, retention: ArrayLike, sampled_m2: ArrayLike, duration_days: ArrayLike
) -> FloatArray:
    """Larvae/m²/day that pass through a size class: Picquelle and Hewitt (1983), Table 2.

    Parameters
    ----------
    catch_per_tow
        Mean number of larvae of the class in a tow.
    retention
        Fraction of the larvae in the net's path that stay in it.
    sampled_m2
        Area of sea surface that the sorted part of a tow stands for.
    duration_days
        Time that a larva takes to grow through the class.
    """
    return checks.non_negative("catch_per_tow", catch_per_tow) / (
        checks.fraction("retention", retention)
        * checks.positive("sampled_m2", sampled_m2)
        * checks.positive("duration_days", duration_days)
    )


def overall_retention(catch_per_tow: ArrayLike, retention: ArrayLike) -> float:
    """The fraction r of larvae of all sizes that a net keeps: caught over encountered.

    Picquelle and Hewitt (1983), Table 2, footnote 1. Both arguments are by size class.
    """
    catch = checks.non_negative("catch_per_tow", catch_per_tow)
    kept = checks.fraction("retention", retention)
    checks.same_length(catch_per_tow=catch, retention=kept)
    checks.positive("the total catch", catch.sum())
    return float(catch.sum() / (catch / kept).sum())


def pareto_production(
    age_days: ArrayLike, p_h: ArrayLike, beta: ArrayLike, hatch_age_days: ArrayLike
) -> FloatArray:
    """Production at age, Pₜ = Pₕ (t / tₕ)^−β, in the units of ``p_h``.

    Picquelle and Hewitt (1983), equation 12. Ages count from fertilisation.
    """
    age = checks.positive("age_days", age_days)
    relative_age = age / checks.positive("hatch_age_days", hatch_age_days)
    return checks.non_negative("p_h", p_h) * relative_age ** -checks.finite("beta", beta)


def standing_stock(
    p_h: ArrayLike, beta: ArrayLike, hatch_age_days: ArrayLike, max_age_days: ArrayLike
) -> FloatArray:
    """Larvae alive between hatching and ``max_age_days``: the area under the Pareto curve.

    Picquelle and Hewitt (1983), equation 13, in a form that also holds at β = 1. With ``p_h`` in
    larvae/m²/day the result is larvae/m²; with ``p_h`` in larvae/day it is larvae.
    """
    hatch_age = checks.positive("hatch_age_days", hatch_age_days)
    log_span = np.log(checks.positive("max_age_days", max_age_days) / hatch_age)
    if np.any(log_span < 0):
        raise InputError("max_age_days must not be below hatch_age_days")
    shape = special.exprel((1 - checks.finite("beta", beta)) * log_span)
    return checks.non_negative("p_h", p_h) * hatch_age * log_span * shape


def census_biomass(
    larvae: ArrayLike, *, annual_factor: float, retention: float, tonnes_per_larva: float
) -> FloatArray:
    """The biomass in tonnes that a larval census would report for a standing stock of larvae.

    Picquelle and Hewitt (1983), equation 14.

    Parameters
    ----------
    larvae
        N, the mean number of larvae in the sea during the spawning season.
    annual_factor
        The sum of four quarterly standing stocks, as a multiple of N.
    retention
        r, the fraction of the larvae that the census net keeps.
    tonnes_per_larva
        Spawning biomass for each larva of the annual census.
    """
    return (
        checks.non_negative("larvae", larvae)
        * checks.positive("annual_factor", annual_factor)
        * checks.fraction("retention", retention)
        * checks.positive("tonnes_per_larva", tonnes_per_larva)
    )


@names_its_keywords
def fit_pareto(
    age_days: ArrayLike, production: ArrayLike, hatch_age_days: float, method: ParetoMethod = "nls"
) -> ParetoFit:
    """Fit the Pareto curve to production at age.

    The two fits are coded below, in ``_fit_least_squares`` and ``_fit_log_line``.

    >>> rows = read_larvae("larvae_1982.csv")
    >>> round(fit_pareto(rows.age_days, rows.production, hatch_age_days=2.91).beta.value, 2)
    1.71

    Parameters
    ----------
    age_days
        Age of each size class since fertilisation.
    production
        Larvae that reach that age in a day, for example in larvae/m²/day.
    hatch_age_days
        tₕ, the age at hatching. It sets where ``p_h`` is read off, and leaves β as it is.
    method
        ``"nls"`` is unweighted least squares on production, as in Picquelle and Hewitt (1983).
        ``"log"`` is a straight line through log production against log age, as in Lo, Hunter and
        Hewitt (1989); its ``p_h`` is exp(intercept), with a delta-method variance.
    """
    checks.one_of("method", method, get_args(ParetoMethod))
    hatch_age_days = float(checks.positive("hatch_age_days", hatch_age_days))
    age, observed = checked_production(age_days, production, hatch_age_days, method == "log")
    larva_doubts.about_larvae(
        age, observed, age_days.index if isinstance(age_days, pd.Series) else None
    )
    present = observed > 0
    log_age = np.log(age / hatch_age_days)
    parameters, covariance = _fit_log_line(log_age[present], observed[present])
    if method == "nls":
        parameters, covariance = _fit_least_squares(log_age, observed, start=parameters)
    p_h, beta = map(Estimate, parameters, np.diag(covariance))
    larva_doubts.about_beta(beta.value)
    return ParetoFit(p_h, beta, float(covariance[0, 1]), float(hatch_age_days), method)


def checked_production(
    age_days: ArrayLike, production: ArrayLike, hatch_age_days: float, on_log_scale: bool
) -> tuple[FloatArray, FloatArray]:
    """Ages and production as arrays, if a curve can be fitted to them."""
    age = checks.positive("age_days", age_days)
    observed = checks.non_negative("production", production)
    checks.same_length(age_days=age, production=observed)
    hatch_age_days = float(checks.positive("hatch_age_days", hatch_age_days))
    if age.size < 3:
        raise InputError(f"a Pareto fit with standard errors needs 3 rows or more; got {age.size}")
    if age.min() < hatch_age_days:
        raise InputError(
            f"age_days has {age.min():g}, below the hatching age of {hatch_age_days:g} days; "
            "ages must count from fertilisation, not from hatching"
        )
    present = observed > 0
    if np.unique(age[present]).size < 2:
        raise InputError("production must be above 0 at two or more different values of age_days")
    if on_log_scale and not present.all():
        raise InputError(
            f"production is 0 at age {age[~present][0]:g} days, and 0 has no logarithm; "
            "use the nls fit, or merge that class with its neighbour"
        )
    return age, observed


def _fit_log_line(log_age: FloatArray, production: FloatArray) -> tuple[FloatArray, FloatArray]:
    design = np.column_stack([np.ones_like(log_age), -log_age])
    line, *_ = np.linalg.lstsq(design, np.log(production))
    residuals = np.log(production) - design @ line
    covariance = (
        np.linalg.inv(design.T @ design) * (residuals @ residuals) / max(log_age.size - 2, 1)
    )
    scale = np.array([np.exp(line[0]), 1])
    return np.array([scale[0], line[1]]), covariance * np.outer(scale, scale)


def _fit_least_squares(
    log_age: FloatArray, production: FloatArray, start: FloatArray
) -> tuple[FloatArray, FloatArray]:
    def curve(log_age: FloatArray, p_h: float, beta: float) -> FloatArray:
        return p_h * np.exp(-beta * log_age)

    def jacobian(log_age: FloatArray, p_h: float, beta: float) -> FloatArray:
        return np.column_stack([curve(log_age, 1, beta), -log_age * curve(log_age, p_h, beta)])

    try:
        with warnings.catch_warnings(), np.errstate(over="ignore", invalid="ignore"):
            warnings.simplefilter("error", optimize.OptimizeWarning)
            return optimize.curve_fit(
                curve, log_age, production, start, jac=jacobian, xtol=1e-12, ftol=1e-12
            )
    except (RuntimeError, optimize.OptimizeWarning):
        raise FitError(
            "the Pareto fit did not converge; plot production against age_days and check that "
            "it falls smoothly"
        ) from None
