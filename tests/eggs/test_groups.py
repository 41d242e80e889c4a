"""Several strata, and a series of surveys: each has its own P0, and they may share Z."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from oracles import fit_by_glm

from anchovy.eggs import (
    binned_means,
    egg_production,
    egg_series,
    influential_tows,
    prepare_eggs,
    stage_ages,
)
from anchovy.errors import AnchovyWarning, InputError
from anchovy.simulate import StagedTruth, simulate_stages
from anchovy.space import polygon_areas_m2
from anchovy.stats import Estimate

pytestmark = pytest.mark.filterwarnings("error")
LEVELS = {"north": 50, "middle": 300, "south": 120}


@pytest.fixture
def groups(development):
    parts = [
        simulate_stages(StagedTruth(development, p0, 0.5), 40, p0).assign(group=name)
        for name, p0 in LEVELS.items()
    ]
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def strata(groups):
    return groups.assign(station=groups.index).rename(columns={"group": "stratum"})


@pytest.fixture
def oracle(strata, development):
    rows = stage_ages(strata, development)
    rows = rows.assign(eggs_m2=rows.eggs / rows.sampled_area_m2, group=rows.stratum)
    p0, z, errors = fit_by_glm(rows, sm.families.Poisson())
    errors = errors * np.sqrt(40 / 39)
    return dict(zip(sorted(LEVELS), zip(p0, p0 * errors[:-1], strict=True), strict=True)), (
        z,
        errors[-1],
    )


def test_a_pooled_series_and_strata_both_match_statsmodels(groups, strata, development, oracle):
    series = egg_series(groups, "group", None, "cluster", pool_z=True, development=development)
    stratified = egg_production(prepare_eggs(strata, development=development), None, "cluster")
    for name, expected in oracle[0].items():
        for p0 in (series.fits[name].p0, stratified.strata[name]):
            assert (p0.value, p0.se) == pytest.approx(expected, rel=1e-5)
        assert (series.fits[name].z.value, series.fits[name].z.se) == pytest.approx(
            oracle[1], rel=1e-5
        )
    assert stratified.p0.value == pytest.approx(np.mean([x[0] for x in oracle[0].values()]))


def test_a_pooled_z_carries_its_error_into_each_p0(groups, development):
    def series(**options):
        return egg_series(groups, "group", development=development, **options).to_frame()

    pooled, resampled = series(pool_z=True), series(pool_z=True, variance="bootstrap")
    known = series(z_per_day=pooled.z.iloc[0])
    np.testing.assert_allclose(known.p0, pooled.p0)
    assert (known.p0_se**2).sum() < (pooled.p0_se**2).sum()
    np.testing.assert_allclose(resampled[["p0_se", "z_se"]], pooled[["p0_se", "z_se"]], rtol=0.12)


def test_surveys_of_one_tow_need_the_model_variance():
    tow, night = np.indices((101, 3)).reshape(2, -1)
    rows = pd.DataFrame({"station": tow, "age_days": night + 0.5, "eggs_m2": 9 - 2 * night})
    assert len(egg_series(rows, "station", "density", "model").fits) == 101
    with pytest.raises(InputError, match="each of its 101 surveys would have a single tow"):
        egg_series(rows, "station")


def test_a_series_is_its_surveys_and_survives_an_empty_one(groups, development):
    groups.loc[groups.group == "north", groups.filter(like="stage_").columns] = 0
    with pytest.warns(AnchovyWarning, match="group north has no fit: .*every count is 0"):
        series = egg_series(groups, "group", development=development)
    alone = prepare_eggs(groups.query("group == 'south'"), development=development)
    assert series.names == tuple(sorted(LEVELS)) and series.fits["south"] == egg_production(alone)
    groups.loc[50, "stage_1"] = -1
    with pytest.raises(InputError, match="group middle: column stage_1, row 50"):
        egg_series(groups, "group", development=development)


@pytest.mark.parametrize("model", ["nls", "density", "quasipoisson", "negbin"])
def test_given_areas_set_the_total_and_the_bootstrap_agrees(strata, development, model):
    areas = {"north": 5e9, "middle": 1e9, "south": 2e9, 0: 2e9}
    samples = prepare_eggs(strata, development=development, stratum_areas_m2=areas)
    fit, resampled = (
        egg_production(samples, model, x, replicates=400) for x in ("cluster", "bootstrap")
    )
    assert samples.area_m2 == 1e10 and samples.area_fraction == pytest.approx(0.8)
    assert fit.p0.value == pytest.approx(sum(fit.strata[x].value * areas[x] for x in LEVELS) / 1e10)
    assert resampled.p0.se == pytest.approx(fit.p0.se, rel=0.15)


def test_with_z_known_the_total_has_the_textbook_stratified_variance(strata, development):
    fit = egg_production(
        prepare_eggs(strata, development=development), None, "cluster", z_per_day=0.5
    )
    assert fit.p0.variance == pytest.approx(sum(x.variance for x in fit.strata.values()) / 9)


@pytest.mark.parametrize("variance", ["model", "cluster", "bootstrap"])
@pytest.mark.parametrize("model", ["nls", "density", "negbin"])
def test_a_named_stratum_may_be_empty(strata, development, model, variance):
    strata.loc[strata.stratum == "north", strata.filter(like="stage_").columns] = 0
    fit = egg_production(
        prepare_eggs(strata, development=development), model, variance, replicates=50
    )
    assert fit.strata["north"] == Estimate(0) and fit.p0.se > 0


def test_stratum_areas_must_match_the_strata(strata, development):
    for areas, message in [
        ({"north": 1}, "no area is given for middle, south"),
        (LEVELS | {"west": 1}, "west has an area and no tow"),
    ]:
        with pytest.raises(InputError, match=message):
            prepare_eggs(strata, development=development, stratum_areas_m2=areas)


def test_a_boundary_weights_each_tow_by_its_polygon(strata, development):
    rng, box = np.random.default_rng(1), [(-10, 50), (-8, 50), (-8, 52), (-10, 52)]
    placed = strata.assign(lon=rng.uniform(-10, -8, 120), lat=rng.uniform(50, 52, 120))
    areas = polygon_areas_m2(placed.lon, placed.lat, box)
    samples = prepare_eggs(placed, development=development, boundary=box)
    by_hand = prepare_eggs(placed.assign(weight=areas), development=development)
    assert samples.area_m2 == pytest.approx(areas.sum())
    assert egg_production(samples).p0.value == pytest.approx(egg_production(by_hand).p0.value)
    twice = pd.concat([placed, placed[:1].assign(station=-1)])
    weights = prepare_eggs(twice, development=development, boundary=box).station_weight
    assert weights[[0, -1]] == pytest.approx([areas[0] / 2] * 2)


def test_influence_is_a_refit_without_the_tow(reference_eggs):
    samples = prepare_eggs(reference_eggs)
    fit = egg_production(samples, "density")
    without = pd.Series(
        {
            name: egg_production(reference_eggs[reference_eggs.station != name], "density").p0.value
            for name in reference_eggs.station.unique()
        }
    )
    largest = without[(without - fit.p0.value).abs().nlargest(5).index]
    assert influential_tows(samples, fit).p0.to_dict() == pytest.approx(largest.to_dict())
    means = binned_means(samples, fit)
    assert means.eggs_m2.mean() == pytest.approx(
        np.mean(samples.eggs / samples.sampled_area_m2), rel=0.02
    )
