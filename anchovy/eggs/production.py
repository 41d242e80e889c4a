"""Daily egg production, from the fall of egg counts with age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from anchovy import checks
from anchovy.checks import FloatArray, egg_doubts
from anchovy.eggs import _fit
from anchovy.eggs.samples import EggSamples, prepare_eggs
from anchovy.eggs.strata import StratumVariance, stratified_production
from anchovy.errors import InputError
from anchovy.stats import Estimate
from anchovy.stats.resampling import Seed
from anchovy.stats.uncertainty import as_estimate, estimates_table

__all__ = ["EggProduction", "bootstrap_eggs", "egg_production"]

EggModel = Literal["nls", "density", "quasipoisson", "negbin"]
EggVariance = Literal["model", "cluster", "bootstrap"]


@dataclass(frozen=True)
class EggProduction:
    """The result of :func:`egg_production`.

    ``p0`` is in eggs/m²/day over the whole survey, and ``stratum1_p0`` over all but stratum 0.
    ``z`` is the eggs' mortality rate per day, and ``covariance`` is Cov(``p0``, ``z``). Where
    several strata hold eggs, ``strata`` has the production of each. ``refits`` holds the rows of
    :func:`bootstrap_eggs` behind a bootstrap variance.
    """

    p0: Estimate
    stratum1_p0: Estimate
    z: Estimate
    covariance: float
    model: EggModel
    variance: EggVariance
    strata: Mapping[str, Estimate] = field(default_factory=dict, hash=False)
    refits: pd.DataFrame | None = field(default=None, compare=False, repr=False)

    @property
    def p0_interval(self) -> tuple[float, float]:
        """The 95% interval of ``p0``: the percentiles of a bootstrap, and otherwise log-normal."""
        if self.refits is None:
            return self.p0.lognormal_interval()
        return self.refits.p0.quantile(0.025), self.refits.p0.quantile(0.975)

    def predict(self, age_days: ArrayLike) -> FloatArray:
        """Eggs/m² of one day's spawning that are left outside stratum 0 at the given ages."""
        return self.stratum1_p0.value * np.exp(-self.z.value * checks.finite("age_days", age_days))

    def _repr_markdown_(self) -> str:
        rows = {"P₀, whole survey (eggs/m²/day)": self.p0}
        if self.stratum1_p0 != self.p0:
            rows["P₀, outside stratum 0"] = self.stratum1_p0
        rows |= {f"P₀, stratum {name}": p0 for name, p0 in self.strata.items()}
        title = f"{self.model} fit, {self.variance} variance"
        return estimates_table(title, rows | {"Z (per day)": self.z})


def egg_production(
    samples: EggSamples,
    model: EggModel | None = None,
    variance: EggVariance | None = None,
    *,
    z_per_day: Estimate | float | None = None,
    stratum_variance: StratumVariance = "textbook",
    replicates: int = 1000,
    seed: Seed = 0,
) -> EggProduction:
    """Fit P₀ exp(−Z t) to egg counts: Picquelle and Hewitt (1983), equations 3 to 5.

    A stage from age a to b, spawned all day, holds P₀ (exp(−Z a) − exp(−Z b)) / Z eggs per m².
    Several strata share one Z. For a table in the paper's layout the defaults are the paper's,
    ``"nls"`` and ``"model"``. For any other they are ``"density"`` and ``"cluster"``.

    Parameters
    ----------
    samples
        From :func:`prepare_eggs`, or a table that it takes with no options.
    model
        ``"nls"`` is the paper's least squares on eggs/m². ``"density"`` solves the quasi-Poisson
        equations on eggs/m². Both weight a tow only by the sea that it stands for.
        ``"quasipoisson"`` and ``"negbin"`` model the counts, so a larger sampled area has more
        weight. They are biased where the catch decided how much was sorted.
    variance
        ``"model"`` treats all rows as independent, as the paper does. ``"cluster"`` is a sandwich
        estimate that lets the rows of a station be correlated. ``"bootstrap"`` is the variance
        of :func:`bootstrap_eggs`.
    z_per_day
        A mortality rate to use in place of a fitted one. Its variance is carried into P₀.
    stratum_variance
        The form of equation 5: see :func:`stratified_production`. It has no effect on a survey
        without a stratum 0, or whose strata's areas were given.
    replicates, seed
        For the bootstrap.
    """
    options = z_per_day, stratum_variance, replicates, seed
    (result,) = joint_production([as_samples(samples)], model, variance, *options)
    return result


