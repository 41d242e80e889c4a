"""The homework: its key against independent routes, and its notebooks."""

import json
from datetime import date, timedelta
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import pytest
from homework.classes import CLASSES, sheet_for
from homework.sheet import TOLERANCE, agrees
from homework_term import SEED, STUDENTS, notebook, run
from homework_term import key as key
from homework_term import term as term
from scipy import optimize, stats

from anchovy import adult_parameters, biomass, eggs, larvae, prepare_adults, space
from anchovy.biomass.seasonal import Cruise, Period
from anchovy.stats import Estimate, proportion

pytestmark = pytest.mark.filterwarnings("ignore::anchovy.errors.AnchovyWarning")


def variables(path):
    """Run the code cells of a notebook that we wrote."""
    names = {}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    return SimpleNamespace(**names)


# The key has its own formulas. These use the package, or a search where the key has a closed form.


def parker(x):
    d = biomass.misclassification_factor(*map(proportion, x.called_day1, x.ovaries))
    names = ["eggs_per_day", "eggs_per_gram", "spawning_fraction", "sex_ratio"]

    def stock(samples):
        cvs = x.se / [x.P, x.a, x.b_observed, x.c] * [np.sqrt(x.samples / samples), 1, 1, 1]
        pairs = zip(names, [x.P, x.a, x.b_observed, x.c], cvs, strict=True)
        factors = {name: Estimate(value, cv=cv) for name, value, cv in pairs}
        return biomass.direct_biomass(**factors, misclassification=d)

    S = stock(x.samples)
    needed = optimize.brentq(lambda n: stock(n).cv - x.target_cv, x.samples, 1e5)
    return [d.value, S.value, S.cv, S.lognormal_interval()[0], needed]


def richardson(x):
    def period(start, days):
        first = date(1975, 6, 1) + timedelta(start)
        return Period(first, first + timedelta(days - 1))

    C = space.standardise_tow(x.count, x.mouth_m2, x.path_m, x.depth_m)
    census = space.polygon_census(C, x.area_km2 * 1e6)
    t = biomass.incubation_days(
        x.temperature_c, hours_at_0c=1861, m=-5.4572, beta_per_degree=0.0626
    )
    cruise = Cruise(period(x.days_before, x.cruise_days), census, float(t))
    flat, bell = (
        method([cruise], period(0, x.season_days))
        for method in (biomass.sette_ahlstrom_production, biomass.saville_production)
    )
    spawned = flat * biomass.mortality_correction(x.Z, float(t))
    cases = [(flat, 1), (bell, 1), (spawned, x.batches)]
    tonnes = [biomass.seasonal_biomass(total, x.K, x.F, batches=n) for total, n in cases]
    return [C[0], census, cruise.eggs_per_day, *tonnes]


def picquelle(x):
    stratum1 = Estimate(x.P01, variance=x.P01_se**2).scaled(1 / 0.05)
    p0 = eggs.stratified_production(stratum1, x.area_km2[0] / x.area_km2.sum(), x.tows)
    W = adult_parameters(fish(x.females, x.mean_weight_g, x.mean_weight_g / 1.06)).weight
    R, F, S = (Estimate(v, variance=se**2) for v, se in zip([x.R, x.F, x.S], x.se, strict=True))
    B = biomass.spawning_biomass(
        p0=p0,
        area=x.area_km2.sum() * 1e6,
        weight=W,
        sex_ratio=R,
        fecundity=F,
        spawning_fraction=S,
        covariances={("weight", "fecundity"): x.cov_WF},
    )
    return [p0.value, p0.variance, W.se, B.value, B.cv]


