"""The Bayesian fits of the mackerel surveys: each by itself, in halves, and all together."""

import numpy as np
import pandas as pd

from anchovy.bayes import Posterior, Sampler, egg_data, egg_model, series_model
from anchovy.eggs import EggSamples
from anchovy.studies.mackerel import results

_NAMES = ["p0", "z", "tow_variance", "night_variance"]


def posterior_fits(tows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each method, survey and variable; and the tally of the halves."""
    surveys = results.prepared(tows)
    sampler = Sampler(egg_model(next(iter(surveys.values()))))

    def fit(samples: EggSamples, seed: int, draws: int, chains: int) -> Posterior:
        data = egg_data(samples)
        return sampler.sample(
            seed, data, draws=draws, tune=400, chains=chains, target_accept=0.9, progress=False
        )

    rows = {
        ("posterior", name): _summary(fit(samples, results.SEED, 1000, 4), _NAMES)
        for name, samples in surveys.items()
    }
    compared = []
    for survey, pair in results.halves(tows, results.POSTERIOR_SPLITS):
        # Only a median and an SD are needed, so the chains are short.
        a, b = (fit(x, results.SEED + i, 400, 2)["p0"] for i, x in enumerate(pair))
        compared.append((survey, "posterior", np.median(a), a.std(), np.median(b), b.std()))

    joint = Sampler(series_model(surveys)).sample(
        results.SEED, draws=1000, tune=400, target_accept=0.85
    )
    rows["hierarchical", "all"] = _summary(joint, ["typical_z", "z_spread"])
    for name in surveys:
        own = Posterior(joint.draws[_NAMES].sel(survey=name), joint.divergences)
        rows["hierarchical", name] = _summary(own, _NAMES)
    return pd.concat(rows, names=["method", "survey"]).reset_index(), results.tally(compared)


def _summary(posterior: Posterior, names: list[str]) -> pd.DataFrame:
    """R-hat and the effective sample size are the worst of any variable in the fit."""
    checks = posterior.diagnostics
    return posterior.summary(names)[["median", "sd", "low", "high"]].assign(
        r_hat=checks.r_hat.max(),
        ess=checks[["ess_bulk", "ess_tail"]].min(axis=None),
        divergences=posterior.divergences,
    )
