"""The stored study must be what today's code computes. If it is not, run `make study`."""

import numpy as np
import pandas as pd
import pytest

from anchovy.adults import prepare_adults
from anchovy.bayes import Sampler, adult_model, egg_data, egg_model, with_priors
from anchovy.bayes.sampling import MIN_ESS
from anchovy.eggs import prepare_eggs
from anchovy.papers import load_table
from anchovy.stats import summarise
from anchovy.studies import intervals as interval_study

STORED = load_table("interval_study", "simulated_intervals").set_index(
    ["setting", "survey", "method"]
)


@pytest.fixture(scope="module")
def samplers(survey):
    eggs, adults = prepare_eggs(survey.eggs), prepare_adults(survey.adults)
    return Sampler(egg_model(eggs)), Sampler(adult_model(adults))


def changed_methods(surveys, samplers):
    """The methods whose first stored rows are not what the code gives now."""
    fresh = interval_study.run_study(surveys, interval_study.SEED, samplers)
    fresh = fresh.set_index(STORED.index.names)
    stored = STORED.loc[fresh.index]
    is_posterior = fresh.index.get_level_values("method") == "posterior"
    # The file holds whole tonnes.
    same = np.isclose(fresh, stored, rtol=0, atol=1, equal_nan=True).all(axis=1)
    changed = set(fresh.index[~same & ~is_posterior].get_level_values("method"))

    # Another processor gives other draws. So each quantile may move by its Monte Carlo error,
    # which for a near-normal log biomass is 1.25 (median) or 2.67 (limits) SDs over √ESS.
    before, after = (
        np.log(x.loc[is_posterior, ["estimate", "low", "high"]]) for x in (stored, fresh)
    )
    sd = (before.high - before.low) / (2 * 1.96)
    moves = (after - before).div(sd, axis=0) / np.array([1.25, 2.67, 2.67]) * np.sqrt(MIN_ESS / 2)
    if not ((moves.abs() < 4).all(axis=None) and (moves.sum().abs() < 4 * len(moves) ** 0.5).all()):
        changed.add("posterior")
    return changed


def test_the_stored_study_is_whole():
    sizes = STORED.groupby(["setting", "method"]).size()
    assert len(sizes) == 18 and (sizes == interval_study.SURVEYS).all()


def test_stored_rows_of_every_method_can_be_recomputed(samplers):
    assert changed_methods(2, samplers) == set(), "the study's results have changed: `make study`"


def test_a_changed_result_is_noticed(samplers, monkeypatch):
    before = interval_study.fingerprint()
    monkeypatch.setitem(
        interval_study._DELTA_METHODS, "textbook delta", ("cluster", "textbook", True)
    )
    prior = with_priors(z=(0.5, 0.5))
    monkeypatch.setattr(interval_study, "egg_data", lambda eggs: egg_data(eggs) | prior)
    assert changed_methods(1, samplers) == {"textbook delta", "posterior"}
    assert interval_study.fingerprint() != before


def test_coverage_counts_a_failed_fit_as_a_miss():
    results = pd.DataFrame(
        {
            "estimate": [100, 130, 70, np.nan],
            "low": [80, 110, 50, np.nan],
            "high": [120, 150, 105, np.nan],
        }
    ).assign(setting="s", method="m", truth=100, se=10)
    row = summarise(results).iloc[0]
    assert (row.coverage, row.coverage_se, row.failed, row.too_high) == (0.5, 0.25, 1, 0.25)
    assert (row.bias, row.median_width) == pytest.approx((0, 0.4))
