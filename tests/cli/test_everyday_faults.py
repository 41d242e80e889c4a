"""Simulated files, settings and consoles as people have them."""

import io
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import anchovy
from anchovy._tows.times import from_numbers
from anchovy.cli import main
from anchovy.cli._console import command_line
from anchovy.errors import InputError
from anchovy.studies._download import fetch

P0 = pytest.approx(70.54, rel=1e-4)


@pytest.fixture
def fish(agency):
    return pd.read_csv("simulated_adults.csv")


@pytest.mark.parametrize("names", [("40E1", "37E4"), ("01", "02"), ("1.10", "2.50"), ("1", "2")])
def test_a_name_stays_as_it_was_written(agency, names):
    eggs = pd.read_csv("rectangles.csv", dtype=str).replace({"40E1": names[0], "37E4": names[1]})
    assert tuple(x["stratum"] for x in agency("eggs e.csv N", e=eggs)[0]["strata"]) == names
    assert {x["stratum"] for x in agency("eggs e.csv N --by stratum")[0]} == {"0", *names}


def test_na_can_be_a_name(agency, staged):
    eggs = staged.assign(stratum=np.where(staged.stratum == 1, "NA", "0"))
    assert "(--code stratum:NA=NA)" in agency("eggs e.csv N", e=eggs)[1]
    assert agency("eggs e.csv N --code stratum:NA=NA")[0]["p0"] == P0
    (item,), _ = agency("eggs e.csv N --by sea --code sea:NA=NA", e=staged.assign(sea="NA"))
    assert item["sea"] == "NA"


@pytest.mark.parametrize("error", ["#REF!", "#NAME?", "#¡VALOR!", "####", "Err:502"])
def test_a_spreadsheets_error_is_no_name(agency, staged, error):
    assert "is a spreadsheet's error, not a name" in agency("adults error_names.csv")[1]
    for name in ("station", "stratum"):
        eggs = staged.assign(**{name: staged[name].astype(str).mask(staged.index == 4, error)})
        assert (
            f"column {name}, line 6: is a spreadsheet's error" in agency("eggs e.csv N", e=eggs)[1]
        )


def test_a_line_that_gives_negative_batches_is_shown(agency):
    result, errors = agency("adults negative_batches.csv")
    assert "gives 37 of the 197 females a negative batch" in errors
    assert result["fecundity_curve"]["intercept"] < 0
    assert "A batch is −" in agency("adults negative_batches.csv", as_json=False)[0]
    assert "a negative batch" not in agency("adults negative_batches.csv --fecundity power")[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sex": "unknown"}, "no fish is sexed"),
        ({"sex": "male"}, "no fish is female"),
        ({"sample": "directed"}, "every fish is directed"),
        ({"sex": "female", "mature": "no", "ovary_free_weight_g": None}, "no mature female"),
    ],
)
def test_fish_that_give_nothing_fail_alone(agency, fish, change, cause):
    useless = fish.assign(batch_fecundity=None, **change)
    assert cause in agency("adults f.csv", f=useless)[1]
    items, _ = agency(
        "adults f.csv --by leg", f=pd.concat([fish.assign(leg=2), useless.assign(leg=1)])
    )
    assert cause in items[0]["error"] and items[1]["trawls"] == 20


def test_a_file_may_say_that_it_lacks_hydrated(agency, fish):
    assert "say so (--column NAME=)" in agency("adults f.csv", f=fish.drop(columns="hydrated"))[1]
    result, errors = agency("adults f.csv --column hydrated=")
    assert "every female was taken as not hydrated" in errors
    sampled = fish.query("sex == 'female' and mature == 'yes' and sample != 'directed'")
    assert result["weight"] == pytest.approx(sampled.weight_g.mean())


def test_a_volume_asks_for_its_depth(agency, staged):
    larvae = pd.read_csv("simulated_larvae.csv").rename(columns={"sampled_area_m2": "volume_m3"})
    eggs = staged.drop(columns="depth_m")
    for command in ("eggs e.csv N", "larvae m.csv G"):
        assert "A volume needs depth_m" in agency(command, e=eggs, m=larvae)[1]
    with pytest.raises(InputError, match="A volume needs depth_m"):
        anchovy.prepare_eggs(eggs)


def test_a_blank_error_is_warned_of_unless_it_is_the_areas(agency):
    errors = agency("biomass --summary summary_blank_error.csv")[1]
    assert "the error of spawning_fraction is blank" in errors
    assert agency("biomass --summary summary_1982.csv")[1] == ""


def test_times_with_seconds_and_a_spreadsheets_serial_times(agency, staged):
    serial = staged.assign(tow_hour=44622 + staged.index // 10 + staged.tow_hour / 24)
    for name in ("hhmmss", "serial"):
        result, errors = agency(f"eggs {name}.csv N", serial=serial)
        assert (result["p0"], errors) == (P0, "")


@pytest.mark.parametrize(
    "others", [[190302, 220315, 220411], [44622, 44623, 44700], [3600, 40271, 86000], [2019, 2020]]
)
def test_dates_and_seconds_are_not_taken_for_times(others):
    assert from_numbers(np.array(others, dtype=float)) is None


def test_the_number_of_a_survey_is_not_taken_for_a_split(agency):
    larvae = pd.read_csv("simulated_larvae.csv")
    richness = larvae.groupby("station").larvae.transform("sum").rank(pct=True)
    for numbers in (
        np.ceil(9 * richness**4),
        np.resize([2, 4, 8] * 9 + [*range(1, 10)], 101)[larvae.station],
    ):
        result, errors = agency("larvae m.csv G", m=larvae.assign(pass_number=numbers))
        assert errors == "" and "pass_number" in result["read"][0]["unused_texts"]


def test_a_column_that_is_named_as_a_stage_is_not_ignored(agency, staged):
    errors = agency("eggs e.csv N", e=staged.assign(stage_broken=2))[1]
    assert "'stage_broken' was passed over, but is named as the stages are" in errors


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "ascii"])
def test_signs_and_exponents_survive_any_console(agency, monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["eggs", "simulated_eggs.csv", "--area-km2", "2469500"]) == 0
    text = stream.buffer.getvalue().decode(encoding)
    assert "z -0.324 to 0.669" in text and "e14" in text and "?" not in text


