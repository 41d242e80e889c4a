from dataclasses import replace

import numpy as np
import pytest
from oracles import catches_larva_by_larva
from scipy import stats

from anchovy.errors import FitError
from anchovy.larvae import estimate_production, fit_pareto
from anchovy.papers import Printed
from anchovy.papers.lo1989 import simulation as lo
from anchovy.simulate import CatchSimulator, draw_tows, estimate_betas, simulate_betas

V = Printed.load("lo1989")
DESIGN, POPULATION = lo.design(V), lo.population(V, lo.OUR_READING)


@pytest.mark.parametrize(
    ("design", "changes"),
    [
        (DESIGN, {}),
        (lo.inshore_design(DESIGN, 3.0), {"beta_level": "tow"}),
        (lo.inshore_design(DESIGN, 1.0), {"beta_cv": 0.0, "length_cv": 0.0, "net_trials": 3}),
    ],
    ids=["table 4", "beta by tow", "beta exactly 1"],
)
def test_fast_catches_have_the_distribution_of_the_larva_by_larva_ones(design, changes):
    population, rng = replace(POPULATION, **changes), np.random.default_rng(0)
    tows = draw_tows(design, 60, 400, rng)
    fast = CatchSimulator(design, population).draw(tows, rng)
    slow = catches_larva_by_larva(design, population, tows, rng)
    pairs = [*zip(fast.T, slow.T, strict=True), (fast.sum(axis=1), slow.sum(axis=1))]
    betas = [estimate_betas(counts, tows, population.truth) for counts in (fast, slow)]
    assert min(stats.ks_2samp(*pair).pvalue for pair in [*pairs, betas]) > 0.001
    np.testing.assert_allclose(
        fast.sum(axis=0) / fast.sum(), slow.sum(axis=0) / slow.sum(), rtol=0.06
    )


@pytest.mark.parametrize("beta", [0.05, 1.0, 1.5, 2.0, 3.0])
@pytest.mark.parametrize("midpoints", [False, True])
def test_without_scatter_the_true_beta_is_recovered(beta, midpoints):
    """A class's mean production is not its production at mid-age; the gap has a closed form."""
    design = lo.inshore_design(lo.growth_design(V), beta)
    population = lo.population(V, replace(lo.OUR_READING, midpoint_ages=midpoints))
    clean = replace(population, beta_cv=0.0, length_cv=0.0, max_age_days=30.0)
    betas = simulate_betas(design, clean, clean.truth, tows=400, surveys=60, seed=1)

    limits = clean.truth.age_limits_days(np.array([15.0]), np.array([2.0]))[0]
    integral = np.log(limits) if beta == 1 else limits ** (1 - beta) / (1 - beta)
    mid_ages = (limits[:-1] + limits[1:]) / 2 if midpoints else np.sqrt(limits[:-1] * limits[1:])
    expected = -stats.linregress(
        np.log(mid_ages), np.log(np.diff(integral) / np.diff(limits))
    ).slope
    assert abs(betas.mean() - expected) < 4 * stats.sem(betas)
    assert midpoints or expected == pytest.approx(beta, rel=0.02, abs=0.02)


def test_the_batch_estimator_is_the_public_one():
    rng = np.random.default_rng(2)
    tows = draw_tows(DESIGN, 50, 5, rng)
    counts = CatchSimulator(DESIGN, POPULATION).draw(tows, rng)
    counts[:50, -1] = 0
    for survey, beta in enumerate(estimate_betas(counts, tows, POPULATION.truth)):
        rows = (tows.survey == survey).to_numpy()
        curve = estimate_production(counts[rows], tows[rows], POPULATION.truth).query("larvae > 0")
        assert beta == pytest.approx(
            fit_pareto(curve.age_days, curve.production, 2.5, "log").beta.value
        )


def test_tows_follow_table_2():
    tows = draw_tows(DESIGN, 349, 200, np.random.default_rng(0))
    assert (tows.groupby("survey").size() == 349).all()
    assert tows.month.value_counts(normalize=True).sort_index().tolist() == pytest.approx(
        [0.40, 0.26, 0.19, 0.15], abs=0.01
    )
    assert tows.positive.mean() == pytest.approx(
        np.average(DESIGN.strata.r, weights=DESIGN.strata.effort), abs=0.01
    )
    assert (tows.haul_factor.mean(), tows.haul_factor.std()) == pytest.approx(
        (4.96, 0.567), abs=0.01
    )


def test_empty_tows_fill_the_waits_of_the_appendix():
    strata = lo.growth_design(V).strata.assign(wait_min_h=7.0, wait_scale_h=1e-9)
    tows = draw_tows(
        replace(DESIGN, strata=strata, fill_every_gap=True), 2, 1, np.random.default_rng(0)
    )
    # Seven hours hold three empty tows at two hours each, evenly spread.
    assert (len(tows), tows.positive.sum()) == (8, 2)
    hours = np.sort((tows.hour - tows.hour[0] + 7) % 24)
    assert hours == pytest.approx(1.75 * np.arange(1, 9))


def test_slow_growth_is_mistaken_for_high_mortality():
    means = {row: betas.mean() for row, betas in lo.run_experiment(V, "table8").items()}
    printed = dict(zip(V.rows("table8", "mean"), V.column("table8", "mean"), strict=True))
    assert sorted(means, key=means.get) == sorted(printed, key=printed.get)


def test_a_survey_too_small_to_fit_is_an_error():
    with pytest.raises(FitError, match="take more tows"):
        simulate_betas(DESIGN, POPULATION, POPULATION.truth, tows=1, surveys=50, seed=0)
