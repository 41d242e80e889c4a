import openpyxl
import pandas as pd
import pytest
from conftest import TEMPLATES

from anchovy.errors import InputError
from anchovy.papers import Printed, load_table, picquelle1983
from anchovy.readers import (
    FileOptions,
    _rows,
    _sheets,
    read_adults,
    read_eggs,
    read_larvae,
    read_summary,
)

CLEAN = "station,age_days,eggs,sampled_area_m2\n"
CLEAN += "Señal 1,0.5,1200,0.05\nSeñal 1,1.5,7,0.05\nB,2.25,0,0.05\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [["Señal 1", 0.5, 1200, 0.05], ["Señal 1", 1.5, 7, 0.05], ["B", 2.25, 0, 0.05]]


@pytest.fixture
def saved(tmp_path):
    def saved(content, encoding="utf-8"):
        path = tmp_path / "survey.csv"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return saved


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(saved, encoding):
    assert read_eggs(saved(CLEAN, encoding)).to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,,\n"),
        CLEAN.replace("\n", ",note\n"),
        CLEAN.replace("\n", ',"two\nlines"\n'),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace(
            "station,age_days,eggs,sampled_area_m2", " Station ,Age (days),EGGS,Sampled area m²"
        ),
        "Cruise 8202; eggs, by age\n\n" + CLEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("1200", "1.200"),
        EUROPEAN.replace("1200", "1\u00a0200"),
    ],
)
def test_layouts(saved, text):
    assert read_eggs(saved(text)).to_numpy().tolist() == EXPECTED


def test_workbooks(tmp_path):
    rows = [["Cruise 8202"], [], CLEAN.splitlines()[0].split(","), *EXPECTED]
    one = workbook(tmp_path / "one.xlsx", notes=[["read me"]], tows=rows)
    assert read_eggs(one).to_numpy().tolist() == EXPECTED
    assert read_eggs(one).index.tolist() == [4, 5, 6]
    two = workbook(tmp_path / "two.xlsx", feb=rows, mar=rows[:-1])
    assert len(read_eggs(two, FileOptions(sheet="mar"))) == 2
    with pytest.raises(InputError, match="'feb', 'mar' all have the columns"):
        read_eggs(two)


def test_columns_are_mapped_and_never_guessed(saved):
    path = saved(CLEAN.replace("eggs", "Zählung"), "cp850")
    with pytest.raises(InputError, match=r"survey.csv: missing column eggs\. .*--column"):
        read_eggs(path)
    options = FileOptions(columns={"eggs": "Zählung"}, encoding="cp850")
    assert read_eggs(path, options).to_numpy().tolist() == EXPECTED


def test_an_ambiguous_mark_needs_the_users_word(saved):
    path = saved("age_days;production\n4;1,250\n8;600\n")
    with pytest.raises(InputError, match="column production, line 2: the mark could be"):
        read_larvae(path)
    assert read_larvae(path, FileOptions(decimal=",")).production.tolist() == [1.25, 600]
    assert read_larvae(path, FileOptions(decimal=".")).production.tolist() == [1250, 600]


def test_clock_times_are_hours(saved):
    eggs = read_eggs(saved("station,day_class,tow_hour,eggs,sampled_area_m2\nA,0,22:30,3,0.05\n"))
    assert eggs.tow_hour.tolist() == [22.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.splitlines()[0], "header and no rows"),
        (CLEAN.replace("1200", "<5"), "column eggs, line 2: not a number.*'<5'"),
        (CLEAN.replace("1.5", "1,5"), "line 3 has 5 cells"),
        (EUROPEAN.replace("1,5", "1.5"), "column age_days, line 3: not a number"),
        (CLEAN.replace("_m2", "_m2,Eggs"), "column eggs appears more than once"),
        (CLEAN + "Total,4.25,1207,0.15\n", "line 5 looks like a row of totals"),
        (CLEAN.replace("\n", ",x\n").replace("7,0.05,x", '7,0.05,"x'), "line 3: a quotation mark"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old or password-protected Excel"),
        (b"PK\x03\x04" + bytes(99), "not a readable .xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00" + b"picture" * 40, "not a CSV, TSV or xlsx"),
    ],
)
def test_bad_files_are_named(saved, content, message):
    with pytest.raises(InputError, match=f"survey.csv: .*{message}"):
        read_eggs(saved(content))


def test_size_limits(saved, monkeypatch):
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_eggs(saved(b"x" * (_sheets.MAX_BYTES + 1)))
    rows = len(read_eggs(saved(CLEAN)))
    monkeypatch.setattr(_rows, "MAX_ROWS", rows)
    assert len(read_eggs(saved(CLEAN))) == rows, "the header does not count"
    monkeypatch.setattr(_rows, "MAX_ROWS", rows - 1)
    with pytest.raises(InputError, match="more rows than the limit"):
        read_eggs(saved(CLEAN))


def test_adult_codes(saved):
    template = TEMPLATES / "simulated_adults.csv"
    coded = (
        template.read_text()
        .replace(",female,", ",2,")
        .replace(",male,", ",M,")
        .replace(",yes,", ",Y,")
    )
    fish = read_adults(saved(coded), FileOptions(codes={"sex": {"2": "female"}}))
    pd.testing.assert_frame_equal(fish, read_adults(template))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("204.76", "n/a", "column variance, line 2: give a number, or leave it blank"),
        ("204.76", "-1", "must not be negative"),
        ("area,", "areas,", "column parameter, line 3: must be p0"),
        ("area,", "p0,", "given twice"),
        ("area,2.034e11,\n", "", "no row for area"),
        ("110,", "110,110", "a covariance goes in column estimate"),
    ],
)
def test_bad_summaries_are_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_summary(saved((TEMPLATES / "summary_1982.csv").read_text().replace(old, new)))


def test_the_1982_templates_hold_the_printed_numbers():
    larvae, table2 = (
        read_larvae(TEMPLATES / "larvae_1982.csv"),
        load_table("picquelle1983", "table2"),
    )
    assert larvae.to_numpy().tolist() == table2[["age_days", "production"]].to_numpy().tolist()
    values, covariances = read_summary(TEMPLATES / "summary_1982.csv")
    v = Printed.load("picquelle1983")
    assert covariances == picquelle1983.covariances(v)
    for name, estimate in picquelle1983.factors(v).items():
        assert values[name] == pytest.approx((estimate.value, estimate.variance))
