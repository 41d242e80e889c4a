"""Which 95% interval for biomass covers the truth? A study over simulated surveys.

``python -m anchovy.studies.intervals`` runs all of it and rewrites ``data/interval_study``.
"""

import hashlib
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from tqdm import tqdm

from anchovy.adults import AdultSamples, adult_parameters, prepare_adults
from anchovy.bayes import (
    Posterior,
    Sampler,
    adult_data,
    adult_model,
    egg_data,
    egg_model,
    posterior_biomass,
)
from anchovy.eggs import EggSamples, egg_production, prepare_eggs
from anchovy.errors import AnchovyWarning, FitError
from anchovy.papers import data_path
from anchovy.simulate import EggTruth
from anchovy.studies import survey1982
from anchovy.survey import bootstrap_survey, survey_biomass

__all__ = ["fingerprint", "run_study", "settings"]

SURVEYS = 200
SEED = 1983

# Name: variance of the egg fit, form of equation 5, and whether the interval is symmetric.
_DELTA_METHODS = {
    "paper's delta": ("model", "printed", True),
    "textbook delta": ("model", "textbook", True),
    "textbook delta, log-normal": ("model", "textbook", False),
    "clustered delta, log-normal": ("cluster", "textbook", False),
}
# A fit that fails its checks is run again with the next settings: draws, tuning, acceptance.
_EFFORT = [(1000, 300, 0.85), (2500, 600, 0.95), (6000, 1000, 0.99)]


def settings() -> dict[str, tuple[pd.DataFrame, EggTruth]]:
    """The stations and the eggs of each setting. The trawl survey is always as in 1982."""
    stations, eggs = survey1982.station_grid(), survey1982.egg_truth()
    few = stations[stations.offshore % 8 == 0]
    return {
        "as 1982": (stations, eggs),
        "few stations": (few.assign(area_m2=8 * few.area_m2), eggs),
        "log-normal patches": (stations, replace(eggs, patchiness="lognormal")),
    }


def run_study(
    surveys: int,
    seed: int,
    samplers: tuple[Sampler, Sampler] | None = None,
    *,
    progress: bool = False,
) -> pd.DataFrame:
    """Simulate ``surveys`` surveys in each setting: a row for each survey and method, in tonnes.

    A method that fails on a survey has NaN there. ``samplers`` are compiled egg and adult models.
    """
    adults = survey1982.adult_truth()
    rows = []
    for index, (setting, (stations, eggs)) in enumerate(settings().items()):
        for number in tqdm(range(surveys), setting, disable=not progress):
            rng = np.random.default_rng([seed, index, number])
            survey = survey1982.simulate_survey(rng, stations=stations, eggs=eggs, adults=adults)
            samples = prepare_eggs(survey.eggs), prepare_adults(survey.adults)
            samplers = samplers or (
                Sampler(egg_model(samples[0])),
                Sampler(adult_model(samples[1])),
            )
            with warnings.catch_warnings():
                # A negative Z is an outcome to count, and a poor chain is run again.
                warnings.simplefilter("ignore", AnchovyWarning)
                results = [
                    *_classical(*samples, survey.area_m2, rng),
                    _bayesian(*samples, survey.area_m2, samplers, rng),
                ]
            rows += [(setting, number, survey.truth["biomass_t"], *result) for result in results]
    columns = ["setting", "survey", "truth", "method", "estimate", "se", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def fingerprint() -> str:
    """A hash of the classical intervals of one survey in each setting, as computed now."""
    results = []
    for stations, eggs in settings().values():
        rng = np.random.default_rng(SEED)
        survey = survey1982.simulate_survey(rng, stations=stations, eggs=eggs)
        samples = prepare_eggs(survey.eggs), prepare_adults(survey.adults)
        with warnings.catch_warnings(action="ignore", category=AnchovyWarning):
            results += [row[1:] for row in _classical(*samples, survey.area_m2, rng)]
    return hashlib.sha256(np.round(results).tobytes()).hexdigest()


def _classical(
    eggs: EggSamples, adults: AdultSamples, area_m2: float, rng: np.random.Generator
) -> Iterator[tuple]:
    parameters = adult_parameters(adults)
    estimate = np.nan
    for method, (variance, form, symmetric) in _DELTA_METHODS.items():
        try:
            production = egg_production(eggs, "nls", variance, stratum_variance=form)  # type: ignore[arg-type]
        except FitError:
            yield method, *[np.nan] * 4
            continue
        biomass = survey_biomass(production, parameters, area_m2)
        estimate = biomass.value
        interval = biomass.normal_interval() if symmetric else biomass.lognormal_interval()
        yield method, estimate, biomass.se, *interval
    try:
        draws = bootstrap_survey(eggs, adults, area_m2, seed=rng).biomass_t
        yield "bootstrap", estimate, draws.std(), *draws.quantile([0.025, 0.975])
    except FitError:
        yield "bootstrap", estimate, *[np.nan] * 3


def _bayesian(
    eggs: EggSamples,
    adults: AdultSamples,
    area_m2: float,
    samplers: tuple[Sampler, Sampler],
    rng: np.random.Generator,
) -> tuple:
    for draws, tune, target_accept in _EFFORT:
        fits: list[Posterior] = [
            sampler.sample(
                int(rng.integers(2**32)),
                data,
                draws=draws,
                tune=tune,
                chains=2,
                target_accept=target_accept,
            )
            for sampler, data in zip(samplers, (egg_data(eggs), adult_data(adults)), strict=True)
        ]
        posterior = posterior_biomass(fits[0], fits[1], area_m2)
        if not posterior.problems:
            return "posterior", *posterior.summary(["biomass_t"]).iloc[0][
                ["median", "sd", "low", "high"]
            ]
    return "posterior", *[np.nan] * 4


if __name__ == "__main__":
    path = data_path("interval_study", "simulated_intervals.csv")
    run_study(SURVEYS, SEED, progress=True).to_csv(path, index=False, float_format="%.0f")
