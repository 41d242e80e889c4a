"""Daily egg production, from the fall of egg counts with age."""

import warnings
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from anchovy import _validate
from anchovy._validate import FloatArray
from anchovy.eggs._decay import fit_decay
from anchovy.eggs.samples import EggSamples
from anchovy.eggs.strata import StratumVariance, stratified_production
from anchovy.errors import AnchovyWarning, FitError, InputError
from anchovy.stats import Estimate, resampling
from anchovy.stats._shape import fit_shape
from anchovy.stats.resampling import Seed

__all__ = ["EggProduction", "bootstrap_eggs", "egg_production"]

EggModel = Literal["nls", "quasipoisson", "negbin"]
EggVariance = Literal["model", "cluster", "bootstrap"]

# Resamples are fitted in batches of about this many cells, which stay in the processor's cache.
_BATCH_CELLS = 60_000


@dataclass(frozen=True)
class EggProduction:
    """The result of :func:`egg_production`.

    ``p0`` is in eggs/m²/day over the whole survey, and ``stratum1_p0`` over stratum 1 alone.
    ``z`` is the eggs' mortality rate per day, and ``covariance`` is Cov(``p0``, ``z``).
    """

    p0: Estimate
    stratum1_p0: Estimate
    z: Estimate
    covariance: float
    model: EggModel
    variance: EggVariance

    def predict(self, age_days: ArrayLike) -> FloatArray:
        """Eggs/m² of one night's spawning that are left in stratum 1 at the given ages."""
        return self.stratum1_p0.value * np.exp(
            -self.z.value * _validate.finite("age_days", age_days)
        )


@dataclass(frozen=True)
class _Curve:
    p0: float
    z: float
    shape: float = np.inf


def egg_production(
    samples: EggSamples,
    model: EggModel = "nls",
    variance: EggVariance = "model",
    *,
    z_per_day: Estimate | float | None = None,
    stratum_variance: StratumVariance = "textbook",
    replicates: int = 1000,
    seed: Seed = 0,
) -> EggProduction:
    """Fit P₀ exp(−Z t) to aged egg counts: Picquelle and Hewitt (1983), equations 3 to 5.

    Parameters
    ----------
    samples
        From :func:`anchovy.eggs.samples.prepare_eggs`.
    model
        ``"nls"``, the paper's weighted least squares on eggs/m²; or ``"quasipoisson"`` or
        ``"negbin"``, log-linear models of the counts with the sampled area as an offset.
    variance
        ``"model"`` treats all rows as independent, as the paper does. ``"cluster"`` is a sandwich
        estimate that lets the rows of a station be correlated. ``"bootstrap"`` is the variance
        of :func:`bootstrap_eggs`.
    z_per_day
        A mortality rate to use in place of a fitted one. Its variance is carried into P₀.
    stratum_variance
        The form of equation 5: see :func:`stratified_production`. It has no effect
        on a survey without a stratum 0.
    replicates, seed
        For the bootstrap.
    """
    _validate.one_of("variance", variance, get_args(EggVariance))
    _validate.one_of("stratum_variance", stratum_variance, get_args(StratumVariance))
    if variance == "bootstrap" and stratum_variance == "printed":
        raise InputError("the bootstrap replaces equation 5, so its printed form cannot be used")
    given_z = _as_estimate(z_per_day)
    curve = _fit(samples, model, given_z)
    if variance != "model" and np.unique(samples.station).size < 3:
        raise InputError(f"column station: a {variance} variance needs 3 stations or more")
    if curve.z < 0:
        warnings.warn(
            f"the egg mortality Z is negative ({curve.z:.3g} per day), which cannot be true and "
            "makes P0 too low. Check the ages, and leave out eggs too young to be fully sampled; "
            "or supply Z from other surveys; or use the Bayesian fit, which keeps Z above 0",
            AnchovyWarning,
            stacklevel=2,
        )

    share = samples.area_fraction
    if variance == "bootstrap":
        draws = _bootstrap(samples, model, curve, given_z, replicates, seed).cov()
        p0 = Estimate(share * curve.p0, draws.p0["p0"])
        stratum1_p0 = Estimate(curve.p0, draws.stratum1_p0["stratum1_p0"])
        z, covariance = Estimate(curve.z, draws.z["z"]), draws.p0["z"]
    else:
        matrix = _covariance(samples, model, curve, given_z, clustered=variance == "cluster")
        p0 = stratum1_p0 = Estimate(curve.p0, matrix[0, 0])
        if not samples.in_stratum1.all():
            p0 = stratified_production(
                stratum1_p0, share, samples.in_stratum1.size, stratum_variance
            )
        z, covariance = Estimate(curve.z, matrix[1, 1]), share * matrix[0, 1]
    return EggProduction(p0, stratum1_p0, given_z or z, float(covariance), model, variance)


