"""The chapters on methods give right answers when a student changes their settings."""

import re

import numpy as np
import pytest
from scipy import stats
from student import entries, run_chapter

pytestmark = pytest.mark.slow


def row(notebook, label):
    """The numbers in the one row of a table that starts with ``label``."""
    line = " ".join(entries(notebook, label)).replace("−", "-").replace(",", "")
    return [float(x) for x in re.findall(r"-?\d+\.?\d*", line)]


def is_near(notebook, label, bias=0):
    """Whether a row's first number is within four of its Monte Carlo errors of ``bias``."""
    mean, error, *_ = row(notebook, label)
    return abs(mean - bias) < 4 * error


def test_fitting():
    design = {"TOWS": 25, "NIGHTS": 4, "AREA_M2": 0.2, "STATION_K": 2, "NIGHT_K": 4}
    runs = {"SURVEYS": 100, "RESAMPLES": 200, "SEED": 5, "RESAMPLING_SEED": 6}
    notebook = run_chapter("fitting", P0=500, Z=1.5, **design, **runs)

    checks = [re.findall(r"\| (?:Our code|The package) \|(.*)", x) for x in notebook.shown]
    checks = [x for x in checks if x]
    assert len(checks) == 9
    for ours, packaged in checks:
        assert ours == packaged
    fits = notebook["fits"]
    assert np.all(abs(fits.mean(axis=0) - [np.log(500), 1.5]) < 4 * stats.sem(fits))
    assert is_near(notebook, "Jackknife, with Student's t", 95)
    assert notebook["known.value"] == pytest.approx(500, rel=0.5)
    assert "100 simulated surveys" in "".join(notebook.shown)
    assert "SE of ln height at 2 days" in notebook.shown[-2]

    # A survey of another design, with the chapter's settings left as they are.
    notebook.run("other = simulate(rng, tows=400, nights=2, area_m2=0.025)")
    notebook.run("other_fit, other_left_out = density_fit(*other), without_each(*other)")
    assert notebook["other[1].shape"] == (400, 2)
    assert notebook["other[1][other[1] > 0].min()"] == pytest.approx(1 / 0.025)
    errors = notebook["jackknife_errors(other_left_out)"]
    assert notebook["sandwich_errors(*other, other_fit)"] == pytest.approx(errors, rel=0.05)
    low, high = notebook["jackknife_interval(other_fit, other_left_out)"]
    assert np.log(high / low) / 2 == pytest.approx(2 * errors[0], rel=0.1)


def test_fitting_counts_the_fits_that_fail_and_names_a_lack_of_eggs():
    notebook = run_chapter("fitting", STATION_K=0.2, NIGHT_K=0.5, SURVEYS=100, RESAMPLES=20)
    assert row(notebook, "Left out, because this fit did not converge") == [
        notebook["sum(~solved)"]
    ]
    for age, density in notebook["repeats"]:
        notebook.names["one"] = age, density
        relative = density / notebook["curve(relative_fit(*one), one[0])"] - 1
        assert (
            np.isnan(relative).all() or abs(relative.mean()) + abs(np.mean(age * relative)) < 1e-4
        )
    with pytest.raises(ValueError, match="too few eggs"):
        notebook.run("density_fit(*simulate(rng, area_m2=1e-7))")


def test_ageing():
    sea = {"P0": 400, "Z": 0.3, "SPAWNING_HOUR": 20.5, "DOUBLING_C": 2, "MOST_SORTED": 50}
    runs = {"SURVEYS": 9, "TOWS": 100, "SEED": 3, "DEVELOPMENT_CV": 0.2}
    mackerel = {"MACKEREL_C": 12, "MACKEREL_Z": 0.4}
    exercises = {"TOW_HOUR": 8.5, "WATER_C": 13, "WAIT_HOURS": [4], "SHIFTS": [(1, 5)]}
    notebook = run_chapter(
        "ageing", STATION="66.7/54", READS_HIGH_C=-0.5, **sea, **runs, **mackerel, **exercises
    )

    since_spawning = (notebook["tow.tow_hour"] - 20.5) % 24 / 24
    assert notebook["nights.age_days % 1"].to_numpy() == pytest.approx(since_spawning)
    assert row(notebook, "0.500") == [20]
    half = 0.4 * np.diff(notebook["mackerel.end_days(12)"], prepend=0) / 2
    assert list(notebook["excess.values()"]) == [f"{x:+.0%}" for x in np.sinh(half) / half - 1]
    for label in ["Round the clock | at 20:30", "Daytime tows only | all day", "4"]:
        assert is_near(notebook, label)
    assert is_near(notebook, "Rises with temperature | Stage-based")
    assert row(notebook, "Rises with temperature | Quasi-Poisson, densities")[0] < -9
    exact, uncertain = row(notebook, "All day")
    assert np.sqrt(uncertain**2 - exact**2) == pytest.approx(0.2, abs=0.03)
    assert "With a 20% error in it" in "".join(notebook.shown)
    assert notebook["moved['all day']"] < 0 < row(notebook, "01:00 to 05:00")[0]


