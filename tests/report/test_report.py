import json
import shlex
import warnings

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from conftest import TEMPLATES

import anchovy
from anchovy import analyse_survey
from anchovy.studies.faults import FAULTS

STAGED = (
    "--eggs simulated_staged_eggs.csv --development simulated_development.csv --spawning-hour 22"
)
WHOLE = f"{STAGED} --adults simulated_adults.csv --area-km2 208675"


@pytest.fixture
def report(run, tmp_path, monkeypatch):
    """Run the command among fresh templates, and return its page."""
    assert run("template", tmp_path)[0] == 0
    monkeypatch.chdir(tmp_path)

    def report(options):
        code, _, errors = run(
            "report", *shlex.split(options), "--replicates", 100, "--out", "page.html"
        )
        assert code == 0, errors
        return BeautifulSoup((tmp_path / "page.html").read_text(encoding="utf-8"), "html.parser")

    return report


def headings(page):
    return [heading.text for heading in page.select("h2")]


def test_the_page_gives_the_commands_numbers_and_remakes_itself(report, run, run_json, tmp_path):
    page, result = report(WHOLE), run_json("biomass", *WHOLE.split())
    for tonnes in (result["biomass_t"], *result["interval_t"]):
        assert f"{float(f'{tonnes:.3g}'):,.0f}" in page.select_one(".headline").text
    assert "SIMULATED" in page.text and "Warnings" not in headings(page)
    assert len(page.select("img[src^='data:']")) == len(page.select("[src]")) == 6
    assert [x.text for x in page.select("h3") if x.text.endswith(".csv")] == [
        f"simulated_{name}.csv" for name in ("staged_eggs", "development", "adults")
    ]
    first = (tmp_path / "page.html").read_bytes()
    assert run(*shlex.split(page.pre.text)[1:])[0] == 0
    assert (tmp_path / "page.html").read_bytes() == first


def test_the_function_gives_the_same_analysis(run_json, monkeypatch):
    monkeypatch.chdir(TEMPLATES)
    analysis = analyse_survey(
        "simulated_staged_eggs.csv",
        "simulated_adults.csv",
        development="simulated_development.csv",
        spawning_hour=22,
        area_m2=208675e6,
        replicates=200,
    )
    assert analysis.biomass.value == pytest.approx(run_json("biomass", *WHOLE.split())["biomass_t"])
    resampled = run_json("biomass", *WHOLE.split(), "--variance", "bootstrap", "--replicates", 200)
    assert analysis.methods[1].biomass_t[1:] == pytest.approx(resampled["interval_t"])
    assert "**Density fit, jackknife**" in analysis._repr_markdown_()
    assert "spawning_hour=22" in analysis.command and "draws" not in analysis.command


def test_eggs_alone_are_enough_and_a_summary_gives_a_biomass(report):
    alone = report("simulated_eggs.csv")
    assert "biomass" not in alone.select_one(".headline").text and "The stations" not in headings(
        alone
    )
    assert "--bayes" in alone.select_one(".headline").text
    assert "The variance budget" in headings(report(f"{STAGED} --summary summary_1982.csv"))
    assert "The adults" in headings(
        report(f"{STAGED} --adults simulated_trawls.csv --area-km2 2e5")
    )


def test_a_failed_method_does_not_stop_the_rest(report):
    ages, counts = [0.5, 1.5, 2.5, 0.6, 1.6, 2.6, 0.7, 1.7, 2.7], [900, 3, 1, 0, 2, 1, 0, 1, 2]
    rows = pd.DataFrame({"station": sorted("abc" * 3), "age_days": ages, "eggs": counts})
    rows.assign(sampled_area_m2=1).to_csv("wild.csv", index=False)
    page = report("wild.csv")
    assert "Least squares, clustered failed" in page.text
    assert "per day, so P0 is too high" in page.select_one(".warnings").text


