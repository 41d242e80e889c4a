import numpy as np
import pandas as pd
import pytest

from anchovy.adults import adult_parameters, prepare_adults
from anchovy.eggs import egg_production, prepare_eggs
from anchovy.simulate import simulate_eggs
from anchovy.space import calcofi_position
from anchovy.studies.survey1982 import egg_truth, simulate_survey
from anchovy.studies.survey1982_extras import larval_tows, trawl_log
from anchovy.survey import bootstrap_survey, survey_biomass


def test_the_design_is_the_printed_one(survey):
    strata = survey.eggs.groupby("station").stratum.first()
    assert (len(strata), strata.sum()) == (992, 396)
    assert survey.area_m2 == pytest.approx(59_229 * 1852**2, rel=1e-3)
    assert survey.adults.trawl.nunique() == 135
    assert survey.adults.batch_fecundity.count() == 109
    assert survey.truth["biomass_t"] == pytest.approx(378_000, rel=0.005)


def test_a_seed_fixes_the_survey(survey):
    pd.testing.assert_frame_equal(simulate_survey(1982).eggs, survey.eggs)
    assert not simulate_survey(1983).adults.equals(survey.adults)


@pytest.mark.filterwarnings("ignore:the egg mortality Z is negative")
@pytest.mark.slow
def test_the_egg_fit_recovers_the_truth_with_the_printed_variances(survey):
    truth = egg_truth()
    fits = [
        egg_production(prepare_eggs(simulate_eggs(survey.stations, truth, seed)))
        for seed in range(100)
    ]
    per_net = [fit.stratum1_p0.scaled(0.05) for fit in fits]
    assert np.mean([p0.value for p0 in per_net]) == pytest.approx(7.40, abs=0.45)
    assert np.mean([p0.variance for p0 in per_net]) == pytest.approx(1.25, rel=0.2)
    # Var(Z) was not used to set the patchiness.
    assert np.mean([fit.z.variance for fit in fits]) == pytest.approx(0.0110, rel=0.2)


def test_counts_are_correlated_within_a_tow(survey):
    nights = survey.eggs.query("stratum == 1").pivot(
        index="station", columns="day_class", values="eggs"
    )
    assert nights[0].corr(nights[1], method="spearman") > 0.3


def test_the_whole_survey_bootstrap_agrees_with_the_clustered_delta_method(survey):
    eggs, adults = prepare_eggs(survey.eggs), prepare_adults(survey.adults)
    delta = survey_biomass(
        egg_production(eggs, variance="cluster"), adult_parameters(adults), survey.area_m2
    )
    draws = bootstrap_survey(eggs, adults, survey.area_m2).biomass_t
    assert draws.median() == pytest.approx(delta.value, rel=0.03)
    assert draws.std() == pytest.approx(delta.se, rel=0.15)


def test_grid_positions_match_calcofi(records):
    stations = pd.read_csv(records("calcofi_stations/stations.csv"))
    lon, lat = calcofi_position(stations.line, stations.station)
    assert np.median(np.hypot(lon - stations.longitude, lat - stations.latitude)) < 0.01


@pytest.mark.slow
def test_trawls_and_larval_tows_have_the_printed_counts(survey):
    trawls = trawl_log(survey, seed=1)
    assert (len(trawls), trawls.positive.sum()) == (187, 135)
    catches = [larval_tows(survey, seed)[1] for seed in range(10)]
    assert {(len(counts), counts.any(axis=1).sum()) for counts in catches} == {(96, 69)}
    assert np.mean(catches, axis=(0, 1))[0] == pytest.approx(29.99, rel=0.15)