def test_a_command_is_quoted_for_windows():
    words = ["report", r"C:\my data\e.csv", "--where", "a=1|2", "--title", 'a "b"', "x y\\", ""]
    quoted = r'report "C:\my data\e.csv" --where "a=1|2" --title "a ""b""" "x y\\" ""'
    assert command_line(words, windows=True) == quoted


def test_a_users_copy_of_a_record_is_never_replaced(tmp_path):
    pytest.importorskip("pooch")
    (tmp_path / "tows.rda").write_text("mine")
    with pytest.raises(InputError, match="It was left as it is"):
        fetch({"tows.rda": "0" * 64}, "https://example.invalid/", tmp_path)
    assert (tmp_path / "tows.rda").read_text() == "mine"


@pytest.mark.parametrize("path", [r"data\tows\raw.csv", r"C:\Users\eggs.csv"])
def test_a_backslash_in_settings_is_explained(agency, path):
    Path("s.toml").write_text(f'eggs = "{path}"')
    assert "TOML reads a backslash as an escape" in agency("eggs --config s.toml")[1]


def test_a_tilde_in_settings_is_the_home_folder(agency, monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "elsewhere").mkdir()
    Path("elsewhere/s.toml").write_text('eggs = "~/simulated_eggs.csv"')
    assert agency("eggs --config elsewhere/s.toml")[1] == ""


def add_settings(text):
    Path("survey.toml").write_text(Path("survey.toml").read_text() + text)


@pytest.mark.parametrize(
    ("own", "used"), [("", "jackknife"), ('larvae-variance = "model"', "model")]
)
def test_eggs_and_larvae_each_have_a_variance(agency, own, used):
    add_settings(f'variance = "bootstrap"\nreplicates = 50\n{own}')
    assert agency("larvae --config survey.toml")[0]["variance"] == used
    assert agency("eggs --config survey.toml")[0]["variance"] == "bootstrap"


@pytest.mark.parametrize(
    ("settings", "typed", "is_supplied"),
    [
        ("z = 0.3\nz-se = 0.1", "--pool-z", False),
        ("z = 0.3", "--pool", False),
        ("pool-z = true", "--z 0.3", True),
    ],
)
def test_what_is_typed_wins_over_a_setting_that_rules_it_out(agency, settings, typed, is_supplied):
    Path("s.toml").write_text(settings)
    items, _ = agency(f"eggs two_periods.csv N --by period --config s.toml {typed}")
    assert (items[0]["z"] == 0.3) == is_supplied


def test_a_setting_chooses_rows_only_in_the_files_that_have_its_column(agency):
    add_settings('where = ["stratum=1"]')
    assert agency("eggs --config survey.toml")[0]["stations"] == 137
    for command in ("adults", "larvae"):
        assert agency(f"{command} --config survey.toml")[1] == ""
    Path("survey.toml").write_text(Path("survey.toml").read_text().replace("stratum=", "stratm="))
    assert "there is no column stratm" in agency("adults --config survey.toml")[1]


def test_a_workbooks_memory_follows_its_filled_cells(agency, staged):
    staged[:20].to_excel("e.xlsx", index=False)
    book = openpyxl.load_workbook("e.xlsx")
    book.active["Z65536"].number_format = "0.0"
    book.active.row_dimensions[30].hidden = True
    book.save("e.xlsx")
    tracemalloc.start()
    rows = len(anchovy.read_eggs("e.xlsx"))
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    assert rows == 20 and peak_mb < 50  # a cell for each of its places would take hundreds


@pytest.mark.parametrize(
    ("part", "content", "kind"),
    [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet", ".ods"),
        (
            "xl/workbook.xml",
            '<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>',
            "Strict",
        ),
    ],
)
def test_another_kind_of_workbook_says_how_to_save_it(agency, part, content, kind):
    with zipfile.ZipFile("book", "w") as archive:
        archive.writestr(part, content)
    errors = agency("eggs book")[1]
    assert kind in errors and "Save it as an ordinary Excel workbook (.xlsx), or as CSV" in errors


def test_too_many_strata_meet_a_stated_limit():
    tows = np.arange(50_000)
    eggs = pd.DataFrame({"station": tows, "stratum": 1 + tows // 5, "age_days": tows % 3})
    with pytest.raises(InputError, match="50,000 tows in 10,000 strata are too many"):
        anchovy.egg_production(eggs.assign(eggs_m2=tows % 7))


def test_a_condition_in_settings_holds_for_a_file_that_is_typed_in_its_place(agency):
    add_settings('where = ["stratum=1"]')
    tows = pd.read_csv("simulated_tows.csv").drop(columns="stratum")
    assert "no column stratum" in agency("eggs --config survey.toml --tows t.csv", t=tows)[1]
