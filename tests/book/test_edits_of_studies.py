"""The chapters on planning, intervals and real surveys stay right when a student edits them."""

from dataclasses import replace

import numpy as np
import pytest
from student import cell_with, run_chapter

pytestmark = pytest.mark.slow


def test_planning_follows_its_settings():
    sea = {"SIDE_KM": 300, "PATCH_KM": 25, "P0": 250, "Z": 0.5, "LOG_VARIANCE": 0.8}
    survey = {"DAYS": 24, "LINES": 12, "STATIONS": 30, "NET_M2": 0.5, "TOW_VARIANCE": 0.1}
    biases = {"SEASON_SD_DAYS": 20, "LAG_DAYS": 5, "OFFSHORE_SD_KM": 60, "STEP_KM": 10}
    adaptive = {"THRESHOLD": 300, "SQUARES": 6, "SURVEYS": 500}
    last = {"lines": 12, "tows": 360, "trawls": 40}
    last |= {"cv_by_tow": 0.2, "cv_by_line": 0.15, "adults_cv": 0.4}
    book = run_chapter("planning", SEED=5, last=last, **sea, **survey, **biases, **adaptive)
    shown = "".join(book.shown)

    assert book["eggs.station.nunique()"] == 360
    assert book["sea.mean()"] == pytest.approx(250, rel=0.3)
    by_hand, by_package = (
        next(x for x in shown.splitlines() if words in x).split("|")[2]
        for words in ("from our loop", "from the package")
    )
    assert by_hand == by_package
    # With no autocorrelation, 360 tows are a simple random sample of the map's 150² places.
    variance = np.expm1(0.8) * (1 / 360 - 1 / 150**2) + np.exp(0.8) * 0.1 / 360
    assert book["shapes.iloc[0]"] == pytest.approx(variance**0.5)
    late = book["timing"].loc[0, "Bias, with trawls 5 days later"]
    assert late == pytest.approx(np.expm1((5 / 20) ** 2 / 2))
    assert book["true['Patches of 25 km'].mean()"] == pytest.approx(250, rel=0.03)
    assert book["(improved.mean() / improved.sem()).abs().max()"] < 3.5
    assert "L = 25 km" in shown and "72 fixed tows" in shown
    assert "Do not trust this plan" in shown
    # The stored designs are not compared with the formula for another survey.
    assert book["(designs.formula / designs.error - 1).abs().max()"] < 0.1


def test_intervals_follows_its_settings():
    book = run_chapter(
        "intervals", NARROWEST_SHARE=1, PENALTY=0, NOMINAL=0.9, RIVAL=0.8, SURVEYS=20
    )
    assert book["needed"] == pytest.approx(36)
    assert "narrowest 100%" in "".join(book.shown)
    coverage = book["100 * p0.fitted_coverage.xs(JACKKNIFE, level='method').rename(SCENARIOS)"]
    assert book["narrowest"] == pytest.approx(coverage.to_dict(), abs=0.2)
    np.testing.assert_allclose(book["score"], book["np.log(fair.high / fair.low)"])
    np.testing.assert_allclose(book["unlogged"], book["(shared.high - shared.low) / shared.truth"])

    book.names["richer"] = replace(book["egg_truth()"], p0=1000)
    exercise = cell_with("intervals", "all_at_night")
    book.run(exercise.replace("scenario = egg_truth()", "scenario = richer"))
    assert book["len(rows)"] == 2 * 20
    assert book["np.mean([x[2] / x[1] for x in rows])"] == pytest.approx(1, abs=0.1)


def test_real_surveys_follows_its_settings():
    scenario = {"TRUE_P0": 40, "TRUE_ZS": [0.25], "DOUBLINGS_C": [3], "celsius": np.arange(8, 15)}
    book = run_chapter("real_surveys", FAILS_ABOVE=3, **scenario)
    shown = "".join(book.shown)
    assert "| The same everywhere | 0.25 | 40 | 40 |" in shown
    assert "Doubles with every 3 °C" in shown
    ratio = book["ratio['least squares']"]
    failed = ratio.isna().sum() + (ratio > 3).sum()
    assert book["counts['As they are']"] == book["lost.sum()"] == failed
