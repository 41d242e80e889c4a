"""The students' project: its key, its brief and its model answer. Every survey is simulated."""

import json
import re
import shutil
from pathlib import Path

import jupytext
import pandas as pd
import pytest
from conftest import ROOT

from anchovy.cli import main
from anchovy.eggs import nightly_cohorts, stage_ages
from anchovy.studies.faults import FAULTS, survey_and_fault

pytestmark = pytest.mark.slow

SEED = 314159
FIRST = ["--config", "survey.toml"]


def as_in_key(value):
    return pytest.approx(value, rel=1e-5, abs=6e-4)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The first eight students of the guide's seed have all six faults among them."""
    folder = tmp_path_factory.mktemp("project")
    assert main(["classroom", str(folder), "--students=8", f"--seed={SEED}", "--faults"]) == 0
    return folder


@pytest.fixture(scope="module")
def key(project):
    return pd.read_csv(project / "key.csv", index_col="student")


@pytest.fixture(params=FAULTS, ids=lambda fault: fault.name)
def row(request, project, key, monkeypatch):
    """The key of a student who has each fault, from inside that student's folder."""
    row = key[key.fault == request.param.name].iloc[0]
    monkeypatch.chdir(project / row.name)
    return row


def test_a_seed_gives_the_surveys_that_it_always_gave(key):
    row = key.loc["student_005"]
    assert (row.true_biomass_t, row.biomass_t) == pytest.approx((252115.401, 347245.331))
    assert row.remedy == "--column fraction_sorted="


def test_the_key_has_what_the_first_command_gives(row, run):
    code, output, errors = run("biomass", *FIRST, "--json")
    said = [re.sub("^anchovy: (warning|error): ", "", line) for line in errors.splitlines()]
    assert said and row.unmended_message == "It stops: " * bool(code) + " | ".join(said)
    if code:
        assert pd.isna(row.unmended_biomass_t)
        return
    assert row.unmended_biomass_t == as_in_key(json.loads(output)["biomass_t"])
    too = "too high" if row.unmended_biomass_t > row.biomass_t else "too low"
    assert row.evidence.endswith(too)


def test_the_key_has_what_the_mended_commands_give(row, run_json):
    mended = ["biomass", *FIRST, *row.remedy.split()]
    result, by_model = run_json(*mended), run_json(*mended, "--variance", "model")
    assert row.stratum1_p0 == as_in_key(result["stratum1_p0"])
    assert row.stratum1_p0_jackknife_se == as_in_key(result["stratum1_p0_se"])
    assert row.stratum1_p0_model_se == as_in_key(by_model["stratum1_p0_se"])
    assert row.nights_fitted == result["rows_fitted"]
    left_out = f"partly hatched, left out: {row.nights_being_spawned + row.nights_hatching}"
    assert any(note.endswith(left_out) for note in result["notes"])
    budget = result["cv_squared_budget"]
    eggs, adults = budget["p0"], sum(budget.values()) - budget["p0"]
    assert row.biomass_cv == as_in_key((eggs + adults) ** 0.5)
    assert row.cv_with_twice_the_tows == as_in_key((eggs / 2 + adults) ** 0.5)
    assert row.cv_with_twice_the_trawls == as_in_key((eggs + adults / 2) ** 0.5)
    assert row.filter(like="share_of_variance").sum() == pytest.approx(1, abs=0.003)


def test_a_folder_runs_as_it_is_handed_out_by_the_brief_s_commands(tmp_path, monkeypatch, run):
    assert run("classroom", tmp_path, "--students=1", f"--seed={SEED}")[0] == 0
    row = pd.read_csv(tmp_path / "key.csv").iloc[0]
    monkeypatch.chdir(tmp_path / row.student)
    first, second = re.findall(r"anchovy (\w+ --config [^\n\"]+)", Path("README.txt").read_text())
    assert run(*first.split())[0] == 0
    assert f"{round(row.biomass_t, -3):,.0f}" in Path("survey.html").read_text("utf-8")
    assert json.loads(run(*second.split())[1])["stratum1_p0"] == as_in_key(row.stratum1_p0)


