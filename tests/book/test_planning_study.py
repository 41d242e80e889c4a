"""The stored study of planning comes from the chapter's own cells."""

import ast
import itertools
import re
from pathlib import Path

import jupytext
import numpy as np
import pandas as pd
import planning_study as study
import pytest

from anchovy.papers import load_table


def same(fresh, stored):
    numbers = stored.select_dtypes("number")
    np.testing.assert_allclose(pd.DataFrame(fresh)[numbers.columns], numbers, rtol=1e-3)


def from_its_cell(name, **given):
    """A function that the chapter defines outside the cells of the study."""
    cells = jupytext.read(Path(study.__file__).parents[1] / "planning.md").cells
    (source,) = (x.source for x in cells if f"def {name}(" in x.source)
    names = vars(study.defined_in("planning")) | given
    exec(source, names)
    return names[name]


def test_the_first_surveys_of_each_sea_are_as_stored():
    stored = load_table("planning", "simulated_seas").groupby("sea", sort=False).head(2)
    same(
        [study.one_survey(sea, i) for sea in study.defined_in("planning").SEAS for i in (0, 1)],
        stored,
    )


def test_the_first_survey_of_each_design_is_as_stored():
    stored = load_table("planning", "simulated_designs").drop(columns="error")
    same([study.one_design(x.lines, x.trawls, surveys=1) for x in stored.itertuples()], stored)


@pytest.mark.slow
def test_the_real_surveys_are_as_stored(records):
    sources = (
        study.canadian_tows(records("dfo_mackerel_eggs/source")),
        study.ices_tows(records("ices_mackerel_depm/eggs_by_stage_2019.csv")),
    )
    fresh = [study.real_survey(y) for x in sources for _, y in x.groupby("survey")]
    same(fresh, load_table("planning", "real_surveys"))


@pytest.mark.parametrize(
    ("costs", "errors"),
    [({}, {}), ({"night_hours": 4}, {}), ({"days": 60}, {"cv_by_line": 0.05})],
)
def test_no_plan_that_fits_the_days_beats_the_chapters(costs, errors):
    book = study.defined_in("planning")
    ship, last = book.ship | costs, book.last | errors
    (hours, price), variances = book.prices(ship), book.unit_variances(last)
    plan = book.best_plan(last, ship)
    most_trawls = book.most_trawls(ship)
    assert plan @ price <= hours and plan.trawls <= most_trawls and plan.lines >= 8

    lines, trawls = np.transpose(list(itertools.product(range(8, 60), range(10, most_trawls + 1))))
    tows = (hours - lines * price.lines - trawls * price.trawls) // price.tows
    every = np.column_stack([lines, tows, trawls])[tows >= 50]
    least = (variances.to_numpy() / every).sum(axis=1).min()
    assert (variances / plan).sum() == pytest.approx(least, rel=0.01)


@pytest.mark.parametrize("slip", [{"adults_cv": 25}, {"trawls": 0}, {"cv_by_tow": np.nan}])
def test_a_slip_in_a_readers_survey_is_refused(slip):
    book = study.defined_in("planning")
    with pytest.raises(ValueError, match="numbers above 0, and CVs as fractions"):
        book.best_plan(book.last | slip, book.ship)


@pytest.mark.parametrize(
    ("night", "trawl", "each_night"), [(8, 1.6, 5), (6.6, 2.2, 3), (8, 1.7, 4)]
)
def test_rounding_error_loses_no_trawl(night, trawl, each_night):
    book = study.defined_in("planning")
    ship = book.ship | {"night_hours": night, "trawl_hours": trawl}
    assert book.best_plan(book.last | {"adults_cv": 1.5}, ship).trawls == 30 * each_night


