from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from anchovy.biomass import fit_calibration, gulland_yield, seasonal, threshold_quota
from anchovy.errors import InputError
from anchovy.papers import load_table
from anchovy.studies import other_data

SEASON = seasonal.Period(date(1975, 6, 15), date(1975, 8, 15))
METHODS = [
    seasonal.sette_ahlstrom_production,
    seasonal.simpson_production,
    seasonal.saville_production,
]


def cruise(start, days, eggs_per_day):
    first = SEASON.first + timedelta(start)
    return seasonal.Cruise(seasonal.Period(first, first + timedelta(days - 1)), 2 * eggs_per_day, 2)


def test_richardson_table_3_for_1975():
    july = [seasonal.Cruise(seasonal.Period(date(1975, 7, 10), date(1975, 7, 18)), 121.98e11, 2.73)]
    constant, triangle, normal = (
        seasonal.seasonal_biomass(method(july, SEASON), 0.5, 720) for method in METHODS
    )
    assert (constant, triangle, normal) == pytest.approx((769_511, 769_511 / 2, 334_951), rel=1e-4)


def test_several_cruises_worked_by_hand():
    cruises = [cruise(10, 4, 100), cruise(30, 10, 300)]
    assert seasonal.days_represented(cruises, SEASON).tolist() == [22, 40]
    assert seasonal.sette_ahlstrom_production(cruises, SEASON) == 22 * 100 + 40 * 300
    assert seasonal.simpson_production(cruises, SEASON) == 12 * 50 + 23 * 200 + 27 * 150


@pytest.mark.parametrize("method", METHODS)
def test_with_many_cruises_every_method_finds_the_total(method):
    curve = stats.norm(31, 62 / 6)
    cruises = [
        cruise(day, 2, 1e6 * (curve.cdf(day + 2) - curve.cdf(day)) / 2) for day in range(1, 60, 4)
    ]
    assert method(cruises, SEASON) == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize(
    ("cruises", "message"),
    [
        ([], "at least one"),
        ([cruise(5, 9, 1), cruise(10, 3, 1)], "overlap"),
        ([cruise(60, 9, 1)], "within the season"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_bad_cruises_are_named(method, cruises, message):
    with pytest.raises(InputError, match=message):
        method(cruises, SEASON)


@pytest.mark.parametrize("z", [0, 0.158, 1.0])
def test_mortality_correction_undoes_the_deaths(z):
    standing, _ = integrate.quad(lambda age: 100 * np.exp(-z * age), 0, 2.73)
    assert standing / 2.73 * seasonal.mortality_correction(z, 2.73) == pytest.approx(100)


def test_only_the_corrected_1962_biomass_gives_equation_10():
    years = load_table("richardson1981", "table1")
    larvae, biomass = years.winter_larvae_1e9, years.biomass_1e3_short_tons
    assert round(fit_calibration(larvae, biomass).intercept) == 614
    assert round(fit_calibration(larvae, biomass.replace(2986, 2906)).intercept) != 614
    forced = fit_calibration(larvae, biomass, "forced")
    assert forced.intercept == 0
    assert forced.slope == pytest.approx(np.linalg.lstsq(larvae.to_frame(), biomass)[0][0])


def test_yields():
    assert gulland_yield(144_654, 1.05, 0.6) == pytest.approx(91_132, abs=0.5)
    assert threshold_quota(1_564_100, 907_800, 0.7 / 3) == pytest.approx(153_100, abs=50)
    assert threshold_quota(769_511, 907_800, 0.7 / 3) == 0


@pytest.mark.parametrize("name", ["monthly_means", "distance_means"])
def test_the_shipped_means_come_from_the_full_records(records, name):
    recomputed = getattr(other_data, name)(records()).reset_index(drop=True)
    pd.testing.assert_frame_equal(recomputed, load_table("other_data", name), check_dtype=False)


def test_a_missing_record_is_named(tmp_path):
    with pytest.raises(InputError, match=r"anchovy_eggs_tows\.csv: cannot be read"):
        other_data.monthly_means(tmp_path)
