"""Simulated fish whose batches or ovaries are not a fair sample, and what is said of them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from bs4 import BeautifulSoup
from conftest import TEMPLATES

import anchovy
from anchovy import checks
from anchovy.papers import data_path
from anchovy.simulate import simulate_adults
from anchovy.studies.mackerel import adults as ices
from anchovy.studies.survey1982 import adult_truth


@pytest.fixture
def fish():
    return pd.read_csv(TEMPLATES / "simulated_adults.csv")


@pytest.fixture(scope="module")
def many():
    return simulate_adults(replace(adult_truth(), trawls=60), seed=1)


def doubts(fish, adjust_day0=False, **options):
    with checks.collected() as found:
        anchovy.adult_parameters(anchovy.prepare_adults(fish, **options), adjust_day0=adjust_day0)
    return "\n".join(found)


def with_day2(fish, share, trawls=None):
    """Some of the females with no follicles become day 2."""
    chosen = (fish.spawning == "no") & (np.random.default_rng(0).random(len(fish)) < share)
    chosen &= fish.trawl.isin(fish.trawl if trawls is None else trawls)
    return fish.assign(spawning=fish.spawning.mask(chosen, "day2"))


def test_days_are_compared_by_their_error_among_trawls(many):
    fewer = with_day2(many, 0.075)
    read = fewer.query("sample == 'random'").dropna(subset="spawning")
    gap = (read.spawning == "day1").astype(float) - (read.spawning == "day2")
    fit = sm.OLS(gap, np.ones(len(gap))).fit(cov_type="cluster", cov_kwds={"groups": read.trawl})
    day1, day2 = (np.sum(read.spawning == x) for x in ("day1", "day2"))
    assert day2 > day1 / 3, "a fixed ratio would pass it"
    said = f"{day1} females are day1 and {day2} are day2, which differ by {fit.tvalues.iloc[0]:.1f}"
    assert said in doubts(fewer)
    assert doubts(with_day2(many, 0.16)) == ""


def test_a_gap_that_one_trawl_makes_is_no_evidence(fish):
    quiet = fish.assign(spawning=fish.spawning.replace({"day1": "no", "day0": "no"}))
    quiet.loc[(quiet.trawl == 1) & quiet.spawning.notna(), "spawning"] = "day1"
    quiet.loc[quiet.query("trawl == 2 and spawning == 'no'").index[0], "spawning"] = "day2"
    assert "day2" not in doubts(quiet)


def test_too_many_spawning_females_are_warned_of_until_they_are_adjusted_for(many):
    drawn = pd.concat([many, *[many.query("spawning == 'day0' and sample == 'random'")] * 2])
    drawn = drawn.assign(weight_g=drawn.weight_g + np.arange(len(drawn)) / 1e4)
    assert "(--adjust-day0)" in doubts(drawn) and doubts(drawn, adjust_day0=True) == ""
    adjusted, right = (anchovy.adult_parameters(x, adjust_day0=True) for x in (drawn, many))
    assert adjusted.spawning_fraction.value == pytest.approx(right.spawning_fraction.value)


@pytest.mark.parametrize(
    ("is_kept", "said"),
    [
        (lambda x: x.hydrated == "yes", "of them are hydrated, against 0%"),
        (lambda x: x.weight_g > 20, "they weigh 2"),
        (lambda x: x.trawl < 0, ""),
    ],
)
def test_ovaries_that_were_chosen_by_their_look(many, is_kept, said):
    is_read = is_kept(many) | (np.random.default_rng(0).random(len(many)) < 0.4)
    found = doubts(many.assign(spawning=many.spawning.where(is_read)), adjust_day0=True)
    assert said in found if said else found == ""


@pytest.mark.parametrize("curve", ["line", "power"])
def test_a_curve_that_is_carried_far_beyond_its_fish(many, curve):
    small = many.assign(batch_fecundity=many.batch_fecundity.where(many.ovary_free_weight_g < 16))
    assert "is carried far beyond them" in doubts(small, fecundity=curve)
    assert doubts(many, fecundity=curve) == ""


def test_every_result_shows_the_curve_and_the_days(agency, fish):
    counted = fish.dropna(subset="batch_fecundity")
    slope, intercept = np.polyfit(counted.ovary_free_weight_g, counted.batch_fecundity, 1)
    result, _ = agency("biomass --config survey.toml")
    assert result["fecundity_curve"] == {
        "kind": "line",
        "intercept": pytest.approx(intercept),
        "slope": pytest.approx(slope),
        "fish": 30,
        "range_g": [counted.ovary_free_weight_g.min(), counted.ovary_free_weight_g.max()],
    }
    days = fish.query("sample == 'random'").spawning.value_counts()
    assert [result["ovaries"][x] for x in ("day0", "day1", "day2")] == [days.day0, days.day1, 0]
    texts = [
        agency(x, False, f=fish.assign(leg=1))[0] for x in ("adults f.csv", "adults f.csv --by leg")
    ]
    for text in [*texts, repr(anchovy.adult_parameters(fish)), repr(anchovy.prepare_adults(fish))]:
        assert "fitted to 30 fish, of" in text and f"day 1, {days.day1}" in text


def one_batch(fish):
    return fish.assign(
        batch_fecundity=fish.batch_fecundity.where(fish.index == fish.batch_fecundity.idxmax())
    )


@pytest.mark.parametrize(
    ("change", "lost", "said"),
    [
        (
            lambda x: x.assign(weight_g=x.weight_g.where(x.sex == "female")),
            "sex_ratio",
            "no male was",
        ),
        (one_batch, "fecundity", "found 1. F is left out"),
        (
            lambda x: x.assign(spawning=x.spawning.where(x.trawl == 3)),
            "spawning_fraction",
            "only one trawl",
        ),
        (lambda x: x.replace({"day1": "no"}), "spawning_fraction", "no female is day1"),
    ],
)
def test_a_survey_loses_only_the_parameter_that_it_cannot_give(agency, fish, change, lost, said):
    both = pd.concat([fish.assign(period=1), change(fish).assign(period=2)])
    (whole, part), errors = agency("adults f.csv --by period", f=both)
    assert lost not in part and said in errors
    for name in {"weight", "sex_ratio", "fecundity", "spawning_fraction"} - {lost}:
        assert part[name] == whole[name]


def page(name="r.html"):
    return BeautifulSoup(Path(name).read_text(encoding="utf-8"), "html.parser")


def last_table(soup):
    return [
        [x.text for x in row.select("th, td")]
        for row in soup.select("table")[-1].select("tbody tr")
    ]


@pytest.mark.parametrize("name", ["simulated_adults.csv", "simulated_trawls.csv"])
def test_adults_alone_get_a_page_with_their_trawls(agency, name):
    output, errors = agency(f"report --adults {name} --out r.html", False)
    assert errors == "" and "Wrote r.html" in output
    means, rows = pd.read_csv("simulated_trawls.csv"), last_table(page())
    assert [float(row[1]) for row in rows] == pytest.approx(list(means.weight_g), rel=0.01)
    assert [float(row[4]) for row in rows] == pytest.approx(
        list(means.spawning_fraction), abs=0.001
    )
    x = agency(f"adults {name}")[0]
    daily = x["sex_ratio"] * x["fecundity"] * x["spawning_fraction"] / x["weight"]
    assert page().select_one(".headline strong").text == f"{daily:.1f}"
    anchovy.analyse_survey(adults=name).to_html("python.html")
    assert last_table(page("python.html")) == rows


def test_a_page_for_a_series_of_adults(agency, fish):
    parts = [fish.assign(period=10), one_batch(fish).assign(period=2), fish[:1].assign(period=3)]
    command = "report --adults f.csv --by period --headline 2 --out r.html"
    assert agency(command, False, f=pd.concat(parts))[0].startswith("period 2:")
    series = [row.text.split() for row in page().table.select("tbody tr")]
    assert [row[0] for row in series] == ["2", "3", "10"] and series[1][1] == "failed:"
    assert "only some of W, R, F and S" in page().select_one(".headline").text


def test_the_real_mackerel_are_as_stored_and_draw_each_warning(records):
    fish = ices.read_fish(records("ices_mackerel_depm/adults_2022.csv"))
    for name, table in ices.summaries(fish).items():
        stored = pd.read_csv(data_path("mackerel_adults", f"{name}.csv"), index_col=0)
        pd.testing.assert_frame_equal(table, stored, check_dtype=False, rtol=1e-4)
    found = doubts(fish, skip_incomplete=True)
    for said in ("9 of the trawls too", "are day2", "are day0", "are unlike"):
        assert said in found


def test_a_few_unread_ovaries_with_no_hydrated_female_are_chance(many):
    few = many.query("hydrated == 'no' and sample == 'random'").sample(25, random_state=0).index
    assert doubts(many.assign(spawning=many.spawning.mask(many.index.isin(few)))) == ""


@pytest.mark.parametrize("curve", ["line", "power"])
def test_a_falling_curve_is_not_sent_to_a_power(many, curve):
    falling = many.batch_fecundity * (20 / many.ovary_free_weight_g) ** 2
    found = doubts(many.assign(batch_fecundity=falling), fecundity=curve)
    assert "heavier females smaller batches" in found and "--fecundity power" not in found


def test_a_survey_that_counts_other_days_than_the_rest_is_named(agency, fish):
    both = pd.concat([with_day2(fish, 0.14).assign(period=1), fish.assign(period=2)])
    assert "period 2 has no day2 female" in agency("adults f.csv --by period", f=both)[1]
    items, errors = agency("adults f.csv --by period --code spawning:day2=no")
    assert errors == "" and items[0]["spawning_fraction"] == items[1]["spawning_fraction"]


def test_a_result_says_that_day_0_was_adjusted_for(agency):
    output, _ = agency("adults simulated_adults.csv --adjust-day0", False)
    assert "Day 0 was first made as common" in output
