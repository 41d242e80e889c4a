"""From eggs or larvae to tonnes of fish, and from tonnes to a catch."""

from anchovy.biomass.daily import (
    biomass_from_draws,
    daily_fecundity,
    direct_biomass,
    misclassification_factor,
    spawning_biomass,
)
from anchovy.biomass.harvest import gulland_yield, threshold_quota
from anchovy.biomass.larval_index import Calibration, fit_calibration, mesh_corrected
from anchovy.biomass.seasonal import (
    Cruise,
    Period,
    days_represented,
    incubation_days,
    mortality_correction,
    normal_fraction,
    saville_production,
    seasonal_biomass,
    sette_ahlstrom_production,
    simpson_production,
)

__all__ = [
    "Calibration",
    "Cruise",
    "Period",
    "biomass_from_draws",
    "daily_fecundity",
    "days_represented",
    "direct_biomass",
    "fit_calibration",
    "gulland_yield",
    "incubation_days",
    "mesh_corrected",
    "misclassification_factor",
    "mortality_correction",
    "normal_fraction",
    "saville_production",
    "seasonal_biomass",
    "sette_ahlstrom_production",
    "simpson_production",
    "spawning_biomass",
    "threshold_quota",
]
