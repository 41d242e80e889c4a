"""From a fitted curve to each survey's production, by each kind of variance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from anchovy._decay import curves, leave_out
from anchovy.checks import FloatArray
from anchovy.eggs import _fit
from anchovy.eggs._fit import Curve, places
from anchovy.eggs.result import EggProduction, EggVariance
from anchovy.eggs.samples import EggSamples
from anchovy.eggs.strata import StratumVariance, stratified_production
from anchovy.errors import FitError
from anchovy.stats import Estimate
from anchovy.stats.jackknife import deviations, jackknife


def by_formula(
    curve: Curve, variance: EggVariance, stratum_variance: StratumVariance
) -> list[EggProduction]:
    """The model's own variance, or the sandwich."""
    if curve.model == "mean":
        matrix = leave_out.sandwich(curve)
    else:
        matrix = curves.covariance(curve, clustered=variance == "cluster")
    results = []
    for samples, own, _ in places(curve.surveys):
        share, within = samples.area_fraction, samples.shares / samples.area_fraction
        variance_inside = float(within @ matrix[np.ix_(own, own)] @ within)
        inside = Estimate(float(within @ curve.p0[own]), max(variance_inside, 0))
        p0 = inside.scaled(share)
        if samples.stratum_shares is None and not samples.in_stratum1.all():
            p0 = stratified_production(inside, share, samples.in_stratum1.size, stratum_variance)
        z = curve.given_z or Estimate(curve.z, matrix[-1, -1])
        covariance = float(samples.shares @ matrix[own, -1])
        strata = _named(samples, list(map(Estimate, curve.p0[own], matrix[own, own])))
        results.append(EggProduction(p0, inside, z, covariance, curve.model, variance, strata))
    return results


def by_jackknife(curve: Curve) -> list[EggProduction]:
    """Leave out each tow or block. Strata keep their areas, unless the survey found its edge."""
    block = curve.block
    fits = leave_out.left_out(curve, block)
    if not fits.unit.size:
        units = "tows" if block is None else "blocks"
        raise FitError(f"a jackknife needs a stratum with eggs that has 2 {units} or more")
    if not (fitted := np.isfinite(fits.p0.sum(axis=1) + fits.z)).all():
        name = curve.unit_name(fits.unit[np.argmin(fitted)])
        raise FitError(f"without {name} the curve has no fit, so the jackknife has no answer")
    from_z = curve.moved_by_z()

    def production(own: np.ndarray, shares: FloatArray, refits: pd.DataFrame) -> Estimate:
        left_out, stratum = refits.p0.to_numpy(), refits.stratum.to_numpy()
        estimate = jackknife(curve.p0[own] @ shares, left_out, stratum, log=True)
        if block is not None and estimate.df:
            # Other strata's or surveys' blocks move this P₀ only through Z.
            its = refits.stratum[
                refits.index.isin(block[curve.tow[np.isin(curve.rows.group, own)]])
            ]
            estimate = replace(estimate, df=min(estimate.df, max(len(its) - its.nunique(), 1)))
        return estimate.widened((from_z[own] @ shares) ** 2)

    def without(own: np.ndarray, shares: FloatArray) -> pd.DataFrame:
        columns = {"p0": fits.p0[:, own] @ shares, "z": fits.z, "stratum": fits.group}
        return pd.DataFrame(columns, fits.unit)

    z = curve.given_z or jackknife(curve.z, fits.z, fits.group, log=False)
    results = []
    for samples, own, tows in places(curve.surveys):
        refits = without(own, samples.shares)
        p0 = production(own, samples.shares, refits)
        inside = p0.scaled(1 / samples.area_fraction)
        if samples.edge_was_found:
            refits = _with_moving_edge(
                refits, samples, tows if block is None else block[tows], curve, own[0]
            )
            p0 = production(own, samples.shares, refits)
        if curve.given_z is None:
            moves = p0.value * np.log(refits.p0) if refits.p0.all() else refits.p0
            parts = (
                deviations(np.asarray(x), refits.stratum.to_numpy()) for x in (moves, refits.z)
            )
            covariance = np.dot(*parts)
        else:
            covariance = from_z[own] @ samples.shares * z.se
        whole, several = np.ones(1), own if own.size > 1 else own[:0]
        each = [production(one, whole, without(one, whole)) for one in several[:, None]]
        strata = _named(samples, each)
        results.append(
            EggProduction(
                p0, inside, z, float(covariance), curve.model, "jackknife", strata, refits
            )
        )
    return results


