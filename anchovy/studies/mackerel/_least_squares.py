"""Why least squares goes astray on the mackerel: refits with each suspected cause taken away."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import optimize

from anchovy.eggs import Development, EggSamples, prepare_eggs, stage_ages
from anchovy.eggs._fit import Curve, fit_curve

_Z_GRID = np.geomspace(0.01, 300, 400)
_SHUFFLES = 10


def best_curve(samples: EggSamples) -> Curve | None:
    """The least sum of squares at any Z, or None if it levels off as Z grows without limit.

    ``egg_production`` stops at the optimum nearest to the density fit, which may be a poorer one.
    """
    shapes = samples.survivors(_Z_GRID[:, None])
    explained = (shapes @ (samples.eggs / samples.sampled_area_m2)) ** 2 / (shapes**2).sum(axis=1)
    curve = replace(fit_curve([samples], "density", None), model="nls")
    p0, z = curve.refit(curve.weight[None], _Z_GRID[[explained.argmax()]])
    return replace(curve, p0=p0[0], z=float(z[0])) if np.isfinite(z[0]) else None


def refits(tows: pd.DataFrame, development: Development, seed: int) -> pd.DataFrame:
    """Least squares' P₀ over the density fit's, for each survey and change. No fit is infinite."""
    results = []
    for survey, rows in tows.groupby("survey"):
        rng = np.random.default_rng([seed, *str(survey).encode()])
        for change, run, changed in _changes(rows, development, rng):
            stages = stage_ages(changed, development)
            samples = prepare_eggs(_at_middle_ages(stages) if "middle" in change else stages)
            best, density = best_curve(samples), fit_curve([samples], "density", None)
            results.append((survey, change, run, best.p0[0] / density.p0[0] if best else np.inf))
    return pd.DataFrame(results, columns=["survey", "change", "run", "ratio"])


def _changes(
    rows: pd.DataFrame, development: Development, rng: np.random.Generator
) -> Iterator[tuple[str, int, pd.DataFrame]]:
    young = rows.stage_1 * rows.depth_m / (rows.volume_m3 * rows.fraction_sorted)
    yield "none", 0, rows
    yield "empty tows left out", 0, rows[rows.filter(like="stage_").any(axis=1)]
    yield "no trend with temperature", 0, _without_trend(rows, development)
    yield "richest tow left out", 0, rows.drop(young.nlargest(1).index)
    yield "three richest left out", 0, rows.drop(young.nlargest(3).index)
    for run in range(_SHUFFLES):
        yield (
            "temperatures shuffled",
            run,
            rows.assign(temperature_c=rng.permutation(rows.temperature_c)),
        )
    even = rows.assign(temperature_c=rows.temperature_c.mean())
    yield "one temperature", 0, even
    yield "middle ages", 0, rows
    yield "middle ages, one temperature", 0, even


def _without_trend(rows: pd.DataFrame, development: Development) -> pd.DataFrame:
    """Scale each catch by exp(−b T), so that the eggs are spawned at the tows' mean temperature."""
    samples = prepare_eggs(rows, development=development)
    survivors = samples.survivors(fit_curve([samples], "density", None).z)
    eggs_m2 = np.bincount(samples.station, samples.eggs / samples.sampled_area_m2)
    production = eggs_m2 / np.bincount(samples.station, survivors)
    warmer_c = (rows.temperature_c - rows.temperature_c.mean()).to_numpy()
    slope = optimize.brentq(lambda b: production * np.exp(-b * warmer_c) @ warmer_c, -10, 10)
    return rows.assign(volume_m3=rows.volume_m3 * np.exp(slope * warmer_c))


def _at_middle_ages(stages: pd.DataFrame) -> pd.DataFrame:
    """Each stage as one point: its eggs per day of its length, at its middle age."""
    days = stages.max_age_days - stages.min_age_days
    return stages[["station", "eggs"]].assign(
        age_days=stages.min_age_days + days / 2, sampled_area_m2=stages.sampled_area_m2 * days
    )
