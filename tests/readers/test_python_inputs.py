"""Python takes what a file may hold."""

import datetime

import openpyxl
import pandas as pd
import pytest
from conftest import CASES, TEMPLATES

import anchovy
from anchovy.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "spelling", [lambda t: t, lambda t: t.dt.time, lambda t: t.dt.strftime("%X")]
)
def test_times_of_any_kind(staged, development, spelling):
    times = datetime.datetime(2022, 3, 2) + pd.to_timedelta(staged.tow_hour, "h").dt.round("s")
    rows = staged.assign(tow_hour=spelling(times))
    samples = anchovy.prepare_eggs(rows, development=development, spawning_hour=22)
    assert anchovy.egg_production(samples).p0.value == pytest.approx(70.54, rel=1e-4)


def test_a_frame_as_summary_a_list_as_by_and_a_path_as_boundary(staged, development, tmp_path):
    edge = {"lon": [-124.2, -122.3, -115.5, -118.5], "lat": [37.5, 38.6, 32.5, 28.5]}
    pd.DataFrame(edge).to_csv(tmp_path / "edge.csv")
    tows = staged.drop(columns="weight").assign(year=1, leg="a").query("31 < lat < 33")
    options = {"development": development, "spawning_hour": 22, "replicates": 20}
    with anchovy.checks.collected():
        result = anchovy.analyse_survey(
            tows.query("-119 < lon < -117"),
            summary=pd.read_csv(TEMPLATES / "summary_1982.csv"),
            by=["year", "leg"],
            boundary=tmp_path / "edge.csv",
            **options,
        )
    assert result.survey == "1 / a" and result.area_m2 == result.eggs.area_m2
    assert result.factors.borrowed == ("weight", "sex_ratio", "fecundity", "spawning_fraction")


def test_durations_are_refused_under_roman_names_too():
    table = {"stage": ["I", "II", "III"] * 2, "temperature_c": [10] * 3 + [15] * 3}
    with pytest.raises(InputError, match="not durations"):
        anchovy.eggs.prepare_development(
            pd.DataFrame(table | {"end_hours": [30, 20, 90, 15, 9, 40]})
        )


@pytest.mark.parametrize("name", ["no_calcPr.xlsx", "zero_formula.xlsx"])
def test_a_saved_formula_is_read_even_if_it_is_zero(name):
    sheet = openpyxl.load_workbook(CASES / name, data_only=True).active
    saved = pd.DataFrame(list(sheet.values)[1:], columns=next(sheet.values))
    assert anchovy.read_eggs(CASES / name).eggs.tolist() == saved.eggs.tolist()