def test_each_remedy_works_as_a_line_of_the_settings(row, run_json, tmp_path):
    shutil.copytree(".", tmp_path, dirs_exist_ok=True)
    name, value = row.remedy.removeprefix("--").split()
    settings = tmp_path / "survey.toml"
    kept = re.sub(f"(?m)^{name} = .*", "", settings.read_text())
    settings.write_text(f"{kept}{name} = {value if value.isdigit() else [value]}")
    assert run_json("biomass", "--config", settings)["biomass_t"] == as_in_key(row.biomass_t)
    assert run_json("eggs", "--config", settings)["stratum1_p0"] == as_in_key(row.stratum1_p0)


def test_a_folder_copied_over_the_template_still_gives_its_own_result(row, run, run_json, tmp_path):
    assert run("template", tmp_path)[0] == 0
    shutil.copytree(".", tmp_path, dirs_exist_ok=True)
    result = run_json("biomass", "--config", tmp_path / "survey.toml", *row.remedy.split())
    assert result["biomass_t"] == as_in_key(row.biomass_t)


def test_the_brief_asks_for_each_part_of_the_rubric(project):
    rubric = (ROOT / "book/course/project.md").read_text("utf-8")
    parts = re.findall(r"^\| ([^|]+) \| \d+ \|", rubric, re.MULTILINE)
    brief = (project / "student_001" / "README.txt").read_text()
    asked = re.findall(r"^- ([\w ]+):", brief.replace("Your own", "Their own"), re.MULTILINE)
    assert len(parts) == 6 and set(parts) <= set(asked)


def test_the_brief_s_line_gives_the_key_s_nights(project, key):
    folder = project / "student_007"
    (line,) = re.findall(r"nights = .*", (folder / "README.txt").read_text())
    eggs = pd.read_csv(folder / "simulated_staged_eggs.csv")
    names = {"stage_ages": stage_ages, "nightly_cohorts": nightly_cohorts, "spawning_hour": 22}
    names["eggs"] = eggs.rename(columns={"factor": "raising_factor"})
    names["development"] = pd.read_csv(folder / "simulated_development.csv")
    exec(line, names)
    fitted = names["nights"].query("whole and stratum == 1")
    assert len(fitted) == key.nights_fitted["student_007"] and (fitted.raising_factor == 1).all()


@pytest.mark.filterwarnings("error")
def test_the_model_answer_matches_its_student_s_key(key, tmp_path, monkeypatch, capsys):
    (page,) = (ROOT / "book").glob("**/model_answer.md")
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in jupytext.read(page).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert not list(tmp_path.iterdir()) and not any(capsys.readouterr())
    assert names["survey"].eggs.equals(survey_and_fault(SEED, 5)[0].eggs)

    row = key.loc["student_005"]
    columns = {
        "biomass_t": "biomass.value",
        "low_t": "low",
        "high_t": "high",
        "unmended_biomass_t": "first.biomass.value",
        "stratum1_p0": "p0",
        "z": "z",
        "stratum1_p0_jackknife_se": "se",
        "stratum1_p0_model_se": "model_se",
        "nights_fitted": "len(whole)",
        "nights_being_spawned": "sum(left_out.age_days < 1)",
        "cv_with_twice_the_tows": "more_tows",
        "cv_with_twice_the_trawls": "more_trawls",
    }
    for column, expression in columns.items():
        assert eval(expression, names) == as_in_key(row[column]), column
    # The page's words rest on these.
    assert (names["counts"].value % names["split"] == 0).all()
    assert row.egg_share_of_variance < 0.5 and row.unmended_biomass_t > row.biomass_t
    assert row.stratum1_p0_model_se < 0.9 * row.stratum1_p0_jackknife_se
    assert names["pull"].max() > names["pull"].sum() / 3