def bootstrap_eggs(
    samples: EggSamples,
    model: EggModel | None = None,
    *,
    z_per_day: Estimate | float | None = None,
    replicates: int = 1000,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Refit to resamples of the stations: columns ``p0``, ``stratum1_p0`` and ``z``.

    Stations of all strata are drawn together and keep their stratum, so that the strata's shares
    of the area vary too. Where the areas were given, each stratum is drawn apart. The negative
    binomial's k stays at its estimate from all the data. The index is the replicate's number, and
    has a gap where a resample had no fit. Arguments are as in :func:`egg_production`.
    """
    surveys = [as_samples(samples)]
    curve = _fit.fit_curve(surveys, method(surveys, model, None)[0], _supplied(z_per_day))
    numbers, shares, p0, z = _fit.resamples(curve, replicates, seed)
    total = np.sum(shares * p0, axis=1)
    return pd.DataFrame({"p0": total, "stratum1_p0": total / shares.sum(axis=1), "z": z}, numbers)


def as_samples(samples: EggSamples | pd.DataFrame) -> EggSamples:
    return samples if isinstance(samples, EggSamples) else prepare_eggs(samples)


def method(
    surveys: Sequence[EggSamples],
    model: EggModel | None,
    variance: EggVariance | None,
    stratum_variance: StratumVariance = "textbook",
) -> tuple[EggModel, EggVariance]:
    """The model and the variance, with their defaults filled in."""
    plain = all(samples.plain for samples in surveys)
    model = model or ("nls" if plain else "density")
    variance = variance or ("model" if plain and model != "density" else "cluster")
    checks.one_of("model", model, get_args(EggModel))
    checks.one_of("variance", variance, get_args(EggVariance))
    checks.one_of("stratum_variance", stratum_variance, get_args(StratumVariance))
    if variance == "bootstrap" and stratum_variance == "printed":
        raise InputError("the bootstrap replaces equation 5, so its printed form cannot be used")
    return model, variance


def joint_production(
    surveys: Sequence[EggSamples],
    model: EggModel | None,
    variance: EggVariance | None,
    z_per_day: Estimate | float | None,
    stratum_variance: StratumVariance,
    replicates: int,
    seed: Seed,
) -> list[EggProduction]:
    """Each survey's production, from one fit with one Z."""
    model, variance = method(surveys, model, variance, stratum_variance)
    curve = _fit.fit_curve(surveys, model, _supplied(z_per_day))
    if variance != "model":
        for samples in surveys:
            require_stations(samples, variance)
    if model in ("quasipoisson", "negbin"):
        egg_doubts.about_counts(curve.rows.eggs, curve.rows.area, curve.mean, curve.tow)
    if (rival := _fit.rival_z(curve)) is not None:
        checks.warn(
            f"least squares has more than one optimum: it gives Z = {curve.z:.3g}, but fits better "
            f"near Z = {rival:g}. A few rich tows are steering it; try the density model"
        )
    youngest_days = curve.rows.ages.mean(curve.z).min()
    egg_doubts.about_curve(
        curve.z, curve.p0.max(), youngest_days, supplied=curve.given_z is not None
    )

    if variance == "bootstrap":
        numbers, drawn_shares, drawn_p0, drawn_z = _fit.resamples(curve, replicates, seed)
    else:
        matrix = _fit.covariance(curve, clustered=variance == "cluster")
    results, first, refits = [], 0, None
    for samples in surveys:
        own = np.arange(first, first := first + len(samples.stratum_names))
        share, within = samples.area_fraction, samples.shares / samples.area_fraction
        value = float(within @ curve.p0[own])
        if variance == "bootstrap":
            total = np.sum(drawn_shares[:, own] * drawn_p0[:, own], axis=1)
            inside = total / drawn_shares[:, own].sum(axis=1)
            refits = pd.DataFrame({"p0": total, "stratum1_p0": inside, "z": drawn_z}, numbers)
            stratum1 = Estimate(value, np.var(inside, ddof=1))
            (p0_variance, covariance), (_, z_variance) = np.cov(total, drawn_z)
            p0 = Estimate(share * value, p0_variance)
            # A stratum that a resample missed has no production there, which is not a zero.
            each = [drawn_p0[drawn_shares[:, i] > 0, i].var(ddof=1) for i in own]
        else:
            stratum1 = Estimate(value, max(float(within @ matrix[np.ix_(own, own)] @ within), 0))
            p0 = stratum1.scaled(share)
            if samples.stratum_shares is None and not samples.in_stratum1.all():
                p0 = stratified_production(
                    stratum1, share, samples.in_stratum1.size, stratum_variance
                )
            covariance, z_variance = samples.shares @ matrix[own, -1], matrix[-1, -1]
            each = list(matrix[own, own])
        z = curve.given_z or Estimate(curve.z, z_variance)
        strata = dict(zip(samples.stratum_names, map(Estimate, curve.p0[own], each), strict=True))
        strata = strata if own.size > 1 else {}
        results.append(
            EggProduction(p0, stratum1, z, float(covariance), model, variance, strata, refits)
        )
    return results


def require_stations(samples: EggSamples, variance: EggVariance) -> None:
    tows = np.bincount(samples.stratum[np.unique(samples.station)])
    if tows.sum() < 3:
        raise InputError(f"column station: a {variance} variance needs 3 stations or more")
    if tows.min() < 2:
        checks.warn(
            f"column stratum: {samples.stratum_names[tows.argmin()]} has one tow, which cannot "
            "show its own error, so the variance is too small. Merge it with a neighbour"
        )


def _supplied(z_per_day: Estimate | float | None) -> Estimate | None:
    if z_per_day is None:
        return None
    z = as_estimate("a supplied Z", z_per_day)
    checks.non_negative("a supplied Z", z.value)
    return z