def _with_moving_edge(
    refits: pd.DataFrame, samples: EggSamples, unit: np.ndarray, curve: Curve, group: int
) -> pd.DataFrame:
    """Leave out the units of stratum 0 as well, and let each unit take its area with it."""
    units, of_tow = np.unique(unit, return_inverse=True)
    area, share = np.bincount(of_tow, samples.station_weight), samples.area_fraction
    inside = np.bincount(of_tow, samples.station_weight * samples.in_stratum1)
    stratum = next(iter(refits.stratum[refits.index.isin(units)]), group)
    unmoved = {"p0": share * curve.p0[group], "z": curve.z, "stratum": stratum}
    refits = pd.concat([refits, pd.DataFrame(unmoved, np.setdiff1d(units, refits.index))])
    refits.loc[units, "p0"] *= (inside.sum() - inside) / (area.sum() - area) / share
    return refits


def by_bootstrap(curve: Curve, replicates: int, rng: np.random.Generator) -> list[EggProduction]:
    """Resample the stations, or their blocks."""
    numbers, shares, drawn_p0, drawn_z = _fit.resamples(curve, replicates, rng)
    results = []
    for samples, own, _ in places(curve.surveys):
        value = float(samples.shares / samples.area_fraction @ curve.p0[own])
        total = np.sum(shares[:, own] * drawn_p0[:, own], axis=1)
        each = drawn_p0[:, own].var(axis=0, ddof=1)
        refits = pd.DataFrame(
            {"p0": total, "stratum1_p0": total / shares[:, own].sum(axis=1), "z": drawn_z}, numbers
        )
        results.append(
            EggProduction(
                Estimate(samples.area_fraction * value, refits.p0.var()),
                Estimate(value, refits.stratum1_p0.var()),
                curve.given_z or Estimate(curve.z, refits.z.var()),
                float(refits.p0.cov(refits.z)),
                curve.model,
                "bootstrap",
                _named(samples, list(map(Estimate, curve.p0[own], each))),
                refits,
            )
        )
    return results


def with_development_error(
    curve: Curve, fits: list[EggProduction], rng: np.random.Generator
) -> list[EggProduction]:
    """Add the error of the development table, measured by refitting with it slower and faster."""
    if not all(samples.retimed for samples in curve.surveys):
        return fits
    slower, faster = (
        _fit.fit_curve([x.retimed[i] for x in curve.surveys], curve.model, curve.given_z)
        for i in (0, 1)
    )

    def response(slow: float, fast: float) -> float:
        return float(np.copysign(np.sqrt((slow**2 + fast**2) / 2), slow - fast))

    def log_response(own: np.ndarray, shares: FloatArray) -> float:
        slow, fast, now = (x.p0[own] @ shares for x in (slower, faster, curve))
        return response(np.log(slow / now), np.log(fast / now)) if slow * fast * now else 0.0

    def widened(p0: Estimate, log_change: float) -> Estimate:
        return p0.widened((p0.value * log_change) ** 2)

    in_z, results = response(slower.z - curve.z, faster.z - curve.z), []
    for (samples, own, _), fit in zip(places(curve.surveys), fits, strict=True):
        in_p0, refits = log_response(own, samples.shares), fit.refits
        if fit.variance == "bootstrap" and refits is not None:
            error = rng.normal(size=len(refits))
            refits = refits.mul(np.exp(in_p0 * error), axis=0).assign(z=refits.z + in_z * error)
        strata = {
            name: widened(p0, log_response(own[[i]], np.ones(1)))
            for i, (name, p0) in enumerate(fit.strata.items())
        }
        results.append(
            replace(
                fit,
                p0=widened(fit.p0, in_p0),
                stratum1_p0=widened(fit.stratum1_p0, in_p0),
                z=fit.z.widened(in_z**2),
                covariance=fit.covariance + fit.p0.value * in_p0 * in_z,
                strata=strata,
                refits=refits,
                development_response=(in_p0, in_z),
            )
        )
    return results


def _named(samples: EggSamples, each: list[Estimate]) -> dict[str, Estimate]:
    return dict(zip(samples.stratum_names, each, strict=True)) if len(each) > 1 else {}
