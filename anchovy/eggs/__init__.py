"""From the eggs in a net to the eggs spawned in a day."""

from anchovy.eggs._preparation import prepare_eggs
from anchovy.eggs.ageing import egg_age_days, nightly_cohorts, stage_ages
from anchovy.eggs.development import Development, prepare_development
from anchovy.eggs.diagnostics import binned_means, influential_tows
from anchovy.eggs.production import bootstrap_eggs, egg_production
from anchovy.eggs.result import EggModel, EggProduction, EggVariance
from anchovy.eggs.samples import EggSamples
from anchovy.eggs.series import EggSeries, egg_series
from anchovy.eggs.strata import (
    StratumVariance,
    post_stratify,
    station_weights,
    stratified_production,
)
from anchovy.eggs.tows import merge_stages

__all__ = [
    "Development",
    "EggModel",
    "EggProduction",
    "EggSamples",
    "EggSeries",
    "EggVariance",
    "StratumVariance",
    "binned_means",
    "bootstrap_eggs",
    "egg_age_days",
    "egg_production",
    "egg_series",
    "influential_tows",
    "merge_stages",
    "nightly_cohorts",
    "post_stratify",
    "prepare_development",
    "prepare_eggs",
    "stage_ages",
    "station_weights",
    "stratified_production",
]
