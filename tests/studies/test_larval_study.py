"""The studies of larvae: the stored results, and the estuary's real anchovy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from anchovy.papers import load_table
from anchovy.studies.larvae import bay, coverage


def test_the_error_ratio_is_that_of_statsmodels():
    rng = np.random.default_rng(0)
    lengths = np.arange(3.0, 9)
    counts = rng.poisson(rng.gamma(0.5, 10, (12, 6))) + 1
    visit, place = np.indices(counts.shape).reshape(2, -1).repeat(counts.ravel(), axis=1)
    model = sm.OLS(np.log(lengths[place]), np.ones(place.size))
    ratio = model.fit(cov_type="cluster", cov_kwds={"groups": visit}).bse / model.fit().bse
    assert bay.error_ratio(counts, lengths) == pytest.approx(ratio[0])


def test_the_ratio_is_near_one_when_every_visit_has_the_same_mix():
    counts = np.random.default_rng(1).multinomial([200] * 30, np.ones(6) / 6, (400, 30))
    assert np.mean(bay.error_ratio(counts, np.arange(3.0, 9)) ** 2) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("tilt_sd", "class_sd", "low", "high"), [(0.5, 0, 0.9, 1.1), (0, 0.5, 2, 3)]
)
def test_only_classes_that_stray_alone_are_jagged(tilt_sd, class_sd, low, high):
    rng, lengths = np.random.default_rng(2), np.arange(3.0, 11)
    tilts = np.outer(rng.normal(0, tilt_sd, 300), np.log(lengths))
    mixes = np.exp(tilts + rng.normal(0, class_sd, tilts.shape))
    counts = rng.multinomial(200, mixes / mixes.sum(axis=1, keepdims=True))
    assert bay.error_ratio(counts, lengths) > 2
    assert low < bay._jagged_ratio(counts, lengths) < high


@pytest.mark.slow
def test_the_stored_ratios_are_those_of_the_records(records):
    lengths, tows = (
        pd.read_csv(records(f"bay_anchovy_larvae/{x}.csv")) for x in ("lengths", "tows")
    )
    fresh, stored = bay.compare(lengths.merge(tows), replicates=2), load_table("larvae", "bay")
    assert fresh.fish.tolist() == stored.fish.tolist()
    assert fresh.ratio.to_numpy() == pytest.approx(stored.ratio, rel=1e-3)
    np.testing.assert_allclose(fresh.jagged, stored.jagged, rtol=1e-3)


@pytest.mark.slow
def test_the_stored_study_is_near_a_fresh_run():
    surveys, keys = 10, ["beta", "live_cv", "class_variance", "method"]
    fresh = coverage.study(surveys, posteriors=0).set_index(keys)
    stored = load_table("larvae", "simulated_coverage").set_index(keys).loc[fresh.index]
    assert (abs(fresh.bias - stored.bias) < 4 * stored.actual_sd / np.sqrt(surveys)).all()
