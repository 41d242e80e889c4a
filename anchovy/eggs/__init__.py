"""From the eggs in a net to the eggs spawned in a day."""

from anchovy.eggs.production import (
    EggModel,
    EggProduction,
    EggVariance,
    bootstrap_eggs,
    egg_production,
)
from anchovy.eggs.samples import EggSamples, egg_age_days, prepare_eggs
from anchovy.eggs.strata import (
    StratumVariance,
    post_stratify,
    station_weights,
    stratified_production,
)

__all__ = [
    "EggModel",
    "EggProduction",
    "EggSamples",
    "EggVariance",
    "StratumVariance",
    "bootstrap_eggs",
    "egg_age_days",
    "egg_production",
    "post_stratify",
    "prepare_eggs",
    "station_weights",
    "stratified_production",
]
