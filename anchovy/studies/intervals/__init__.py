"""Which 95% intervals for P₀, Z and biomass cover the truth? A study over simulated surveys.

``python -m anchovy.studies.intervals`` runs all of it and rewrites ``data/interval_study``.
"""

import hashlib
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from anchovy.adults import AdultSamples, adult_parameters, prepare_adults
from anchovy.biomass import biomass_from_draws
from anchovy.checks import FloatArray
from anchovy.eggs import egg_production
from anchovy.errors import AnchovyWarning, FitError
from anchovy.papers import data_path
from anchovy.simulate import simulate_adults
from anchovy.studies.seas import EggSurvey, seas, settings
from anchovy.studies.survey1982 import adult_truth
from anchovy.survey import bootstrap_survey, survey_biomass

if TYPE_CHECKING:
    from anchovy.bayes import Posterior, Sampler

__all__ = ["fingerprint", "run_study", "settings", "simulate_results"]

SURVEYS = 200
SEED = 1983

_QUANTITIES = ("p0", "z", "biomass_t")
_ADULTS = ("weight", "sex_ratio", "fecundity", "spawning_fraction")
# Name: model, variance, form of equation 5, and whether the interval is symmetric.
_DELTA_METHODS: dict[str, tuple[Any, Any, Any, bool]] = {
    "paper's delta": ("nls", "model", "printed", True),
    "textbook delta": ("nls", "model", "textbook", True),
    "textbook delta, log-normal": ("nls", "model", "textbook", False),
    "clustered delta, log-normal": ("nls", "cluster", "textbook", False),
    "density, clustered": ("density", "cluster", "textbook", False),
}
_BOOTSTRAPS: dict[str, Any] = {"bootstrap": "nls", "density, bootstrap": "density"}
_TRUE_PRIOR = "posterior, prior at the true Z"
# A fit that fails its checks is run again with the next settings: draws, tuning, acceptance.
_EFFORT = [(1000, 300, 0.85), (2500, 600, 0.95), (6000, 1000, 0.99)]

#: A method, and (estimate, standard error, low, high) for each quantity; None if it failed.
Outcome = tuple[str, dict[str, tuple[float, ...]] | None]