def test_days_that_just_pay_for_the_smallest_plan_lose_no_tow():
    book = study.defined_in("planning")
    # 9 × 20 hours of steaming, 30 of trawling and 30 of towing make 10 days.
    ship = book.ship | {"days": 10, "km_per_hour": 20, "tow_hours": 0.6}
    assert list(book.best_plan(book.last, ship)) == [8, 50, 10]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"days": 10}, "10 days cannot pay for any plan.* takes 11 days"),
        ({"night_hours": 2}, "room for 0 trawls"),
        ({"night_hours": 270}, "for one night"),
    ],
)
def test_a_ship_that_can_make_no_survey_is_told_why(costs, message):
    book = study.defined_in("planning")
    with pytest.raises(ValueError, match=message):
        book.best_plan(book.last, book.ship | costs)


def test_just_the_real_surveys_with_no_variance_between_lines_give_a_plan_not_to_trust():
    book, real = study.defined_in("planning"), load_table("planning", "real_surveys")
    ratio = real.cv_by_line / real.cv_by_tow
    pilots = real[["cv_by_tow", "cv_by_line"]].to_dict("records")
    shown = [book.show_plan(book.last | x, book.ship).text for x in pilots]
    assert ["Do not trust" in x for x in shown] == list(ratio <= 1)
    assert f"it is {ratio.median():.1f} times" in shown[ratio.argmin()]


@pytest.mark.parametrize(
    ("costs", "errors", "words"),
    [
        ({}, {"cv_by_line": 0.111}, "fewest transects"),
        ({}, {"cv_by_line": 0.111}, "over twice as far apart"),
        ({}, {"adults_cv": 0.01}, "fewest trawls"),
        ({"days": 10, "km_per_hour": 20, "tow_hours": 0.6}, {}, "fewest tows"),
        ({}, {"cv_by_tow": 0.005}, "stations on a transect"),
        ({"night_hours": 4}, {}, "no more than 30 trawls"),
        ({"tow_hours": 0.1}, {}, "under half as far apart"),
        ({"line_km": 10}, {}, "under a third as far apart"),
        ({"tow_hours": 0.1}, {"cv_by_line": 0.1}, "km between stations"),
    ],
)
def test_a_plan_at_a_limit_or_an_absurd_one_is_flagged(costs, errors, words):
    book = study.defined_in("planning")
    assert not book.cautions(book.last, book.ship)
    assert words in book.show_plan(book.last | errors, book.ship | costs).text


def test_the_figure_of_designs_has_the_survey_that_the_study_simulates():
    cells = jupytext.read(Path(study.__file__).parents[1] / "planning.md").cells
    (written,) = re.findall(r"as_simulated = (\{.*?\})", "".join(x.source for x in cells), re.S)
    assert ast.literal_eval(written) == study.defined_in("planning").last


@pytest.mark.parametrize(
    "square", [(300, 20, 140, 60), (500, 100, 0, 0), (5, 0, 100, 60), (110, 120, 130, 900)]
)
def test_rao_blackwell_keeps_the_first_tows_mean_over_every_order_of_towing(square):
    orders = np.array(list(itertools.permutations(square)))
    estimates = from_its_cell("rao_blackwell", THRESHOLD=100)(orders, 100)
    assert estimates.mean() == pytest.approx(np.mean(square))
    assert estimates.var() <= orders[:, 0].var()
    is_triggered = orders[:, 0] > 100
    assert len(set(estimates[is_triggered])) <= 1
    np.testing.assert_array_equal(estimates[~is_triggered], orders[~is_triggered, 0])


def test_the_formula_for_a_grids_cv_matches_simulated_grids():
    book, rng = study.defined_in("planning"), np.random.default_rng(0)
    variances = []
    for _ in range(20):
        seas = book.patches(rng, book.MAP_KM, book.MAP_KM, 20, 1.5, maps=50)
        every_start = seas.reshape(-1, 20, 10, 20, 10).mean(axis=(1, 3))
        of_noise = np.mean(seas**2) / 4 / 400
        variances.append(every_start.var(axis=(1, 2)).mean() + of_noise)
    formula = from_its_cell("grid_cv")(lambda x, y: np.exp(-(x**2 + y**2) / 20**2))
    assert formula == pytest.approx(np.sqrt(np.mean(variances)), rel=0.05)
