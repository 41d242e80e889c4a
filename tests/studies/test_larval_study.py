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


def test_the_stored_ratios_are_those_of_the_records(records):
    lengths, tows = (
        pd.read_csv(records(f"bay_anchovy_larvae/{x}.csv")) for x in ("lengths", "tows")
    )
    fresh, stored = bay.compare(lengths.merge(tows), replicates=2), load_table("larvae", "bay")
    assert fresh.fish.tolist() == stored.fish.tolist()
    assert fresh.ratio.to_numpy() == pytest.approx(stored.ratio, rel=1e-3)


@pytest.mark.slow
def test_the_stored_study_is_near_a_fresh_run():
    surveys, keys = 10, ["beta", "live_cv", "class_variance", "method"]
    fresh = coverage.study(surveys, posteriors=0).set_index(keys)
    stored = load_table("larvae", "simulated_coverage").set_index(keys).loc[fresh.index]
    assert (abs(fresh.bias - stored.bias) < 4 * stored.actual_sd / np.sqrt(surveys)).all()