def simulate_results(
    surveys: int,
    seed: int,
    samplers: "tuple[Sampler, Sampler] | None" = None,
    *,
    names: Sequence[str] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Simulate ``surveys`` surveys in each sea: a row for each survey, method and quantity.

    ``samplers`` are compiled egg and adult models; without them no posterior is fitted. A method
    that fails on a survey has NaN there. The seas share their trawl surveys, which are as in 1982.
    """
    adults, draw_eggs = adult_truth(), seas()
    rows: list[tuple] = []
    true_adults = dict(
        zip(
            _ADULTS,
            (adults.weight_g, adults.sex_ratio, adults.fecundity, adults.spawning_fraction),
            strict=True,
        )
    )
    # A negative Z is an outcome to count, and a poor chain is run again.
    with warnings.catch_warnings(action="ignore", category=AnchovyWarning):
        for number in tqdm(range(surveys), "Surveys", disable=not progress):
            rng = np.random.default_rng([seed, len(draw_eggs), number])
            fish = prepare_adults(simulate_adults(adults, rng))
            fish_fit = samplers and _adult_fit(fish, samplers[1], rng)
            for index, (name, draw) in enumerate(draw_eggs.items()):
                if names is not None and name not in names:
                    continue
                rng = np.random.default_rng([seed, index, number])
                eggs = draw(rng)
                biomass_t = biomass_from_draws(p0=eggs.p0, area=eggs.area_m2, **true_adults)
                truth = {"p0": eggs.p0, "z": eggs.z, "biomass_t": biomass_t}
                outcomes = list(_classical(eggs, fish, rng))
                if samplers:
                    outcomes += _bayesian(eggs, fish_fit, samplers[0], rng, name.startswith("few"))
                rows += [
                    (
                        index,
                        name,
                        number,
                        x,
                        truth[x],
                        method,
                        *(found[x] if found else [np.nan] * 4),
                    )
                    for method, found in outcomes
                    for x in _QUANTITIES
                ]
    columns = ["setting", "survey", "quantity", "truth", "method", "estimate", "se", "low", "high"]
    return pd.DataFrame([row[1:] for row in sorted(rows, key=lambda row: row[0])], columns=columns)


def run_study(
    surveys: int,
    seed: int,
    samplers: "tuple[Sampler, Sampler] | None" = None,
    *,
    progress: bool = False,
) -> pd.DataFrame:
    """Part of :func:`simulate_results`: biomass in three seas, by six of the methods."""
    samplers, names = samplers or compiled_samplers(), list(settings())
    return biomass_only(simulate_results(surveys, seed, samplers, names=names, progress=progress))


def biomass_only(results: pd.DataFrame) -> pd.DataFrame:
    """The rows and columns of :func:`run_study`."""
    kept = (results.quantity == "biomass_t") & results.setting.isin(list(settings()))
    kept &= ~results.method.str.startswith(("density", _TRUE_PRIOR))
    return results[kept].drop(columns="quantity").reset_index(drop=True)


def fingerprint() -> str:
    """A hash of the classical intervals of one survey in each sea, as computed now."""
    return hashlib.sha256(
        simulate_results(1, SEED).to_csv(float_format="%.4g").encode()
    ).hexdigest()


def compiled_samplers() -> "tuple[Sampler, Sampler]":
    """The egg model and the adult model."""
    from anchovy.bayes.surveys import adult_sampler, egg_sampler

    rng = np.random.default_rng(SEED)
    eggs, fish = seas()["as 1982"](rng).samples, prepare_adults(simulate_adults(adult_truth(), rng))
    return egg_sampler(eggs), adult_sampler(fish)


def _classical(eggs: EggSurvey, fish: AdultSamples, rng: np.random.Generator) -> Iterator[Outcome]:
    adults, points = adult_parameters(fish), {}
    for method, (model, variance, form, symmetric) in _DELTA_METHODS.items():
        try:
            fit = egg_production(eggs.samples, model, variance, stratum_variance=form)
        except FitError:
            yield method, None
            continue
        points[model] = {
            "p0": fit.p0,
            "z": fit.z,
            "biomass_t": survey_biomass(fit, adults, eggs.area_m2),
        }
        yield (
            method,
            {
                name: (
                    x.value,
                    x.se,
                    *(x.normal_interval() if symmetric or name == "z" else x.lognormal_interval()),
                )
                for name, x in points[model].items()
            },
        )
    for method, model in _BOOTSTRAPS.items():
        try:
            draws = bootstrap_survey(eggs.samples, fish, eggs.area_m2, model, seed=rng)
        except FitError:
            yield method, None
        else:
            yield (
                method,
                {
                    name: (x.value, *_spread(draws[name]))
                    for name, x in points.get(model, {}).items()
                },
            )


def _bayesian(
    eggs: EggSurvey,
    fish: "Posterior | None",
    sampler: "Sampler",
    rng: np.random.Generator,
    both_priors: bool,
) -> Iterator[Outcome]:
    from anchovy.bayes import egg_data, with_priors

    priors: dict[str, dict] = {"posterior": {}} | (
        {_TRUE_PRIOR: with_priors(z=(eggs.z, 1.0))} if both_priors else {}
    )
    for method, prior in priors.items():
        fit = _sound_fit(sampler, egg_data(eggs.samples) | prior, rng)
        if fit is None or fish is None:
            yield method, None
            continue
        adults = {name: np.resize(fish[name], fit["p0"].size) for name in _ADULTS}
        biomass_t = biomass_from_draws(p0=fit["p0"], area=eggs.area_m2, **adults)
        draws = {"p0": fit["p0"], "z": fit["z"], "biomass_t": biomass_t}
        yield method, {name: (np.median(x), *_spread(x)) for name, x in draws.items()}


def _adult_fit(
    fish: AdultSamples, sampler: "Sampler", rng: np.random.Generator
) -> "Posterior | None":
    from anchovy.bayes import adult_data

    return _sound_fit(sampler, adult_data(fish), rng)


def _sound_fit(
    sampler: "Sampler", data: dict[str, np.ndarray], rng: np.random.Generator
) -> "Posterior | None":
    for draws, tune, target_accept in _EFFORT:
        seed = int(rng.integers(2**32))
        fit = sampler.sample(
            seed,
            data,
            draws=draws,
            tune=tune,
            chains=2,
            target_accept=target_accept,
            progress=False,
        )
        if not fit.problems:
            return fit
    return None


def _spread(draws: FloatArray) -> tuple[float, ...]:
    return float(np.std(draws, ddof=1)), *np.quantile(draws, [0.025, 0.975])


if __name__ == "__main__":
    study = simulate_results(SURVEYS, SEED, compiled_samplers(), progress=True)
    # Released notebooks read the second file.
    for table, file in [(study, "simulated_results"), (biomass_only(study), "simulated_intervals")]:
        table.to_csv(data_path("interval_study") / f"{file}.csv", index=False, float_format="%.5g")
