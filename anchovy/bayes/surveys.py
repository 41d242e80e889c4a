"""The posteriors that ``--bayes`` gives: the right models for the input, fitted and joined."""

import math
from collections.abc import Mapping
from typing import Any

from tqdm import tqdm

from anchovy import checks
from anchovy._progress import show_progress
from anchovy.adults import AdultSamples
from anchovy.bayes.eggs import egg_data, egg_model, series_model
from anchovy.bayes.priors import with_priors
from anchovy.bayes.sampling import Posterior, Sampler
from anchovy.bayes.stations import adult_data, adult_model, joined_biomass
from anchovy.bayes.summaries import summary_model
from anchovy.eggs import EggSamples
from anchovy.stats import Estimate
from anchovy.survey import Factors

# Compiling takes longer than most fits, so each model of tows or trawls is compiled only once.
_compiled: dict[tuple, Sampler] = {}


def egg_sampler(samples: EggSamples) -> Sampler:
    """The egg model for these strata. It may hold another survey, so always pass ``egg_data``."""
    key = ("eggs", *samples.stratum_names) if len(samples.stratum_names) > 1 else ("eggs",)
    if key not in _compiled:
        _compiled[key] = Sampler(egg_model(samples))
    return _compiled[key]


def adult_sampler(samples: AdultSamples) -> Sampler:
    """The adult model. It may hold another survey, so always pass ``adult_data``."""
    if ("adults",) not in _compiled:
        _compiled["adults",] = Sampler(adult_model(samples))
    return _compiled["adults",]


def egg_posterior(
    samples: EggSamples, seed: int, draws: int, z: Estimate | None, progress: bool | None = None
) -> Posterior:
    """A supplied ``z`` becomes the prior of Z."""
    data = egg_data(samples) | _prior(z)
    return egg_sampler(samples).sample(seed, data, draws=draws, progress=progress)


def series_posteriors(
    surveys: Mapping[Any, EggSamples], seed: int, draws: int, z: Estimate | None, *, pool_z: bool
) -> dict[Any, Posterior]:
    """Each survey's posterior: by itself, or with its Z drawn from a shared distribution."""
    if pool_z:
        joint = Sampler(series_model(surveys)).sample(
            seed, draws=draws, tune=500, target_accept=0.9
        )
        kept = joint.draws.drop_dims("stratum")
        return {name: Posterior(kept.sel(survey=name), joint.divergences) for name in surveys}
    posteriors = {}
    for name, samples in tqdm(surveys.items(), "Surveys", disable=not show_progress(), leave=False):
        with checks.labelled(name):
            posteriors[name] = egg_posterior(samples, seed, draws, z, progress=False)
    return posteriors


def survey_posterior(
    eggs: Posterior | None,
    adults: AdultSamples | None,
    factors: Factors,
    seed: int,
    draws: int,
    *,
    adjust_day0: bool,
) -> Posterior:
    """The posterior of biomass.

    Adults that were sampled as in the paper have their own model. Any other factor that ``eggs``
    lacks enters as a summary does, by its estimate and its covariances.
    """
    fits = [] if eggs is None else [eggs]
    if adults is not None and adults.plain:
        data = adult_data(adults, adjust_day0=adjust_day0)
        fits.append(adult_sampler(adults).sample(seed + len(fits), data, draws=draws))
    sampled = {name for fit in fits for name in fit.draws}
    rest = {
        name: Estimate(estimate.value) if name in sampled else estimate
        for name, estimate in factors.estimates.items()
    }
    if not fits or any(estimate.variance for estimate in rest.values()):
        covariances = {x: value for x, value in factors.covariances.items() if not sampled & set(x)}
        sampler = Sampler(summary_model(rest, covariances))
        fits.append(sampler.sample(seed + len(fits), draws=draws))
    return joined_biomass(fits, {name: estimate.value for name, estimate in rest.items()})


def _prior(z: Estimate | None) -> dict[str, Any]:
    return with_priors(z=(z.value, math.sqrt(math.log1p(z.cv**2)))) if z else {}
