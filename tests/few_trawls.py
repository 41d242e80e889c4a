"""How often the biomass interval holds a simulated truth, as the trawls become few."""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from anchovy import Estimate, adult_parameters
from anchovy.adults import prepare_adults
from anchovy.errors import AnchovyWarning, FitError
from anchovy.simulate import simulate_adults
from anchovy.studies.survey1982 import adult_truth
from anchovy.survey import biomass_replicates, gather_factors

P0, P0_CV, AREA_M2 = 100, 0.1, 1e11


def coverage(trawls, surveys, *, bootstrap=False):
    """The adults are as in 1982. P₀ is log-normal with a known CV, so any miss is the trawls'."""
    truth = replace(adult_truth(), trawls=trawls)
    eggs_per_g = truth.sex_ratio * truth.fecundity * truth.spawning_fraction / truth.weight_g
    true_t = P0 * AREA_M2 / eggs_per_g / 1e6
    rows = []
    for survey in range(surveys):
        rng = np.random.default_rng([trawls, survey])
        p0 = P0 * rng.lognormal(0, P0_CV)
        with warnings.catch_warnings(action="ignore", category=AnchovyWarning):
            fish = prepare_adults(simulate_adults(truth, rng))
            eggs = Estimate(p0, (p0 * P0_CV) ** 2)
            factors = gather_factors(eggs, adult_parameters(fish), AREA_M2, None)
            biomass = factors.biomass()
            intervals = {
                "own df": biomass.lognormal_interval(),
                "known": Estimate(biomass.value, biomass.variance).lognormal_interval(),
            }
            if bootstrap:
                draws = pd.DataFrame({"p0": p0 * rng.lognormal(0, P0_CV, 500)})
                with suppress(FitError):  # too many resamples had no spawning female
                    draws = biomass_replicates(draws, fish, factors, False, 500, rng)
                    intervals["bootstrap"] = draws.biomass_t.quantile([0.025, 0.975])
        rows.append({name: float(low <= true_t <= high) for name, (low, high) in intervals.items()})
    return pd.DataFrame(rows)
