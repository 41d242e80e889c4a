"""A simulated series: its order, each survey's own area, and the survey that a report details."""

from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from anchovy.checks._names import in_order

PERIODS = "two_periods.csv N --by period"


def test_each_survey_has_its_own_area(agency):
    items, errors = agency(f"eggs {PERIODS}")
    totals = [x["total_eggs_per_day"] for x in items]
    assert (totals, errors) == (pytest.approx([1.472e13, 7.34e12], rel=1e-3), "")
    errors = agency(f"eggs {PERIODS} --area-km2 208675")[1]
    assert "one area serves every period" in errors
    assert "period 2: the survey's area is given as 208,675 km², which is used" in errors
    assert "fit each apart (--by)" in agency("eggs two_periods.csv N")[1]


def test_the_area_of_a_table_gives_a_biomass_and_a_total_of_larvae(agency, staged):
    files = {"e": staged, "m": pd.read_csv("simulated_larvae.csv")}
    files = {name: x.assign(survey_area_km2=208675) for name, x in files.items()}
    result, errors = agency("biomass --eggs e.csv N --adults simulated_adults.csv", **files)
    assert (result["biomass_t"], errors) == (pytest.approx(469_400, rel=2e-4), "")
    result, _ = agency("larvae m.csv G")
    assert result["total_larvae_per_day"] == pytest.approx(result["p_h"] * 208675e6)


@pytest.mark.parametrize(
    "names",
    [
        [2, 10, 11.5],
        ["other", "P2", "p3", "P10"],
        ["2019 / March", "2019 / Apr", "2020 / Feb"],
        ["2019-04-30", "2019-05-02"],
    ],
)
def test_names_are_put_in_order(names):
    assert in_order(reversed(names)) == names


@pytest.mark.parametrize(("option", "shown"), [("", "10"), ("--headline 2.0", "2")])
def test_a_report_lists_the_series_in_order_and_details_one(agency, option, shown):
    eggs = pd.read_csv("two_periods.csv").replace({"period": {1: 10}})
    command = f"report e.csv N --by period --replicates 50 --out r.html {option}"
    assert agency(command, as_json=False, e=eggs)[0].startswith(f"period {shown}: ")
    page = BeautifulSoup(Path("r.html").read_text(encoding="utf-8"), "html.parser")
    rows = [[x.text for x in row.select("th, td")] for row in page.table.select("tbody tr")]
    assert page.h1.text.endswith(f"period {shown}")
    assert [(row[0], row[-1]) for row in rows] == [("2", "7.34 × 10¹²"), ("10", "1.47 × 10¹³")]


def test_a_headline_must_be_a_survey(agency):
    errors = agency(f"report {PERIODS} --out r.html --headline 3", as_json=False)[1]
    assert "the headline must be one of 1, 2; got '3'" in errors


def test_a_survey_that_lacks_a_stratum_is_warned_of_or_fails_alone(agency):
    years = "lost_stratum.csv N --by year"
    assert "year 2021 has no tow in stratum 0" in agency(f"eggs {years} --area-km2 208675")[1]
    areas = "--stratum-area 0=122242 --stratum-area north=15000 --stratum-area south=71433"
    eggs = pd.read_csv("lost_stratum.csv").query("year != 2020 or stratum != 'north'")
    items, _ = agency(f"eggs e.csv N --by year {areas}", e=eggs)
    assert items[1]["error"] == "column stratum: north has an area and no tow"
    assert items[0]["p0"] == pytest.approx(items[2]["p0"])


def test_a_survey_with_no_area_of_its_own_is_named(agency):
    eggs = pd.read_csv("two_periods.csv")
    eggs.loc[eggs.period == 2, "survey_area_km2"] = None
    errors = agency("biomass --eggs e.csv N --by period --summary summary_1982.csv", e=eggs)[1]
    assert (
        "period 2 has no survey_area_km2, though others have, so it takes the summary's" in errors
    )