def test_adults():
    design = {"SURVEYS": 500, "TRAWLS": 25, "FEMALES": 30, "SEED": 1, "S": 0.2}
    staging = {"DAY0_WRONG": 0.4, "DAY1_RIGHT": 0.9, "STAGE_HOURS": 30, "DAY2_SEEN": 0.8}
    night = {"PEAK_HOUR": 1.5, "PEAK_CATCHABILITY": 6, "NEAR_HOURS": 3}
    selection = {"ACTIVE_IF_SPAWNED": 0.8, "ACTIVE_IF_NOT": 0.1}
    selection |= {"READ_IF_ACTIVE": 1, "READ_IF_NOT": 0.3}
    batches = {"SMALLEST_G": 80, "LARGE_G": 500, "LARGEST_G": 800, "BATCHES": 30, "REPEATS": 20}
    costs = {"TRAWL_COST": 800, "BUDGET": 20_000, "SAMPLE_SIZES": [10]}
    notebook = run_chapter("adults", **design, **staging, **night, **selection, **batches, **costs)

    for label in [
        "SE with trawls as clusters",
        "Misclassified, and divided by d",
        "The same, divided by 1.25 days",
        "Without the trawls of 22:30 to 04:30",
        "With inverse-probability weights",
        "A straight line | Over 500 g",
    ]:
        assert is_near(notebook, label), label
    assert is_near(notebook, "Misclassified", 30)
    assert is_near(notebook, "A stage of 30 hours", 25)
    read_if_spawned, read_if_not = 0.8 + 0.2 * 0.3, 0.1 + 0.9 * 0.3
    favoured = read_if_spawned / (0.6 * read_if_spawned + 0.4 * read_if_not)
    assert is_near(notebook, "Selected by macroscopic stage", 100 * (favoured - 1))
    assert row(notebook, "Day 2 often missed")[0] == pytest.approx(-10, abs=2)
    assert notebook["hour[day0.mean(axis=0).argmax()]"] == pytest.approx(25.5, abs=0.5)
    assert row(notebook, "Our S, and its SE") == row(notebook, "The package's")

    rho = notebook["rho['S']"]
    naive = 2 * stats.norm.cdf(stats.t(24).ppf(0.975) / np.sqrt(1 + 29 * rho)) - 1
    assert row(notebook, "SE with fish as independent")[2] == pytest.approx(100 * naive, abs=5)
    assert row(notebook, "SE with trawls as clusters")[2] == pytest.approx(95, abs=3)
    assert "Effective size of 10 females" in "".join(notebook.shown)
    assert row(notebook, "S")[1] == round(10 / (1 + 9 * rho), 1)
    assert notebook["best"] == pytest.approx(np.sqrt(800 * (1 - rho) / rho), abs=1)


def test_larval_tows():
    sea = {"BETA": 2.5, "TARGET_CV": 0.05, "CLASS_VARIANCES": [0, 0.5], "SEED": 2}
    runs = {"SURVEYS": 40, "SERIES": 30, "TABLES": 400, "SHUFFLES": 2}
    tables = {"NEIGHBOURS": 5, "TOWS": 30, "TOW_VARIANCE": 0, "SLOPE_SD": 0.5}
    notebook = run_chapter("larval_tows", LENGTH_CV=0.1, BELOW_MM=20, **sea, **runs, **tables)

    assert notebook["positive.beta.value"] == pytest.approx(notebook["by_cv[0.1]"])
    assert notebook["with_scatter.beta.value"] == pytest.approx(notebook["by_cv[0.1]"])
    assert set(notebook["real.below_mm"]) == {20}
    b = notebook["estimates(0.5, cost[0.5], seed=9, surveys=100)"]
    assert b.mean() == pytest.approx(2.5, abs=0.3)
    assert b.std() / b.mean() == pytest.approx(0.05, rel=0.3)
    for label in ["for a CV of 5%", "as high, of 30", "Random slope, SD 0.5"]:
        assert label in "".join(notebook.shown)

    x, y = notebook["log_age"], np.log(notebook["table2.production"].to_numpy())
    lines = [(stats.linregress(x[i : i + 5], y[i : i + 5]), x[i : i + 5]) for i in range(8)]
    sds = [line.stderr * np.sqrt(5 * ages.var()) for line, ages in lines]
    assert notebook["real_roughness"] == pytest.approx(min(sds))
    # With equal tows, the log of a class's Poisson count has a variance of 1 over its mean.
    weights = (x[:5] - x[:5].mean()) / (5 * x[:5].var())
    se = np.sqrt(np.sum(weights**2 / (30 * notebook["table2.catch_per_tow"][:5])))
    assert notebook["smooth.iloc[0, 1]"] == pytest.approx(se, rel=0.15)


def test_own_survey():
    settings = {"SPAWNING_HOUR": 21, "area_m2": 250e9, "TORN_EVERY": 5, "TRAWL_COST": 2}
    notebook = run_chapter("own_survey", SPECIES="anchovy", **settings)

    tonnes = notebook["production.p0.value / adults.daily_fecundity.value"] * 250e9 / 1e6
    assert notebook["biomass.value"] == pytest.approx(tonnes)
    assert notebook["analysis.biomass.value"] == pytest.approx(tonnes)
    torn = np.ceil(notebook["(tows.stratum == 1).sum()"] / 5)
    assert f"of {338 - torn:.0f} tows were empty" in "".join(notebook.shown)

    # No other way to spend the same time is more precise.
    eggs, adults = notebook["cv_squared_per_sample"]
    trawls = np.arange(1, 189)
    best = trawls[np.argmin(eggs / (338 + 2 * (20 - trawls)) + adults / trawls)]
    assert row(notebook, "Optimal allocation")[:2] == pytest.approx([378 - 2 * best, best], abs=1)
