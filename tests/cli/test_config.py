"""A file of settings, and the real files that each run from one with no edit."""

import shutil

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from conftest import FIXTURES, TEMPLATES

from anchovy.papers import load_table

FLAGS = "--development simulated_development.csv --spawning-hour 22 --area-km2 208675"


@pytest.fixture
def folder(run, tmp_path, monkeypatch):
    assert run("template", tmp_path / "my survey")[0] == 0
    monkeypatch.chdir(tmp_path / "my survey")
    return tmp_path / "my survey"


def numbers(result):
    return {key: value for key, value in result.items() if key != "read"}


def test_the_template_serves_every_command_from_any_folder(folder, run_json, monkeypatch):
    eggs = run_json("eggs", "simulated_staged_eggs.csv", *FLAGS.split())
    adults = run_json("adults", "simulated_adults.csv")
    monkeypatch.chdir(folder.parent)
    assert numbers(run_json("eggs", "--config", "my survey/survey.toml")) == numbers(eggs)
    assert numbers(run_json("adults", "--config", "my survey/survey.toml")) == numbers(adults)
    whole = run_json("biomass", "--config", "my survey/survey.toml")
    assert whole["biomass_t"] == pytest.approx(469_400, rel=2e-4)


def test_the_command_line_wins_over_only_what_it_names(folder, run_json, staged):
    staged.rename(columns={"depth_m": "D", "volume_m3": "V"}).assign(half=35).to_csv("e.csv")
    with (folder / "survey.toml").open("a") as file:
        file.write('column = ["depth_m=D", "volume_m3=V", "sex=sex"]\nvariance = "cluster"\n')
    before = run_json("eggs", "e.csv", "--config", "survey.toml")
    changes = ["--column", "depth_m=half", "--variance", "jackknife"]
    after = run_json("eggs", "e.csv", *changes, "--config", "survey.toml")
    assert (before["variance"], after["variance"]) == ("cluster", "jackknife")
    assert after["p0"] == pytest.approx(before["p0"] / 2)


def test_a_report_ends_with_settings_that_remake_it(folder, run):
    options = [*FLAGS.split(), "--replicates", 50, "--title", 'A "title", é', "--missing", -9]
    assert run("report", "simulated_staged_eggs.csv", *options, "--out", "page.html")[0] == 0
    first = BeautifulSoup((folder / "page.html").read_text(encoding="utf-8"), "html.parser")
    (folder / "again.toml").write_text(first.select("pre")[-1].text, encoding="utf-8")
    assert run("report", "--config", "again.toml")[0] == 0
    second = BeautifulSoup((folder / "page.html").read_text(encoding="utf-8"), "html.parser")
    for page in (first, second):
        page.pre.decompose()
    assert first == second


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("spawning_hour = 22", "spawning_hour is not an option; is it spawning-hour?"),
        ("eggs = eggs.csv", "is not TOML"),
        ('z = "low"', "z: invalid float value"),
        ('bayes = "no"', "bayes must be true or false"),
        ('[column]\nstation = "Haul"', "column must be a list of texts"),
    ],
)
def test_a_bad_setting_names_its_file(folder, run, text, cause):
    (folder / "bad.toml").write_text(text)
    code, _, errors = run("eggs", "simulated_eggs.csv", "--config", "bad.toml")
    assert code == 2 and f"bad.toml: {cause}" in errors


@pytest.fixture
def real(records, run_json, tmp_path):
    def real(command, settings, record):
        for path in (FIXTURES / "settings" / settings, records(record)):
            shutil.copy(path, tmp_path)
        shutil.copy(TEMPLATES / "mackerel_development.csv", tmp_path)
        return run_json(command, "--config", tmp_path / settings), pd.read_csv(records(record))

    return real


def test_the_ices_eggs(real):
    items, raw = real("eggs", "ices_eggs.toml", "ices_mackerel_depm/eggs_by_stage_2019.csv")
    counts = raw.filter(like="Raised")
    whole = counts.notna().all(axis=1) & raw.Temp20m.notna()
    density = (counts.sum(axis=1) * raw.Sdepth / raw.VolFilt)[whole].groupby(raw.Period)
    assert {float(x["Period"]): x["stations"] for x in items} == density.size().to_dict()
    largest = {float(x["Period"]): x["understood"]["eggs_m2"][2] for x in items}
    assert largest == pytest.approx(density.max().to_dict())


def test_the_ices_adults(real):
    result, raw = real("adults", "ices_adults.toml", "ices_mackerel_depm/adults_2022.csv")
    read = raw.query("Sampling == 'R' and Sex == 2 and Mat >= 2").POFage.dropna()
    assert result["spawning_fraction"] == pytest.approx((read == 1).mean())
    assert f"which were left out: {(raw.Wov >= raw.Wt).sum()}" in result["notes"][0]


@pytest.mark.slow
def test_the_mackerel_series(real):
    items, _ = real("eggs", "mackerel.toml", "dfo_mackerel_eggs/eggs_by_stage.csv")
    stored = load_table("mackerel", "fits").query("method == 'density'").set_index("survey").p0
    found = {f"{x['year']} {x['pass']}": x.get("p0") for x in items}
    assert {name: found[name] for name in stored.index} == pytest.approx(stored.to_dict(), rel=1e-3)
