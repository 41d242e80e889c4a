"""The book's main posteriors, stored so that one table can gather them without compiling again.

``python -m anchovy.studies.posteriors`` rewrites them. The chapters that fit these models check
their own draws against the stored ones, so a stale table stops the build.
"""

import numpy as np
import pandas as pd

from anchovy.adults import prepare_adults
from anchovy.bayes import (
    Sampler,
    adult_model,
    egg_larva_model,
    egg_model,
    parker_model,
    posterior_biomass,
    production_model,
    summary_data,
    summary_model,
)
from anchovy.bayes.sampling import MIN_ESS
from anchovy.checks import FloatArray
from anchovy.eggs import prepare_eggs
from anchovy.errors import FitError
from anchovy.papers import Printed, data_path, load_table, parker1980, picquelle1983
from anchovy.papers.picquelle1983.joint import joint_inputs
from anchovy.studies.survey1982 import simulate_survey

_LEVELS = {"median": 0.5, "low": 0.025, "high": 0.975}


def monte_carlo_moves(before: FloatArray, after: FloatArray) -> FloatArray:
    """How far a median and its 95% limits (the last axis) moved, in Monte Carlo standard errors.

    For a near-normal logarithm, those errors are 1.25 and 2.67 SDs over √ESS. Both fits are taken
    to have the least ESS that passes.
    """
    sd = np.log(before[..., 2:] / before[..., 1:2]) / (2 * 1.96)
    return np.log(after / before) / (sd * np.array([1.25, 2.67, 2.67]) * np.sqrt(2 / MIN_ESS))


def check_stored(name: str, draws: FloatArray) -> None:
    """Raise unless the draws agree with the stored posterior."""
    stored = load_table("posteriors", "quantiles").set_index("name").loc[name].to_numpy()
    if not (
        np.abs(monte_carlo_moves(stored, np.quantile(draws, list(_LEVELS.values())))) < 4
    ).all():
        raise FitError(f"the stored posterior of {name} is out of date: run `make posteriors`")


def _draws() -> dict[str, FloatArray]:
    inputs = parker1980.model_inputs(Printed.load("parker1980"))
    draws = {"1978 biomass": Sampler(parker_model(**inputs)).sample(1, draws=4000)["biomass_t"]}

    v = Printed.load("picquelle1983")
    covariances = picquelle1983.covariances(v)
    sampler = Sampler(summary_model(picquelle1983.factors(v), covariances))
    for form in ("printed", "textbook"):
        data = summary_data(picquelle1983.factors(v, form), covariances)
        draws[f"1982 biomass, {form}"] = sampler.sample(6, data)["biomass_t"]

    inputs = joint_inputs(v)
    larvae = inputs["age_days"], inputs["production"], inputs["hatch_age_days"]
    for method in ("nls", "log"):
        model = production_model(*larvae, error="normal" if method == "nls" else "lognormal")
        fit = Sampler(model).sample(1, draws=4000)
        draws |= {f"{name}, {method}": fit[name] for name in ("beta", "p_h")}
    fit = Sampler(egg_larva_model(**inputs)).sample(6)
    draws |= {name: fit[name] for name in ("census_t", "census_over_egg_estimate")}

    survey = simulate_survey(1982)
    eggs = Sampler(egg_model(prepare_eggs(survey.eggs))).sample(10, draws=1000, tune=500)
    adults = Sampler(adult_model(prepare_adults(survey.adults))).sample(11, draws=1000)
    return draws | {
        "simulated biomass": posterior_biomass(eggs, adults, survey.area_m2)["biomass_t"]
    }


if __name__ == "__main__":
    rows = {name: np.quantile(x, list(_LEVELS.values())) for name, x in _draws().items()}
    table = pd.DataFrame.from_dict(rows, "index", columns=list(_LEVELS)).rename_axis("name")
    table.to_csv(data_path("posteriors") / "quantiles.csv", float_format="%.5g")