def fitting(x):
    table = pd.DataFrame({"age_days": x.age_days.ravel(), "eggs": x.eggs.ravel()})
    table = table.assign(station=table.index // 3, sampled_area_m2=x.sampled_area_m2)
    known = eggs.egg_production(table, "density", "model", z_per_day=x.known_Z)
    model, jack = (eggs.egg_production(table, "density", way) for way in ("model", "jackknife"))
    p0 = jack.p0
    return [known.p0.value, jack.z.value, p0.value, model.p0.cv, p0.cv, jack.p0_interval[1]]


def ageing(x):
    development = pd.DataFrame(
        {
            "stage": [*range(1, 9)] * 2,
            "temperature_c": np.repeat([12, 18], 8),
            "end_hours": [*x.end_hours_12c, *x.end_hours_18c],
        }
    )
    names = ["volume_m3", "depth_m", "fraction_sorted", "tow_hour", "temperature_c"]
    tow = {name: getattr(x, name) for name in names} | {"station": 1}
    stages = eggs.stage_ages(
        pd.DataFrame(tow | {"stage": range(1, 9), "eggs": x.counts}), development
    )
    nights = eggs.nightly_cohorts(stages, 22).eval("y = eggs / sampled_area_m2")
    whole = nights[nights.whole]
    p0 = optimize.brentq(lambda p: np.sum(whole.y - p * np.exp(-x.Z * whole.age_days)), 0, 1e6)
    first = pd.DataFrame({"eggs_m2": x.stage1_eggs_m2, "max_age_days": x.stage1_days})
    first = first.assign(station=range(5), min_age_days=0, weight=x.weight)
    return [
        stages.sampled_area_m2.iloc[0],
        stages.max_age_days.max(),
        nights.query("1 < age_days < 2").y.item(),
        p0,
        eggs.egg_production(first, "mean", z_per_day=x.Z).p0.value,
    ]


def fish(females, weight, free, days=None, counted=((10, 5000), (15, 8000), (20, 10_000))):
    """Single fish that have the given totals in each trawl."""
    rows = []
    for i, m in enumerate(females):
        day0, day1 = (0, 1) if days is None else days[i]
        for day in ["day0"] * day0 + ["day1"] * day1 + ["no"] * (m - day0 - day1):
            rows.append((i, "random", "female", "yes", "no", day, weight[i], free[i], None))
        rows.append((i, "random", "male", None, None, None, 15, None, None))
    rows += [(0, "directed", "female", "yes", "yes", "day0", 1.3 * w, w, n) for w, n in counted]
    names = "trawl sample sex mature hydrated spawning weight_g ovary_free_weight_g batch_fecundity"
    return prepare_adults(pd.DataFrame(rows, columns=names.split()))


def adults(x):
    days, counted = np.c_[x.day0, x.day1], np.c_[x.hydrated_ovary_free_g, x.batch]
    samples = fish(x.females, x.mean_weight_g, x.mean_ovary_free_g, days, counted)
    raw = adult_parameters(samples, adjust_day0=False)
    S = adult_parameters(samples, adjust_day0=True).spawning_fraction.value
    F, W, share = raw.fecundity.value, raw.weight.value, raw.spawning_fraction
    q = biomass.daily_fecundity(weight=W, sex_ratio=x.R, fecundity=F, spawning_fraction=S)
    trawl_variance = S * (1 - S) * (x.rho + (1 - x.rho) / x.planned_females)
    return [share.value, share.se, S, F, q.value / 1e6, trawl_variance / (x.target_cv * S) ** 2]


def lo(x):
    def errors(n):
        return [0.356 * n**-0.469 * np.exp(0.239 * beta) for beta in (x.beta1, x.beta2)]

    D = x.beta2 - x.beta1
    P = larvae.production_at_age(x.catch_per_tow, x.retention, x.sampled_m2, x.duration_days)
    needed = optimize.brentq(lambda n: larvae.detection_power(*errors(n), D) - 0.9, 1, 1e4)
    return [
        P[0],
        larvae.fit_pareto(x.age_days, P, 3, "log").beta.value,
        stats.sem(x.simulated_b),
        larvae.difference_cv(*errors(x.positive_tows), D),
        larvae.detection_power(*errors(x.positive_tows), D),
        needed / x.share_positive,
    ]


def planning(x):
    bell, G = stats.norm(0, x.season_sd_days).pdf, x.line_p0.size
    bias = bell(x.tow_day) / bell(x.tow_day + x.trawl_lag_days) - 1
    without = [np.log(np.delete(x.line_p0, g).mean()) for g in range(G)]
    s2 = (G - 1) / G * np.sum((without - np.mean(without)) ** 2)
    V = np.array([s2 - x.cv_by_tow**2, x.cv_by_tow**2, x.adults_cv**2]) * [G, x.tows, x.trawls]

    def plan(most_trawls):
        units = x.ship_hours / x.price_hours
        found = optimize.minimize(
            lambda shares: np.log(np.sum(V / (shares * units))),
            [0.3, 0.3, 0.05],
            method="SLSQP",
            bounds=[(0.01, 1), (0.01, 1), (0.01, most_trawls / units[2])],
            constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
            tol=1e-13,
        )
        return found.x * units

    best = plan(1000)
    return [bias, s2**0.5, V[0], best[2], np.sum(V / best) ** 0.5, plan(x.most_trawls)[1]]


ROUTES = {1: parker, 2: richardson, 3: picquelle, 4: fitting}
ROUTES |= {5: ageing, 6: adults, 7: lo, 12: planning}


@pytest.mark.parametrize("number", CLASSES)
def test_the_key_follows_from_the_numbers_in_the_notebook(term, key, number):
    for student in STUDENTS:
        x = variables(notebook(term, number, student))
        assert (x.student, x.homework, x.q1) == (student, number, None)
        expected = [answer.value for answer in key[student, number].values()]
        assert [float(v) for v in ROUTES[number](x)] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("number", CLASSES)
def test_a_notebook_is_valid_and_gives_nothing_away(term, key, number):
    text = notebook(term, number).read_text(encoding="utf-8")
    nbformat.validate(nbformat.reads(text, 4))
    assert "**simulated**" in text
    assert str(SEED) not in text
    assert 4 <= len(key["student01", number]) <= 6
    assert not [x for x in key["student01", number].values() if f"{x.value:#.5g}" in text]


@pytest.mark.parametrize("number", CLASSES)
def test_copying_and_the_usual_mistakes_earn_almost_nothing(number):
    sheets = [sheet_for(f"student{i}", number, SEED) for i in range(30)]
    answers = np.array([[q.answer for q in sheet.questions] for sheet in sheets])
    shared = np.abs(answers[:, None] / answers - 1) <= TOLERANCE
    assert shared[~np.eye(30, dtype=bool)].mean(axis=0).max() < 0.04
    for question in (q for sheet in sheets for q in sheet.questions):
        assert agrees(float(f"{question.answer:.4g}"), question.answer)
        assert not any(agrees(x, question.answer) for x in question.mistakes.values())


def test_numbers_depend_on_the_seed_and_not_on_the_size_of_the_class(term, tmp_path):
    for seed in (SEED, SEED + 1):
        run("write", tmp_path / str(seed), "--students", 1, "--seed", seed)
        for number in CLASSES:
            ours, theirs = (notebook(x, number).read_bytes() for x in (term, tmp_path / str(seed)))
            assert (ours == theirs) == (seed == SEED)
    assert {x.suffix for x in (term / "handout").rglob("*.*")} == {".ipynb"}
