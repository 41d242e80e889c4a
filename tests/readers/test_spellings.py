"""One survey, written in many ways at random, must always read back as itself."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import TEMPLATES

from anchovy.errors import AnchovyWarning, InputError
from anchovy.readers import FileOptions, read_adults, read_eggs, read_summary

pytestmark = pytest.mark.filterwarnings("error")
READERS = {
    "simulated_eggs": read_eggs,
    "simulated_staged_eggs": read_eggs,
    "simulated_adults": read_adults,
    "simulated_trawls": read_adults,
}
UNITS = {
    "age_days": "days",
    "eggs": "count",
    "sampled_area_m2": "m2",
    "weight_g": "g",
    "depth_m": "m",
}
HEADER = ["station", "age_days", "eggs", "sampled_area_m2"]
ROWS = [["A", 0.5, 12, 0.05], ["A", 1.5, 7, 0.05], ["B", 0.25, 3, 0.05], ["B", 1.25, 0, 0.05]]


def respelt(frame, path, rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    delimiter, blank = pick(",", ";", "\t", "|"), pick("", "NA", "-9", "n/a")
    mark = "." if delimiter == "," else pick(".", ",")
    names = list(rng.permutation(list(frame)))
    style = pick(str, str.upper, lambda name: f" {name.replace('_', ' ').title()} ")
    units = pick("none", "brackets", "row")
    header = [
        style(x) + (f" ({UNITS[x]})" if units == "brackets" and x in UNITS else "") for x in names
    ]
    rows = [
        [
            blank if pd.isna(x) else x if isinstance(x, str) else f"{x:.10g}".replace(".", mark)
            for x in row
        ]
        + [pick("", "calm", 'a "fine" net', "one, two, three, four, five\nsix, seven, eight, nine")]
        for row in frame[names].itertuples(index=False)
    ]
    if units == "row":
        rows.insert(0, [UNITS.get(name, "") for name in names])
    text = io.StringIO()
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    writer = csv.writer(
        text, delimiter=delimiter, lineterminator=pick("\n", "\r\n"), quoting=quoting
    )
    writer.writerows([*pick([], [["Campaña de marzo"], []]), [*header, "remark"], *rows])
    path.write_bytes(text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")))
    return FileOptions(missing=[-9], decimal=mark)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", READERS)
def test_any_spelling_reads_back(tmp_path, name, seed):
    template, path = TEMPLATES / f"{name}.csv", tmp_path / "survey.txt"
    options = respelt(pd.read_csv(template)[:60], path, np.random.default_rng(seed))
    expected, found = READERS[name](template)[:60], READERS[name](path, options)
    pd.testing.assert_frame_equal(
        found.reset_index(drop=True),
        expected.reset_index(drop=True),
        check_like=True,
        check_dtype=False,
    )


@pytest.fixture
def sheet(tmp_path):
    """Save rows as a workbook, after an optional edit of its sheet, and read its eggs."""

    def sheet(rows, edit=lambda sheet: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        edit(book.active)
        book.save(tmp_path / "tows.xlsx")
        return read_eggs(tmp_path / "tows.xlsx")

    return sheet


@pytest.fixture
def text(tmp_path):
    def text(content, reader=read_eggs, **options):
        (tmp_path / "tows.csv").write_bytes(content.encode())
        return reader(tmp_path / "tows.csv", FileOptions(**options))

    return text


def lines(rows, delimiter=",", end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in rows)


def test_hidden_rows_are_read_with_a_warning(sheet):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    with pytest.warns(AnchovyWarning, match="1 rows, from row 3, are hidden"):
        assert len(sheet([HEADER, *ROWS], hide)) == 4


def test_a_header_in_a_merged_band_is_read(sheet):
    rows = [
        ["station", "Catch", None, None, "weight"],
        [None, *HEADER[1:]],
        *([*row, 2] for row in ROWS),
    ]

    def merge(sheet):
        for span in ("A1:A2", "B1:D1", "E1:E2"):
            sheet.merge_cells(span)

    assert sheet(rows, merge).weight.tolist() == [2] * 4
    rows[0][0], rows[1][0] = None, "station"
    assert sheet(rows).weight.tolist() == [2] * 4
    rows[1].append("relative")
    with pytest.warns(AnchovyWarning, match="'weight' was passed over"):
        sheet(rows)


def test_a_merged_count_is_never_repeated(sheet):
    with pytest.raises(InputError, match="column eggs, row 3: is merged"):
        sheet([HEADER, *ROWS], lambda sheet: sheet.merge_cells("C2:C3"))


def test_a_formula_matters_only_in_a_column_that_is_used(sheet):
    assert len(sheet([[*HEADER, "density"], *([*row, "=C2/D2"] for row in ROWS)])) == 4
    with pytest.raises(InputError, match=r"column weight, row 2, .*no saved value"):
        sheet([[*HEADER, "weight"], *([*row, "=1+1"] for row in ROWS)])


@pytest.mark.parametrize(
    "cell",
    [
        datetime.time(22, 30),
        datetime.timedelta(hours=22.5),
        datetime.datetime(2020, 3, 1, 22, 30),
        "10:30 PM",
        22.5,
    ],
)
def test_clock_times_in_a_workbook(sheet, cell):
    header = ["station", "day_class", "tow_hour", "eggs", "sampled_area_m2"]
    assert sheet([header, ["A", 0, cell, 3, 0.05]]).tow_hour.tolist() == [22.5]


@pytest.mark.parametrize("label", ["Total", "TOTAL EGGS", "Grand total", "A Total", "Suma", "Mean"])
@pytest.mark.parametrize("position", [0, 1, 4])
def test_a_totals_row_is_named_wherever_its_label_stands(text, label, position):
    totals = ["", 3.5, 22, 0.2, ""]
    totals[position] = label
    with pytest.raises(InputError, match="line 6 looks like a row of totals"):
        text(lines([[*HEADER, "note"], *ROWS, totals]))


def test_a_column_full_of_the_word_total_is_no_totals_row(text):
    assert len(text(lines([[*HEADER, "part"], *([*row, "total"] for row in ROWS)]))) == 4


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("notes", [["", '"open', "", ""], ["", '"', "", '"'], ['"a', "", '"b', ""]])
def test_a_stray_quote_never_drops_rows(text, end, notes):
    rows = [[*HEADER, "note"], *([*row, note] for row, note in zip(ROWS, notes, strict=True))]
    with pytest.raises(InputError, match="a quotation mark"):
        text(lines(rows, end=end))


@pytest.mark.parametrize("note", ['"fine" mesh', '12" net', '"calm,\na, b, c, d, e"'])
def test_quotes_that_lose_nothing_are_read(text, note):
    assert len(text(lines([[*HEADER, "note"], *([*row, note] for row in ROWS)]))) == 4


def test_rs_default_table_is_read(text):
    rows = [[f'"{name}"' for name in HEADER], *([f'"{i}"', *row] for i, row in enumerate(ROWS))]
    assert text(lines(rows, " ")).to_numpy().tolist() == ROWS


def test_a_stated_unit_must_be_ours(text):
    with pytest.raises(InputError, match=r"'age_days \(hours\)' is not in the unit"):
        text(lines([HEADER, *ROWS]).replace("age_days", "age_days (hours)"))
    with pytest.raises(InputError, match=r"column sampled_area_m2, line 2: .*'cm2'"):
        text(lines([HEADER, ["", "days", "", "cm2"], *ROWS]))


def test_a_code_in_the_first_row_is_no_row_of_units(text):
    content = (TEMPLATES / "simulated_adults.csv").read_text().replace("15.04", "ND", 1)
    assert len(text(content, read_adults, missing=["ND"])) == 430
    with pytest.raises(InputError, match="column weight_g, line 2: not a number"):
        text(content, read_adults)
    assert len(text(lines([HEADER, ["-"] * 4, *ROWS]))) == 4


def test_columns_that_are_not_used_cannot_stop_the_reading(text):
    rows = [[*HEADER, "temperature_c", "depth_m"], *([*row, "warm", '"1,5"'] for row in ROWS)]
    assert text(lines(rows)).attrs["read"]["columns_passed_over"] == ["temperature_c", "depth_m"]


@pytest.mark.parametrize(
    ("header", "error"),
    [("variance", 4), ("SE", 2), ("Standard error", 2), ("cv", 0.04), ("CV (%)", 4)],
)
def test_a_summary_takes_any_kind_of_error(text, header, error):
    def partial(path, options):
        return read_summary(path, options, partial=True)

    assert text(f"parameter,estimate,{header}\np0,50,{error}\n", partial)[0] == {
        "p0": (50, pytest.approx(4))
    }
    with pytest.raises(InputError, match="for what it holds: variance, se or cv") as refusal:
        text("parameter,estimate,sd\np0,50,2\n", partial)
    assert "--column" not in str(refusal.value)
