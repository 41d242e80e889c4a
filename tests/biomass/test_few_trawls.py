"""The biomass interval allows for how few trawls gave the adults' variances."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from few_trawls import coverage
from scipy import stats

from anchovy import Estimate, adult_parameters
from anchovy.adults import bootstrap_adults, prepare_adults
from anchovy.errors import AnchovyWarning
from anchovy.simulate import simulate_adults
from anchovy.stats import delta_product
from anchovy.studies.survey1982 import adult_truth


def test_a_ratio_from_the_same_trawls_has_the_paired_t_interval():
    rows = pd.DataFrame(np.random.default_rng(1).lognormal(size=(6, 2)), columns=["a", "b"])
    a, b = (Estimate(x.mean(), x.var() / 6, df=5) for _, x in rows.items())
    ratio = delta_product({"a": a}, {"b": b}, {("a", "b"): rows.a.cov(rows.b) / 6})
    reach = stats.t.ppf(0.975, 5) * (rows.a / a.value - rows.b / b.value).sem()
    assert ratio.lognormal_interval() == pytest.approx(ratio.value * np.exp([-reach, reach]))


def test_independent_factors_have_welchs_degrees_of_freedom():
    rng = np.random.default_rng(2)
    x, y = rng.lognormal(size=6), rng.lognormal(size=15)
    a, b = (Estimate(v.mean(), stats.sem(v) ** 2, df=v.size - 1) for v in (x, y))
    welch = stats.ttest_ind(x / a.value, y / b.value, equal_var=False)
    assert delta_product({"a": a}, {"b": b}).df == pytest.approx(welch.df)


def test_few_trawls_have_few_degrees_of_freedom_and_a_doubtful_bootstrap():
    fish = simulate_adults(replace(adult_truth(), trawls=12), 1)
    assert 10 < adult_parameters(fish).spawning_fraction.df <= 11
    with pytest.warns(AnchovyWarning, match="fewer than 20 trawls"):
        bootstrap_adults(fish, replicates=100)


def test_unequal_subsamples_count_as_fewer_trawls_and_equal_means_are_doubted():
    trawls = pd.DataFrame({"trawl": list("abcd"), "females": [60, 20, 10, 10]})
    samples = prepare_adults(trawls.assign(spawning_fraction=0.1), partial=True)
    with pytest.warns(AnchovyWarning) as caught:
        assert adult_parameters(samples).spawning_fraction.df == pytest.approx(1 / 0.42 - 1)
    assert "same spawning_fraction" in str(caught[0].message)
    assert "three trawls or fewer" in str(caught[1].message)


@pytest.mark.slow
def test_six_trawls_cover_the_truth():
    covered = coverage(6, 400).mean()
    assert 0.93 <= covered["own df"] <= 0.98
    assert covered["known"] < 0.93
