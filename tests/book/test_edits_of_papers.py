"""The primer, the papers' chapters and the closing one stay right when a student edits them."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from student import cell_with, code_of, entries, run_chapter

from anchovy.stats import Estimate
from anchovy.studies.survey1982 import simulate_survey
from anchovy.studies.survey1982_extras import trawl_log

pytestmark = pytest.mark.slow


def value(notebook, label):
    return float(entries(notebook, label)[0].replace(",", "").replace("−", "-").removesuffix("%"))


def rerun(notebook, chapter, *words):
    """Go back to each cell that has one of the ``words``. It must show what it showed before."""
    for word in words:
        source = cell_with(chapter, word)
        assert notebook.run(source) == notebook.shown[code_of(chapter).index(source)]


def test_primer():
    notebook = run_chapter(
        "primer",
        eggs_per_day=Estimate(2e13, cv=0.24),
        eggs_per_tonne=Estimate(4e7, cv=0.05),
        WARM_HATCH_DAYS=1.5,
        COOL_HATCH_DAYS=6,
        FEMALE_SHARE=0.25,
        SHARE_SEEN=0.9,
        CVS=[0.1],
    )
    assert value(notebook, "Biomass (t)") == 500_000
    assert value(notebook, "CV of biomass with the egg CV halved") == 0.13
    assert value(notebook, "CV of biomass with fecundity known exactly") == 0.24
    tie = notebook["break_even"]
    assert np.hypot(tie / 2, 0.05) == pytest.approx(tie)
    assert value(notebook, "Warm year's biomass ÷ cool year's") == 4
    per_female = notebook["survey['spawning_fraction'] * survey['fecundity']"]
    assert notebook["eggs_per_adult_per_day"] == pytest.approx(per_female / 4)
    estimates = np.random.default_rng(0).normal(0.9, 0.09, 100_000)
    covered = np.mean(abs(estimates - 1) < 1.96 * 0.09)
    assert value(notebook, "CV of 0.1") == pytest.approx(100 * covered, abs=0.5)


def test_parker():
    notebook = run_chapter("parker1980", DRAWS=20_000, SEED=1, SWAP_SEED=2, TARGET_CV=0.4)
    assert notebook["draws"].size == notebook["simulated['gamma']"].size == 20_000
    cvs = {name: x.cv for name, x in notebook["factors"].items()}
    # A product of log-normal factors is log-normal.
    log_variance = sum(np.log1p(cv**2) for cv in cvs.values())
    assert np.log(notebook["simulated['log-normal']"]).var() == pytest.approx(log_variance, 0.04)
    cvs["eggs_per_day"] *= notebook["printed['plankton_samples'] / samples"] ** 0.5
    assert np.linalg.norm(list(cvs.values())) == pytest.approx(0.4)


def test_parker_with_a_target_that_no_egg_survey_reaches():
    notebook = run_chapter("parker1980", DRAWS=1000, TARGET_CV=0.1)
    assert entries(notebook, "Plankton samples needed") == ["No number is enough"]


def test_richardson():
    notebook = run_chapter(
        "richardson1981",
        YEAR=1976,
        COLDER_BY_C=3,
        NEAREST_KM=0,
        FARTHEST_KM=500,
        INSHORE_KM=1,
        SHIFT_DAYS=21,
        PEAK_DAY=35,
        SD_DAYS=6,
        CRUISE_DAYS=2,
        CRUISE_COUNTS=[1, 10],
    )
    printed = notebook["printed"]
    assert notebook["biomass_t['Sette–Ahlstrom']"] == pytest.approx(
        printed["table3_eggs/Sette–Ahlstrom/1976/polygon_t"], rel=0.01
    )
    cold, warm = np.exp(-0.0626 * (printed["cruises/1976/temperature_c"] - np.array([3, 0])))
    change = 100 * np.expm1(5.4572 * (warm - cold))
    assert value(notebook, "Change in the biomass") == round(change)
    assert value(notebook, "Eggs from 0 to 500 km offshore") == 1
    assert entries(notebook, "Eggs within 1 km of the coast") == ["No station finds them"]
    assert min(value(notebook, f"Peak on {day}") for day in ["24 June", "5 August"]) > 1
    # One cruise sees days 30 to 32, and stands for all 62.
    seen = norm.cdf(32, 35, 6) - norm.cdf(30, 35, 6)
    assert notebook["ratios.loc[1, 'Sette–Ahlstrom']"] == pytest.approx(62 * seen / 2)
    assert notebook["ratios.loc[10].to_numpy()"] == pytest.approx(1, abs=0.04)
    rerun(notebook, "richardson1981", "station_polygons", "season_eggs = ")


def test_picquelle():
    notebook = run_chapter(
        "picquelle1983",
        SEED=7,
        MAX_AGE_DAYS=2,
        YOUNGEST_CLASSES=5,
        COMMON_SURVIVAL=1,
        TIMES_THE_AREA=3,
    )
    survey = simulate_survey(seed=7)
    pd.testing.assert_frame_equal(notebook["trawls"], trawl_log(survey, seed=7))
    p0 = notebook["egg_fit.p0"]
    assert abs(p0.value - survey.truth["p0"]) < 3 * p0.se
    assert 1.9 < notebook["counts.lines[0].get_xdata().max()"] < 2
    young = notebook["classes"][:5]
    slope, _ = np.polyfit(np.log(young.age_days), np.log(young.production), 1)
    assert value(notebook, "Log-linear, youngest 5") == pytest.approx(-slope, abs=1e-4)
    printed = notebook["printed"]
    for name, ratio in notebook["ratios['At s = 1']"].items():
        assert ratio == pytest.approx(printed[f"table4/{name}/ratio_full"], abs=0.06)
    assert value(notebook, "textbook") == pytest.approx(printed["p0"] / 3, rel=0.01)


def test_lo():
    notebook = run_chapter(
        "lo1989",
        TRUE_BETA=2.5,
        TOWS=60,
        SEED=5,
        TEST_BETAS=[0.5, 2.2],
        TEST_TOWS=120,
        TEST_SURVEYS=20,
        TARGET_CV=0.08,
        LOW_BETA=1.5,
        HIGH_BETA=2.0,
        POWER=0.99,
        GAP_FROM=1.0,
        GAP_TO=1.5,
        GAP_CV=0.2,
        changes={"Test: older larvae": {"max_age_days": 60}, "Our choices": {}},
        POSITIVE_SHARE=0.25,
        PATCHINESS_SURVEYS=20,
        NET_SURVEYS=10,
        GROWTH_FACTORS=[1.0],
        GROWTH_SURVEYS=20,
    )
    assert len(notebook["tows"]) <= 60
    assert value(notebook, "Estimate b") == pytest.approx(2.5, abs=0.45)
    # Midpoint ages make b too high, by up to 0.18.
    for beta in [0.5, 2.2]:
        assert value(notebook, f"{beta:.3f}") == pytest.approx(beta, abs=0.2)
    assert value(notebook, "1 times the assumed rate") == pytest.approx(2.5, abs=0.2)
    assert notebook["faithful"] == ["Our choices"]

    # The regressions, as the chapter prints them.
    assert value(notebook, "A CV of 0.08") == np.ceil((0.08 / 0.418) ** (-1 / 0.47))
    for_gap = -101 + 24.8 * 1.5 - 150 * 0.5 - 128 * np.log(0.2)
    label = "The gap from 1.0 to 1.5, with a CV of 0.2"
    assert value(notebook, label) == pytest.approx(for_gap, abs=1)
    tows = value(notebook, "To tell 1.5 from 2.0, with a power of 0.99")
    low, high = 0.356 * tows**-0.469 * np.exp(0.239 * np.array([1.5, 2.0]))
    assert norm.cdf((0.5 - 8**0.5 * low) / np.hypot(low, high)) == pytest.approx(0.99, abs=0.002)
    assert value(notebook, "Tows to make") == 4 * notebook["positive"]
    rerun(notebook, "lo1989", '"Estimate b"')


def test_together():
    notebook = run_chapter("together", OREGON_YEAR=1976, ASSUMED_CV=0.1, MEAN_AGE_DAYS=2)
    flat, bell = (
        notebook[f"richardson['table3_eggs/{name}/1976/polygon_t']"]
        for name in ["Sette–Ahlstrom", "Saville"]
    )
    assert notebook["flat / bell"] == pytest.approx(flat / bell, rel=0.02)
    february, april = (notebook["surveys"].loc[f"{month} 1981"] for month in ["Feb", "Apr"])
    gap = np.log(february.egg_estimate_t / april.egg_estimate_t)
    assert value(notebook, "The gap, in standard errors") == round(gap / np.hypot(0.1, 0.1), 1)
    assert value(notebook, "Share of it that comes from Z") == round(200 * february.z_per_day / gap)
