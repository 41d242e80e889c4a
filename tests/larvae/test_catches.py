import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from anchovy.errors import InputError
from anchovy.larvae import count_by_length, estimate_production
from anchovy.papers import Printed, load_table
from anchovy.papers.lo1989 import simulation as lo
from anchovy.stats import fit_negative_binomial

V = Printed.load("lo1989")
CORRECTIONS = lo.corrections(V)


@pytest.mark.parametrize("seed", range(6))
def test_weighted_negative_binomial_matches_statsmodels(seed):
    rng = np.random.default_rng(seed)
    exposure, k, rate = rng.uniform(0.2, 8, 80), rng.uniform(0.1, 4), 10 ** rng.uniform(0, 2)
    counts = rng.negative_binomial(k, k / (k + rate * exposure))
    reference = sm.NegativeBinomial(counts, np.ones(80), exposure=exposure).fit(disp=0, gtol=1e-8)
    fit = fit_negative_binomial(counts, exposure)
    assert (np.log(fit.rate.value), 1 / fit.shape) == pytest.approx(reference.params, rel=1e-5)
    assert fit.rate.cv == pytest.approx(reference.bse[0], rel=0.05)


def test_even_counts_are_poisson_and_no_counts_are_zero():
    fit = fit_negative_binomial([2, 4, 6], [1, 2, 3])
    assert (fit.rate.value, fit.rate.variance, fit.shape) == (2, pytest.approx(2 / 6), np.inf)
    assert fit_negative_binomial([0, 0], [1, 2]).rate.value == 0


def test_figure_6_growth_and_its_inverse():
    growth = CORRECTIONS.growth
    assert growth.length_mm([0, 6.2801, 1e4], 15, 2) == pytest.approx([0.32, 4.1, 27], abs=1e-3)
    ages = np.array([1, 3, 6, 7, 20, 60])
    assert growth.age_days(growth.length_mm(ages, 14, 3), 14, 3) == pytest.approx(ages)


def test_the_rebuilt_curves_give_picquelle_and_hewitts_durations():
    """The durations were not used to fit the curves."""
    limits = CORRECTIONS.age_limits_days(np.array([14.9]), np.array([2.0]))[0]
    printed = load_table("picquelle1983", "table2").duration_days[:7]
    np.testing.assert_allclose(np.diff(limits), printed, rtol=0.15)


def test_the_net_misses_nothing_at_midnight_and_averages_round_the_clock():
    net, hours = CORRECTIONS.net, np.arange(0, 24, 0.5)
    assert net.not_avoided(9, [0, 12]) == pytest.approx([1, net.day_night_ratio(9)])
    assert np.mean(net.not_avoided(9, hours) * net.not_extruded(9)) == pytest.approx(
        net.mean_retention(9)
    )


def test_larvae_are_counted_into_classes_with_empty_tows_kept():
    counts = count_by_length(list("aaac"), [2.0, 3.25, 9.0, 3.0], list("abc"), [3.25, 4.25])
    assert counts.tolist() == [[1, 1], [0, 0], [1, 0]]
    with pytest.raises(InputError, match="tow d has larvae"):
        count_by_length(["d"], [3.0], list("abc"), [3.25])


def test_production_is_catch_over_area_retention_and_duration():
    tows = pd.DataFrame({"hour": [0, 0], "month": 2, "temperature_c": 15, "haul_factor": 5.0})
    curve = estimate_production([[10] * 7, [30] * 7], tows, CORRECTIONS)
    days = np.diff(CORRECTIONS.age_limits_days(np.array([15.0]), np.array([2.0]))[0])
    kept = CORRECTIONS.net.not_extruded(CORRECTIONS.class_lengths_mm)
    np.testing.assert_allclose(curve.production, 20 / (2 * kept * days))
    with pytest.raises(InputError, match="column hour, row 0"):
        estimate_production([[10] * 7] * 2, tows.assign(hour=2230), CORRECTIONS)
