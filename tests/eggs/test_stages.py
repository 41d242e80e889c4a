"""Staged counts: their layouts, their ages, and whether the fits find a known truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from conftest import TEMPLATES
from oracles import fit_by_glm
from scipy import optimize

from anchovy._tows.table import NO_EMPTY_TOW
from anchovy.eggs import (
    egg_production,
    merge_stages,
    nightly_cohorts,
    prepare_development,
    prepare_eggs,
    stage_ages,
)
from anchovy.errors import AnchovyWarning, InputError
from anchovy.readers import read_development
from anchovy.simulate import StagedTruth, simulate_stages
from anchovy.studies import classroom

pytestmark = pytest.mark.filterwarnings("error")


def table(*end_hours):
    """A development table that is the same at every temperature."""
    rows = [(i + 1, degrees, hours) for degrees in (5, 25) for i, hours in enumerate(end_hours)]
    return pd.DataFrame(rows, columns=["stage", "temperature_c", "end_hours"])


def one_tow(hour, *counts):
    tow = {"station": "a", "tow_hour": hour, "temperature_c": 15, "sampled_area_m2": 1}
    return pd.DataFrame([tow | {f"stage_{i + 1}": count for i, count in enumerate(counts)}])


def as_long(wide):
    others = [name for name in wide if not name.startswith("stage_")]
    return wide.melt(others, var_name="stage", value_name="eggs")


@pytest.fixture
def all_day(development):
    return simulate_stages(StagedTruth(development, 150, 0.5, most_eggs_sorted=100), 60, seed=1)


def test_the_mackerel_table_is_worleys_curve_at_any_temperature():
    degrees = np.array([3, 10, 12.5, 17])
    ends = read_development(TEMPLATES / "mackerel_development.csv").end_days(degrees)
    hours = np.exp(9.67 - 1.87 * np.log(degrees))[:, None] * [0.164, 0.116, 0.497, 0.223]
    np.testing.assert_allclose(24 * ends, hours.cumsum(axis=1), rtol=1e-3)


def test_the_simulated_templates_are_what_the_simulator_gives(staged):
    stored = pd.read_csv(TEMPLATES / "simulated_development.csv")
    pd.testing.assert_frame_equal(stored, classroom.development_table())
    pd.testing.assert_frame_equal(staged, classroom.staged_survey(1).eggs, check_dtype=False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.query("temperature_c == 5"), "two or more temperatures"),
        (lambda x: x.drop(4), "column stage: 2 has no row at 25"),
        (lambda x: pd.concat([x, x[:1]]), "given twice"),
        (lambda x: x.assign(end_hours=[20, 10, 30] * 2), "not durations"),
        (lambda x: x.assign(end_hours=[20, 40, 60, 20, 10, 60]), "at 25 °C"),
        (lambda x: x.assign(temperature_c=x.temperature_c - 5), "column temperature_c, row 0"),
    ],
)
def test_bad_development_tables_are_named(change, message):
    with pytest.raises(InputError, match=message):
        prepare_development(change(table(20, 40, 60)))


def test_tows_outside_the_table_are_counted(all_day, development):
    all_day.loc[:2, "temperature_c"] = 9
    with pytest.warns(AnchovyWarning, match="3 of 60 tows are outside .* 12 to 18 °C"):
        prepare_eggs(all_day, development=development)


def test_every_layout_gives_the_same_fit(all_day, development):
    expected = egg_production(prepare_eggs(all_day, development=development))
    assert (expected.model, expected.variance) == ("density", "jackknife")
    long = as_long(all_day).sample(frac=1, random_state=1)
    area = long.volume_m3 / long.depth_m
    no_effort = long.drop(columns=["volume_m3", "depth_m"])
    caught = long[(long.eggs > 0) | ~long.station.duplicated()]
    layouts = [
        long,
        caught,
        no_effort.assign(sampled_area_m2=area),
        long.assign(sampled_area_m2=area * long.fraction_sorted),
        no_effort.assign(eggs_m2=long.eggs / area / long.fraction_sorted).drop(columns="eggs"),
    ]
    surveys = [prepare_eggs(rows, development=development) for rows in layouts]
    for samples in [*surveys, prepare_eggs(stage_ages(all_day, development))]:
        fit = egg_production(samples)
        assert (fit.p0.value, fit.p0.se, fit.z.value) == pytest.approx(
            (expected.p0.value, expected.p0.se, expected.z.value)
        )


@pytest.mark.parametrize("shape", [as_long, lambda wide: wide])
def test_stages_are_merged_or_left_out(all_day, development, shape):
    dead = all_day.stage_1 // 3
    split = shape(all_day.assign(stage_1=all_day.stage_1 - dead, stage_9=dead))
    with pytest.raises(InputError, match=r"column stage.*What is this stage"):
        prepare_eggs(split, development=development)
    whole = prepare_eggs(all_day, development=development).eggs
    assert prepare_eggs(merge_stages(split, {9: 1}), development=development).eggs == pytest.approx(
        whole
    )
    left_out = prepare_eggs(merge_stages(split, {"9": ""}), development=development).eggs
    assert left_out.sum() == whole.sum() - dead.sum()


@pytest.mark.parametrize("shape", [as_long, lambda wide: wide])
@pytest.mark.parametrize("column", ["temperature_c", "volume_m3", "fraction_sorted"])
def test_an_incomplete_tow_is_named_or_counted(all_day, development, shape, column):
    all_day.loc[4, column] = np.nan
    with pytest.raises(InputError, match=f"column {column}, row 4.*--skip-incomplete"):
        prepare_eggs(shape(all_day), development=development)
    samples = prepare_eggs(shape(all_day), development=development, skip_incomplete=True)
    assert samples.in_stratum1.size == 59
    assert samples.notes == (
        "tows that lack a count, a temperature, an hour or an effort, left out: 1",
        NO_EMPTY_TOW,
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.drop(columns="stage_3"), "missing column stage_3"),
        (lambda x: x.assign(stage_2=None), "column stage_2, row 0.*never a zero"),
        (lambda x: x.assign(fraction_sorted=50), "a percentage must be divided"),
        (lambda x: x.assign(temperature_c=59), "must be in °C"),
        (lambda x: x.drop(columns="depth_m"), "missing column depth_m"),
        (lambda x: pd.concat([as_long(x)] * 2), "has the stage twice"),
        (lambda x: as_long(x).assign(temperature_c=np.linspace(13, 17, 480)), "differs between"),
    ],
)
def test_bad_staged_tables_are_named(all_day, development, change, message):
    with pytest.raises(InputError, match=message):
        prepare_eggs(change(all_day), development=development)


def test_a_share_that_is_in_the_area_already_is_not_applied_twice(reference_eggs):
    share = 0.5 ** (pd.factorize(reference_eggs.station)[0] % 3)
    folded = reference_eggs.assign(sampled_area_m2=0.05 * share)
    with pytest.warns(AnchovyWarning, match="taken to include that share"):
        assert egg_production(folded.assign(fraction_sorted=share)) == egg_production(folded)
    assert egg_production(folded.assign(fraction_sorted=1)) == egg_production(folded)
    apart = egg_production(reference_eggs.assign(fraction_sorted=share))
    assert apart == egg_production(folded, "density")


def as_factor(eggs):
    return eggs.assign(raising_factor=1 / eggs.fraction_sorted).drop(columns="fraction_sorted")


def with_area(eggs):
    area_m2 = eggs.volume_m3 / eggs.depth_m
    return eggs.assign(sampled_area_m2=area_m2).drop(columns=["volume_m3", "depth_m"])


def as_density(eggs):
    rows = as_long(eggs)
    density = rows.eggs * rows.depth_m / rows.volume_m3 / rows.fraction_sorted
    return as_factor(rows).assign(eggs_m2=density).drop(columns="eggs")


def in_two_nets(eggs):
    half = as_factor(eggs).assign(depth_m=eggs.depth_m / 2)
    return pd.concat([half.assign(layer=1), half.assign(layer=2)])


@pytest.mark.parametrize(
    "layout",
    [
        lambda x: x,
        as_factor,
        lambda x: as_factor(x).assign(fraction_sorted=x.fraction_sorted, stage_unstaged=0),
        lambda x: as_factor(with_area(x)),
        lambda x: as_factor(x).assign(layer="only"),
        lambda x: merge_stages(as_long(as_factor(x)), {}),
        as_density,
        in_two_nets,
    ],
)
def test_aged_rows_hold_nothing_that_can_be_applied_twice(staged, development, layout):
    stages = stage_ages(layout(staged), development)
    nights = nightly_cohorts(stages, 22)
    caught = staged.filter(like="stage_").sum(axis=1) / staged.fraction_sorted
    for rows in (stages, nights):
        density = rows.eggs * rows.get("raising_factor", 1) / rows.sampled_area_m2
        by_tow = density.groupby(rows.station.to_numpy()).sum()[staged.station]
        np.testing.assert_allclose(by_tow, caught * staged.depth_m / staged.volume_m3)
        assert rows.filter(regex="fraction|share|volume|depth|eggs_m2|stage_").columns.empty
    again = egg_production(prepare_eggs(stages, spawning_hour=22))
    assert again.stratum1_p0.value == pytest.approx(170.3, abs=0.01)


def test_a_night_adds_the_densities_of_stages_that_were_split_apart():
    stages = stage_ages(one_tow(4, 5, 1, 2, 0, 7), table(10, 16, 28, 40, 70))
    stages = stages.assign(sampled_area_m2=[0.5, 0.25, 1, 0.5, 1], eggs_m2=[10, 4, 2, 0, 7])
    nights = nightly_cohorts(stages[::-1], spawning_hour=22)
    assert (nights.eggs / nights.sampled_area_m2).tolist() == nights.eggs_m2.tolist() == [14, 2, 7]


def test_nights_by_hand():
    # At 04:00 the nights are 6, 30 and 54 hours old. Stages 2 and 3 hold none of those ages.
    stages = stage_ages(one_tow(4, 5, 1, 2, 0, 7), table(10, 16, 28, 40, 70))
    nights = nightly_cohorts(stages, spawning_hour=22)
    assert (24 * nights.age_days).tolist() == pytest.approx([6, 30, 54])
    assert nights.eggs.tolist() == [6, 2, 7] and nights.whole.all()
    empty = nightly_cohorts(stage_ages(one_tow(4, 5, 0, 0, 0, 0), table(10, 16, 28, 40, 70)), 22)
    assert empty.eggs.tolist() == [5, 0, 0]


@pytest.mark.parametrize(
    ("hour", "whole"),
    [
        (23, [False, True, True, False]),
        (17, [False, True, True, False]),
        (21, [False, True, True, False]),
    ],
)
def test_nights_being_spawned_or_hatching_are_not_whole(hour, whole):
    stages = stage_ages(one_tow(hour, *[1] * 7), table(10, 20, 30, 40, 50, 60, 70))
    nights = nightly_cohorts(stages, spawning_hour=22)
    assert nights.whole.tolist() == whole and nights.eggs.sum() == 7


@pytest.mark.parametrize("model", ["nls", "density", "quasipoisson", "negbin"])
@pytest.mark.parametrize("spawning_hour", [None, 22])
def test_exact_counts_give_the_exact_curve(model, spawning_hour):
    """The last stage holds several nights, and its midpoint would be far off."""
    ends = np.array([0, 20, 44, 118]) / 24
    tows = []
    for hour in (2, 6, 11):
        ages = (hour + 2) / 24 + np.arange(6)
        nightly = np.histogram(ages, ends, weights=200 * np.exp(-0.8 * ages))[0]
        counts = -np.diff(200 * np.exp(-0.8 * ends) / 0.8) if spawning_hour is None else nightly
        tows.append(one_tow(hour, *counts).assign(station=hour))
    samples = prepare_eggs(
        pd.concat(tows), development=table(20, 44, 118), spawning_hour=spawning_hour
    )
    with warnings.catch_warnings(action="ignore"):  # these counts are not whole
        fit = egg_production(samples, model)
    assert (fit.p0.value, fit.z.value) == pytest.approx((200, 0.8))


def test_the_density_fit_and_its_errors_match_statsmodels(all_day, development):
    stages = stage_ages(all_day, development)
    stages = stages.assign(eggs_m2=stages.eggs / stages.sampled_area_m2, group=1)
    (p0,), z, errors = fit_by_glm(stages, sm.families.Poisson())
    samples = prepare_eggs(all_day, development=development)
    fit = egg_production(samples, variance="cluster")
    assert (fit.p0.value, fit.z.value) == pytest.approx((p0, z), rel=1e-6)
    assert (fit.p0.cv, fit.z.se) == pytest.approx(errors * np.sqrt(60 / 59), rel=1e-5)
    assert egg_production(samples, variance="bootstrap").p0.se == pytest.approx(fit.p0.se, rel=0.1)

    def integral(limits, p0, z):
        return p0 * (np.exp(-z * limits[0]) - np.exp(-z * limits[1])) / z

    limits = stages[["min_age_days", "max_age_days"]].to_numpy().T
    best, covariance = optimize.curve_fit(integral, limits, stages.eggs_m2, [100, 1], ftol=1e-14)
    fit = egg_production(samples, "nls", "model")
    assert (fit.p0.value, fit.z.value) == pytest.approx(best, rel=1e-5)
    assert (fit.p0.variance, fit.z.variance) == pytest.approx(np.diag(covariance), rel=1e-4)


@pytest.mark.parametrize("spawning_hour", [None, 22])
@pytest.mark.parametrize("design", [{}, {"tow_hours": (7, 19)}, {"most_eggs_sorted": 30}])
@pytest.mark.slow
def test_a_known_truth_is_recovered(development, spawning_hour, design):
    sea = StagedTruth(development, 150, 0.5, spawning_hour=spawning_hour, **design)
    surveys = (simulate_stages(sea, 150, seed) for seed in range(40))
    fits = [
        egg_production(prepare_eggs(x, development=development, spawning_hour=spawning_hour))
        for x in surveys
    ]
    results = pd.DataFrame([(fit.p0.value, fit.z.value) for fit in fits])
    assert ((results.mean() - [150, 0.5]).abs() < 3.5 * results.sem()).all()
    assert np.mean([fit.p0.se for fit in fits]) == pytest.approx(results[0].std(), rel=0.35)


@pytest.mark.parametrize("model", ["quasipoisson", "negbin"])
def test_a_count_model_warns_only_when_the_catch_set_the_effort(development, model):
    def fit(most):
        sea = StagedTruth(development, 150, 0.5, most_eggs_sorted=most)
        return egg_production(
            prepare_eggs(simulate_stages(sea, 80, 1), development=development), model
        )

    fit(np.inf)
    with pytest.warns(AnchovyWarning, match="depends on the catch.*--model density"):
        fit(30)