def test_a_report_refuses_what_the_other_commands_refuse(run, staged, tmp_path, monkeypatch):
    assert run("template", tmp_path)[0] == 0
    monkeypatch.chdir(tmp_path)
    printed = [*WHOLE.split(), "--variance", "bootstrap", "--stratum-variance", "printed"]
    assert run("report", *printed, "--out", "x.html") == run("biomass", *printed)
    assert "replaces equation 5" in run("biomass", *printed)[2]
    empty = staged.assign(**dict.fromkeys(staged.filter(like="stage_"), 0), year=2)
    pd.concat([staged.assign(year=1), empty]).to_csv("simulated_staged_eggs.csv", index=False)
    code, _, errors = run("report", *WHOLE.split(), "--by", "year", "--out", "x.html")
    assert code == 2 and "the adults' survey is 2, which has no result" in errors


def test_a_bootstrap_report_has_the_bootstraps_error_in_its_budget(report, run_json):
    options = f"{WHOLE} --variance bootstrap"
    result = run_json("biomass", *options.split(), "--replicates", 100)
    row = report(options).find("th", string="Egg production, P₀ (eggs/m²/day)").parent
    assert row.select("td")[1].text == f"{result['p0_se']:.3g}"


def test_the_users_text_stays_text(report, staged):
    hostile = "<script>alert(1)</script> $\\x$ {{ 7 * 7 }}"
    two = pd.concat(staged.assign(year=f"{hostile}{year}") for year in (1, 2))
    two.assign(station=hostile + two.station, **{f"weights{hostile}": 1}).drop(
        columns="weight"
    ).to_csv("a&b.csv", index=False)
    page = report(
        f"{STAGED.replace('simulated_staged_eggs', 'a&b')} --by year --pool-z --title '<b>x'"
    )
    assert not page.select("script, h1 b") and page.text.count(hostile) > 7
    assert "The series" in headings(page) and "pooled Z" in page.select_one(".headline").text


def test_no_file_is_overwritten(run, tmp_path):
    (tmp_path / "simulated_eggs.csv").write_text("my own")
    assert "exists already" in run("template", tmp_path)[2]
    assert (
        "must end in .html" in run("report", "x.csv", "--out", tmp_path / "simulated_eggs.csv")[2]
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my own"]


def test_a_students_files_give_the_instructors_key(run, run_json, tmp_path, monkeypatch):
    assert run("classroom", tmp_path, "--students", 2, "--seed", 5)[0] == 0
    key = pd.read_csv(tmp_path / "key.csv", index_col="student")
    assert key.true_biomass_t.is_unique
    monkeypatch.chdir(tmp_path / "student_002")
    assert "208675 km2" in (tmp_path / "student_002" / "README.txt").read_text()
    result = run_json("biomass", *WHOLE.split())
    assert result["biomass_t"] == pytest.approx(key.biomass_t["student_002"], rel=1e-4)


@pytest.mark.slow
def test_each_planted_fault_is_noticed_and_its_remedy_gives_the_key(run, tmp_path, monkeypatch):
    assert run("classroom", tmp_path, "--students", 30, "--seed", 5, "--faults")[0] == 0
    key = pd.read_csv(tmp_path / "key.csv", index_col="student").drop_duplicates("fault")
    assert len(key) == len(FAULTS)
    for student, row in key.iterrows():
        monkeypatch.chdir(tmp_path / student)
        code, output, errors = run("biomass", *WHOLE.split(), "--json")
        assert errors and (code or abs(json.loads(output)["biomass_t"] / row.biomass_t - 1) > 0.01)
        _, output, errors = run("biomass", *WHOLE.split(), *row.remedy.split(), "--json")
        assert json.loads(output)["biomass_t"] == pytest.approx(row.biomass_t, rel=1e-4), row.fault
        assert not errors


def test_a_survey_s_name_may_be_in_any_script(staged, development):
    eggs = pd.concat([staged.assign(航海="春"), staged.assign(航海="秋")])
    with warnings.catch_warnings(action="error"):
        page = anchovy.analyse_survey(eggs, by="航海", development=development).to_html()
    assert "春" in page


@pytest.mark.site
@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_fits_the_window_and_asks_for_nothing(report, browser, tmp_path, width):
    report(WHOLE)
    page, requests = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "page.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.evaluate("[...document.images].every(x => x.naturalWidth)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