def bootstrap_eggs(
    samples: EggSamples,
    model: EggModel = "nls",
    *,
    z_per_day: Estimate | float | None = None,
    replicates: int = 1000,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Refit to resamples of the stations: columns ``p0``, ``stratum1_p0`` and ``z``.

    Stations of both strata are drawn together and keep their stratum, so that the area fraction u
    varies too. The negative binomial's k stays at its estimate from all the data. The index is
    the replicate's number, and has a gap where a resample had no fit. Arguments are as in
    :func:`egg_production`.
    """
    given_z = _as_estimate(z_per_day)
    return _bootstrap(samples, model, _fit(samples, model, given_z), given_z, replicates, seed)


def _as_estimate(z_per_day: Estimate | float | None) -> Estimate | None:
    if z_per_day is None:
        return None
    z = z_per_day if isinstance(z_per_day, Estimate) else Estimate(z_per_day)
    _validate.non_negative("a supplied Z", z.value)
    return z


def _fit(samples: EggSamples, model: EggModel, given_z: Estimate | None) -> _Curve:
    _validate.one_of("model", model, get_args(EggModel))
    age, count, area = samples.age_days, samples.eggs, samples.sampled_area_m2
    if given_z is None and np.ptp(age) == 0:
        raise InputError(
            f"column age_days: every row has the single age {age[0]:g}, so the mortality Z cannot "
            "be estimated; add other ages, or supply Z"
        )
    if age.size < 3:
        raise InputError(f"a fit with standard errors needs 3 rows or more; got {age.size}")

    def solve(model: str, z_start: float, shape: float = np.inf) -> _Curve:
        p0, z = fit_decay(
            model,
            samples.weight[None],
            age,
            count,
            area,
            np.array([z_start]),
            z_fixed=given_z is not None,
            shape=shape,
        )
        # Beyond these limits the variances overflow.
        if not (1e-60 < p0[0] < 1e60 and abs(z[0]) * age.max() < 130):
            raise FitError(
                "the mortality curve could not be fitted, because Z or P0 runs off to infinity. "
                "This happens when nearly all eggs are of the youngest or the oldest age. Check "
                "column age_days, or supply Z, or try another model"
            )
        return _Curve(float(p0[0]), float(z[0]), shape)

    # The Poisson likelihood has a single peak, which makes it a safe start for the others.
    curve = solve("quasipoisson", given_z.value if given_z else 0.0)
    if model != "negbin":
        return solve(model, curve.z)
    for _ in range(100):
        mean = curve.p0 * area * np.exp(-curve.z * age)
        previous, curve = curve, solve(model, curve.z, fit_shape(count, mean, samples.weight))
        if np.isclose(1 / curve.shape, 1 / previous.shape, rtol=1e-7):
            return curve
    raise FitError("the negative binomial fit did not converge; try the quasipoisson model")


def _covariance(
    samples: EggSamples, model: EggModel, curve: _Curve, given_z: Estimate | None, clustered: bool
) -> FloatArray:
    """The covariance matrix of stratum 1's P₀ and Z."""
    age, area = samples.age_days, samples.sampled_area_m2
    mean = curve.p0 * area * np.exp(-curve.z * age)
    residual = samples.eggs - mean
    precision = samples.weight / (area**2 if model == "nls" else mean + mean**2 / curve.shape)
    # With respect to log P₀ and Z, so that the units of the counts do not matter.
    gradient = np.column_stack([mean, -age * mean])
    information = gradient.T @ (precision[:, None] * gradient)

    free = 2 if given_z is None else 1
    bread = np.linalg.inv(information[:free, :free])
    matrix = np.zeros((2, 2))
    if clustered:
        scores = pd.DataFrame((precision * residual)[:, None] * gradient[:, :free])
        influence = scores.groupby(samples.station).sum().to_numpy() @ bread
        matrix[:free, :free] = influence.T @ influence * len(influence) / (len(influence) - 1)
    elif model == "negbin":
        matrix[:free, :free] = bread
    else:
        matrix[:free, :free] = bread * np.sum(precision * residual**2) / (age.size - free)
    if given_z is not None:
        response_to_z = np.array([-information[0, 1] / information[0, 0], 1.0])
        matrix += np.outer(response_to_z, response_to_z) * given_z.variance
    return matrix * np.outer([curve.p0, 1], [curve.p0, 1])


def _bootstrap(
    samples: EggSamples,
    model: EggModel,
    curve: _Curve,
    given_z: Estimate | None,
    replicates: int,
    seed: Seed,
) -> pd.DataFrame:
    resampling.check_replicates(replicates)
    rng = np.random.default_rng(seed)
    z_start = np.full(replicates, curve.z)
    if given_z is not None:
        z_start = rng.normal(given_z.value, given_z.se, replicates)
    stations = samples.station_weight.size
    batch = max(1, _BATCH_CELLS // max(stations, samples.eggs.size))
    results = []
    for start in np.split(z_start, range(batch, replicates, batch)):
        weights = resampling.multiplicities(rng, start.size, stations) * samples.station_weight
        share = weights @ samples.in_stratum1.astype(float) / weights.sum(axis=1)
        p0, z = fit_decay(
            model,
            weights.take(samples.station, axis=1),
            samples.age_days,
            samples.eggs,
            samples.sampled_area_m2,
            start,
            z_fixed=given_z is not None,
            shape=curve.shape,
        )
        results.append(np.column_stack([share * p0, p0, z]))
    draws = pd.DataFrame(np.concatenate(results), columns=["p0", "stratum1_p0", "z"])
    return draws[resampling.successful(draws.to_numpy(), "stations")]
