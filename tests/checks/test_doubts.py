"""Each kind of doubt is raised, for frames as for files, and sound surveys raise none."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import TEMPLATES

import anchovy
from anchovy.checks.tables import apart
from anchovy.errors import AnchovyWarning, InputError
from anchovy.simulate import StagedTruth, simulate_adults, simulate_eggs, simulate_stages
from anchovy.space import distance_km, polygon_areas_m2, regional_census
from anchovy.studies.survey1982 import adult_truth, egg_truth, station_grid

pytestmark = pytest.mark.filterwarnings("error")
FACTORS = {
    "p0": 60,
    "area": 2e11,
    "weight": 18.8,
    "sex_ratio": 0.47,
    "fecundity": 1e4,
    "spawning_fraction": 0.12,
}


@pytest.fixture
def eggs():
    return pd.read_csv(TEMPLATES / "simulated_eggs.csv")


@pytest.fixture
def fish():
    return pd.read_csv(TEMPLATES / "simulated_adults.csv")


def changed(frame, column, value, rows=(0,)):
    frame = frame.astype({column: float})
    frame.loc[frame[column].dropna().index[list(rows)], column] = value
    return frame


def doubts_of(work, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work(*arguments, **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: pd.concat([x, x[3:4]]), "repeats another row"),
        (lambda x: pd.concat([x, x.assign(eggs=2 * x.eggs)]), "less than a night"),
        (lambda x: x[(x.eggs > 0) | (x.stratum == 0)], "fewer nights"),
        (lambda x: changed(x, "eggs", 999), "column eggs, row 0: looks like a code"),
        (lambda x: changed(x, "eggs", 31_000), "far from all the others"),
        (lambda x: changed(x, "sampled_area_m2", 0.5, range(3)), "far from all the others"),
        (lambda x: changed(x, "weight", 9999, range(3)), "looks like a code"),
        (lambda x: x.assign(age_days=24 * x.age_days), "in hours"),
        (lambda x: x.assign(sampled_area_m2=500), "cm²"),
        (lambda x: x.rename(columns={"weight": "wieght"}), "'wieght' was passed over"),
        (lambda x: x.rename(columns={"weight": "station weight"}), "was passed over"),
        (lambda x: pd.concat([x, x[:1].assign(station="all", eggs=x.eggs.sum())]), "sum of all"),
        (lambda x: pd.concat([x, x[:1].assign(station="Total")]), "row of totals"),
    ],
)
def test_doubts_about_eggs(eggs, change, message):
    assert message in doubts_of(anchovy.prepare_eggs, change(eggs))


def test_minutes_written_as_decimals_are_doubted(survey):
    hour = survey.eggs.tow_hour
    clock = survey.eggs.drop(columns="age_days")
    anchovy.prepare_eggs(clock)
    assert "22.30" in doubts_of(
        anchovy.prepare_eggs, clock.assign(tow_hour=hour // 1 + hour % 1 * 60 // 1 / 100)
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: changed(x, "weight_g", 999), "looks like a code"),
        (lambda x: changed(x, "weight_g", 190), "far from all the others"),
        (lambda x: changed(x, "weight_g", 0.015), "far from all the others"),
        (lambda x: changed(x, "batch_fecundity", 99_999), "looks like a code"),
        (lambda x: changed(x, "batch_fecundity", 9999, range(4)), "looks like a code"),
        (lambda x: changed(x, "batch_fecundity", 12.3), "far from"),
        (lambda x: x.assign(batch_fecundity=x.batch_fecundity / 1000), "relative fecundity"),
        (
            lambda x: x.assign(
                weight_g=x.weight_g / 1000, ovary_free_weight_g=x.ovary_free_weight_g / 1000
            ),
            "kg",
        ),
        (lambda x: pd.concat([x, x[x.trawl == 2]]), "pasted twice"),
        (lambda x: x.loc[x.index.repeat(2)], "pasted twice"),
        (lambda x: x.rename(columns={"sample": "Sampling"}), "'Sampling' was passed over"),
    ],
)
def test_doubts_about_fish(fish, change, message):
    assert message in doubts_of(anchovy.adult_parameters, change(fish))


@pytest.mark.parametrize(("batch", "is_doubted"), [(60_000, True), (1500, False), (1000, True)])
def test_a_small_batch_must_lie_further_out_than_a_large_one(batch, is_doubted):
    batches = np.r_[np.linspace(9500, 10_500, 20), batch]
    assert list(apart(batches, "batch_fecundity")) == [False] * 20 + [is_doubted]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"area": 2e5}, "m² and km²"),
        ({"area": 2e17}, "m² and km²"),
        ({"fecundity": 10.8}, "relative fecundity"),
        ({"p0": (60, 1420**2)}, "CV of p0"),
    ],
)
def test_doubts_about_factors(change, message):
    assert message in doubts_of(anchovy.spawning_biomass, **FACTORS | change)


def test_doubts_about_larvae():
    larvae = pd.read_csv(TEMPLATES / "larvae_1982.csv")
    for rows, message in [
        (larvae.assign(age_days=24 * larvae.age_days), "in hours"),
        (changed(larvae, "production", 999, [5]), "looks like a code"),
        (pd.concat([larvae] * 2), "repeats another row"),
    ]:
        assert message in doubts_of(anchovy.fit_pareto, rows.age_days, rows.production, 2.91)


@pytest.mark.parametrize(
    "command",
    [
        "eggs simulated_eggs.csv",
        "eggs simulated_eggs.csv --model negbin",
        "eggs simulated_staged_eggs.csv --development simulated_development.csv --spawning-hour 22",
        "larvae larvae_1982.csv --hatch-age 2.91",
        "biomass --summary summary_1982.csv",
        "biomass --eggs simulated_eggs.csv --adults simulated_adults.csv --area-km2 24695",
        "biomass --eggs simulated_eggs.csv --adults simulated_trawls.csv --area-km2 24695",
    ],
)
def test_the_templates_raise_no_doubt(run, monkeypatch, command):
    monkeypatch.chdir(TEMPLATES)
    assert run(*command.split())[::2] == (0, "")


@pytest.mark.slow
def test_sound_tables_rarely_raise_a_doubt(development):
    grid, sea, adults = station_grid().query("offshore % 4 == 0"), egg_truth(), adult_truth()
    staged = StagedTruth(development, 150, 0.4, most_eggs_sorted=200)
    alarms = 0
    for seed in range(40):
        alarms += bool(doubts_of(anchovy.prepare_eggs, simulate_eggs(grid, sea, seed)))
        alarms += bool(
            doubts_of(
                anchovy.prepare_eggs, simulate_stages(staged, 60, seed), development=development
            )
        )
        alarms += bool(
            doubts_of(
                anchovy.adult_parameters, simulate_adults(replace(adults, trawls=20), seed).round(1)
            )
        )
    assert alarms <= 2


def test_frames_get_the_care_of_files(eggs):
    expected = anchovy.egg_production(anchovy.prepare_eggs(eggs))
    for table in [
        eggs.assign(age_days=pd.to_timedelta(eggs.age_days, "D")),
        eggs.rename(columns=str.title),
        eggs.to_dict("list"),
        eggs.set_index("station"),
        eggs.convert_dtypes(),
    ]:
        fit = anchovy.egg_production(table)
        assert (fit.p0.value, fit.z.value) == pytest.approx((expected.p0.value, expected.z.value))
    with pytest.raises(InputError, match="expected a table"):
        anchovy.egg_production("eggs.csv")
    with pytest.raises(InputError, match="column age_days must be plain numbers"):
        anchovy.prepare_eggs(eggs.assign(age_days=pd.Timestamp("2020-01-01")))


def test_arrays_get_the_care_of_files():
    larvae = pd.read_csv(TEMPLATES / "larvae_1982.csv")
    fit = anchovy.fit_pareto(
        pd.to_timedelta(larvae.age_days, "D"), larvae.production, pd.Timedelta(days=2.91)
    )
    assert fit.p_h.value == pytest.approx(42.66, abs=0.005)
    assert anchovy.spawning_biomass(**FACTORS).value == pytest.approx(400_000)
    with pytest.raises(InputError, match="masked"):
        regional_census(np.ma.masked_equal([10, 20, 999, 30], 999), 1e9)
    with pytest.raises(InputError, match="swapped"):
        distance_km(33, -120, 34, -121)


@pytest.mark.parametrize("east", [-179, 181])
def test_polygons_cross_the_date_line(east):
    box = [(179, -45), (east, -45), (east, -43), (179, -43)]
    assert polygon_areas_m2([179.5, -179.5], [-44, -44], box) == pytest.approx(
        [17_823e6] * 2, rel=1e-4
    )


def test_a_distant_better_optimum_is_not_passed_over_in_silence():
    rows = pd.DataFrame(
        {"age_days": [0.1, 0.2, *np.linspace(0.3, 3, 30)], "eggs": [90, 0, *[10] * 30]}
    )
    with pytest.warns(AnchovyWarning, match="more than one optimum"):
        anchovy.egg_production(rows.assign(station=rows.index, sampled_area_m2=1))
