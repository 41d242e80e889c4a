"""The daily egg production method, from a survey's eggs and adults to its biomass."""

import numpy as np
import pandas as pd

from anchovy import _validate
from anchovy.adults import AdultParameters, AdultSamples, bootstrap_adults
from anchovy.biomass import biomass_from_draws, spawning_biomass
from anchovy.eggs import EggModel, EggProduction, EggSamples, bootstrap_eggs
from anchovy.stats import Estimate, ProductEstimate
from anchovy.stats.resampling import Seed

__all__ = ["bootstrap_survey", "survey_biomass"]


def survey_biomass(eggs: EggProduction, adults: AdultParameters, area_m2: float) -> ProductEstimate:
    """Spawning biomass in tonnes, with its delta-method variance and budget.

    ``area_m2`` is the area of the whole survey, stratum 0 included.
    """
    return spawning_biomass(p0=eggs.p0, area=Estimate(area_m2), **vars(adults))


def bootstrap_survey(
    eggs: EggSamples,
    adults: AdultSamples,
    area_m2: float,
    model: EggModel = "nls",
    *,
    z_per_day: Estimate | float | None = None,
    adjust_day0: bool = False,
    replicates: int = 1000,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Resample stations and trawls: a row for each replicate, with ``biomass_t`` and its factors.

    The options are those of :func:`anchovy.eggs.bootstrap_eggs` and
    :func:`anchovy.adults.bootstrap_adults`.
    """
    _validate.positive("area_m2", area_m2)
    rng = np.random.default_rng(seed)
    draws = bootstrap_eggs(eggs, model, z_per_day=z_per_day, replicates=replicates, seed=rng).join(
        bootstrap_adults(adults, adjust_day0=adjust_day0, replicates=replicates, seed=rng),
        how="inner",
    )
    factors = draws[["p0", "weight", "sex_ratio", "fecundity", "spawning_fraction"]]
    return draws.assign(biomass_t=biomass_from_draws(area=area_m2, **factors))
