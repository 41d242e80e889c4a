import subprocess
import sys

import pandas as pd
import pytest
from conftest import FIXTURES, TEMPLATES

EGGS, ADULTS = TEMPLATES / "simulated_eggs.csv", TEMPLATES / "simulated_adults.csv"
SUMMARY, LARVAE = TEMPLATES / "summary_1982.csv", TEMPLATES / "larvae_1982.csv"
SURVEY = ["biomass", "--eggs", EGGS, "--adults", ADULTS, "--area-km2", 24695]


@pytest.mark.slow
def test_reproduce(run, run_json):
    rows = run_json("reproduce", "--paper", "picquelle1983")
    assert {"paper", "item", "quantity", "printed", "computed", "verdict", "note"} <= rows[0].keys()
    assert {row["paper"] for row in rows} == {"picquelle1983"}
    assert any(row["computed"] is None for row in rows)
    code, output, _ = run("reproduce")
    assert code == 0 and "Parker (1980)" in output and "within-simulation-error" in output


@pytest.mark.parametrize("model", ["nls", "quasipoisson", "negbin"])
def test_eggs_matches_r(run_json, model):
    result = run_json("eggs", FIXTURES / "simulated_eggs.csv", "--model", model)
    r = pd.read_csv(FIXTURES / "r_fits.csv", index_col="model").loc[model]
    assert [result[key] for key in r.index] == pytest.approx(r.tolist(), rel=1e-4)


def test_eggs_from_day_classes(run_json, survey, tmp_path):
    survey.eggs.to_csv(tmp_path / "ages.csv", index=False)
    clock = survey.eggs.drop(columns="age_days").assign(tow_hour=(survey.eggs.tow_hour - 2) % 24)
    clock.to_csv(tmp_path / "clock.csv", index=False)
    by_clock = run_json("eggs", tmp_path / "clock.csv", "--spawning-hour", 20)
    assert by_clock["p0"] == pytest.approx(run_json("eggs", tmp_path / "ages.csv")["p0"])


def test_larvae(run_json):
    assert run_json("larvae", LARVAE, "--hatch-age", 2.91)["beta"] == pytest.approx(
        1.7085, abs=1e-3
    )
    assert run_json("larvae", LARVAE, "--hatch-age", 2.91, "--fit", "log")["beta"] == pytest.approx(
        2.37, abs=0.005
    )


def test_biomass_from_picquelle_table_1(run_json):
    result = run_json("biomass", "--summary", SUMMARY)
    assert result["biomass_t"] == pytest.approx(378_000, rel=0.004)
    assert result["biomass_se_t"] == pytest.approx(97_200, rel=0.01)
    assert 0 < result["interval_t"][0] < result["biomass_t"] < result["interval_t"][1]


def test_biomass_from_a_survey_is_equation_1(run_json):
    x = run_json(*SURVEY)
    eggs_per_gram = x["sex_ratio"] * x["fecundity"] * x["spawning_fraction"] / x["weight"]
    assert x["biomass_t"] == pytest.approx(x["p0"] * 24695e6 / eggs_per_gram / 1e6)


def test_a_seed_fixes_the_bootstrap(run_json):
    first, again, other = (
        run_json(*SURVEY, "--variance", "bootstrap", "--seed", seed) for seed in (1, 1, 2)
    )
    assert first == again and first["interval_t"] != other["interval_t"]


def test_a_warning_goes_to_stderr_and_leaves_the_json_clean(run, tmp_path):
    path = tmp_path / "rising.csv"
    path.write_text("station,age_days,eggs,sampled_area_m2\n1,0.5,2,1\n2,1.5,5,1\n3,2.5,7,1\n")
    code, output, errors = run("eggs", path, "--json")
    assert (
        code == 0
        and output.startswith("{")
        and "warning: the egg mortality Z is negative" in errors
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["eggs", "no-such-file.csv"], "no-such-file.csv: cannot be opened"),
        (["eggs", TEMPLATES], "cannot be opened"),
        (["eggs", LARVAE], "larvae_1982.csv: missing column"),
        (["eggs", EGGS, "--column", "eggs"], "NAME=HEADER"),
        (["eggs", EGGS, "--column", "weight=Area"], "missing column Area"),
        (["eggs", EGGS, "--min-age", 5], "simulated_eggs.csv: column age_days: no eggs"),
        (["eggs", EGGS, "--z", -1], "--z must not be negative"),
        (["eggs", EGGS, "--z", 0.2, "--bayes"], "with a --z-se"),
        (["eggs", EGGS, "--variance", "bootstrap", "--replicates", 0], "replicates must"),
        (["larvae", LARVAE, "--hatch-age", 6], "larvae_1982.csv: age_days has 4.42"),
        (["biomass", "--eggs", EGGS], "all of --eggs, --adults and --area-km2"),
        (["biomass", "--summary", SUMMARY, "--model", "negbin"], "--model cannot be used"),
        ([*SURVEY, "--code", "sex:male=2"], "simulated_adults.csv: column sex, line"),
    ],
)
def test_errors_are_one_plain_line(run, arguments, message):
    code, output, errors = run(*arguments)
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_a_missing_count_is_never_a_zero(run, tmp_path):
    path = tmp_path / "gap.csv"
    path.write_text("station,age_days,eggs,sampled_area_m2\n1,0.5,9,1\n\n2,1.5,,1\n3,2.5,2,1\n")
    assert "gap.csv: column eggs, line 4: the value is missing" in run("eggs", path)[2]


def test_a_fraction_above_1_is_refused(run, tmp_path):
    path = tmp_path / "percent.csv"
    path.write_text(SUMMARY.read_text().replace("0.472", "47.2"))
    assert "percent.csv: sex_ratio must be a fraction" in run("biomass", "--summary", path)[2]


@pytest.mark.slow
def test_only_the_bayes_layer_imports_pymc():
    code = "import sys, anchovy.cli, anchovy.plotting; anchovy.papers.ledger.reproduce()\n"
    code += "print({'pymc', 'arviz'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
