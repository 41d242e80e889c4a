"""The homework's roster and key, as learning platforms and spreadsheets save them."""

import csv
from pathlib import Path

import pandas as pd
import pytest
from homework.cli import main
from homework.key import read_key
from homework.names import file_stems

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (1)
,,,,,Manual Posting
    Points Possible,,,,,10.00
"Example, Ann",1001,00123,aexample,A,
"Sample, Bo",1002,00456,bsample,A,
"Student, Test",9999,,0a1b2c,A,
"""
MOODLE = """"First name","Last name","ID number",Institution,"Email address"
Ann,Example,,,a@example.org
Bo,Sample,00456,,b@example.org
"""
BLACKBOARD = """"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"
"Example"\t"Ann"\t"aexample"\t"00123"\t""\t"Yes"
"Sample"\t"Bo"\t"bsample"\t"00456"\t""\t"Yes"
"Tutor_PreviewUser"\t"A"\t"tutor_previewuser"\t""\t""\t"Yes"
"""
BRIGHTSPACE = """OrgDefinedId,Last Name,First Name,Email,End-of-Line Indicator
#00123,Example,Ann,a@example.org,#
#00456,Sample,Bo,b@example.org,#
"""
CLASSROOM = """Last Name,First Name,Email Address,Quiz
,,Points,100
Example,Ann,a@example.org,
Sample,Bo,b@example.org,
"""
GERMAN = "Vorname,Nachname,Matrikelnummer\nAnn,Example,00123\nBo,Sample,00456\n"
ADDRESSES = ["a@example.org", "b@example.org"]


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(roster, *options, encoding="utf-8"):
    with open("roster.csv", "w", encoding=encoding) as file:
        file.write(roster)
    main(["write", "term", "--roster", "roster.csv", "--seed", "918273645", *options])
    return read_key_here()


def read_key_here():
    return read_key(Path.cwd() / "term" / "key.csv")


def answers(key, student, written=None):
    lines = [f"q{i} = {x.value}" for i, x in key[student, 1].items()]
    return "\n".join([f'student = "{written or student}"  # me', "homework = 1", *lines])


def mark(files):
    for name, text in files.items():
        path = Path.cwd() / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    main(["mark", "term/key.csv", "in", "--classes", "1"])
    return pd.read_csv("marks.csv", dtype=str, keep_default_na=False)


def refusal(capsys, action, *args, **options):
    with pytest.raises(SystemExit, match="2"):
        action(*args, **options)
    (line,) = capsys.readouterr().err.splitlines()
    return line


@pytest.mark.parametrize(
    ("roster", "encoding", "options", "students", "said"),
    [
        (CANVAS, "utf-8", [], ["1001", "1002"], "row 3 (Points Possible), row 6 (Student, Test)"),
        (CANVAS, "utf-8", ["--column", "sis user id"], ["00123", "00456"], "'SIS User ID'"),
        (MOODLE, "utf-8-sig", [], ADDRESSES, "'Email address'"),
        ("Class list\n\n" + MOODLE.replace(",", ";"), "cp1252", [], ADDRESSES, "row 1 (above"),
        (BLACKBOARD, "utf-16", [], ["aexample", "bsample"], "'Username'"),
        (BRIGHTSPACE, "utf-8", [], ["#00123", "#00456"], "'OrgDefinedId'"),
        ("Quiz,ID,Student\n10,,Points Possible\n,1001,Ann\n", "utf-8", [], ["1001"], "row 2"),
        (CLASSROOM, "utf-8", [], ADDRESSES, "row 2 (Points)"),
        (
            GERMAN,
            "utf-8",
            ["--column=Vorname", "--column=Nachname"],
            ["Ann Example", "Bo Sample"],
            "'Vorname' and",
        ),
        ('Student\nPoints Possible\n"Example, Ann"\n', "utf-8", [], ["Example, Ann"], "'Student'"),
        ("Student, Ann\nSample, Bo\n", "utf-8", [], ["Student, Ann", "Sample, Bo"], "Each line"),
        ("007\n7\n1+1\n", "utf-8", [], ["007", "7", "1+1"], "Each line"),
    ],
)
def test_students_come_out_as_they_went_in(capsys, roster, encoding, options, students, said):
    key = write(roster, *options, encoding=encoding)
    assert said in capsys.readouterr().out
    marks = mark({f"{i}.txt": answers(key, x) for i, x in enumerate(students)})
    assert marks[["student", "total", "note"]].values.tolist() == [[x, "5", ""] for x in students]


@pytest.mark.parametrize(
    ("roster", "options", "message"),
    [
        (GERMAN, [], "the columns 'Vorname', 'Nachname', 'Matrikelnummer'; give --column"),
        (MOODLE, ["--column", "Number"], "'ID number'"),
        (MOODLE, ["--column", "ID number"], "row 2, column 'ID number': empty"),
        (CANVAS.replace("1002", "1001"), [], "row 5, column 'ID': '1001' is there twice"),
        (CANVAS.replace("1002", "=1+1"), [], "must start with a letter or digit"),
        (CANVAS.replace("1002", "1.2E+11"), [], "rounded the ID"),
        (CANVAS.replace('Bo"', "Bo"), [], "row 5: check its quotes"),
        ("Name,ID\nExample, Ann,1001\n", [], "row 2: more cells than headings"),
        ("Zoë Example\n", [], "not UTF-8"),
        ("PK\3\4", [], "a zip archive; save the table as CSV"),
        ("Name,ID\n", [], "has no names"),
        ("\n", [], "has no names"),
    ],
)
def test_a_roster_is_refused_with_its_cause(capsys, tmp_path, roster, options, message):
    assert message in refusal(capsys, write, roster, *options, encoding="cp1252")
    assert not (tmp_path / "term").exists()


def test_a_name_names_its_notebook(tmp_path):
    write("Zoë O'Example\n\n")
    text = (tmp_path / "term/handout/class01/class01_zoë-o-example.ipynb").read_text("utf-8")
    (row,) = mark({"a.ipynb": text}).itertuples()
    assert (row.student, row.total, row.note.count("blank")) == ("Zoë O'Example", "0", 5)


def test_vowel_signs_tell_names_apart_and_leave_a_lone_file_name_as_it_is():
    assert file_stems(["कखा"]) == {"कखा": "कख"}
    assert file_stems(["कखा", "कखी"]) == {"कखा": "कख", "कखी": "कखी"}
    key = write("कखा\nकखी\n")
    assert mark({"a.txt": answers(key, "कखी")}).total.tolist() == ["0", "5"]


def test_a_name_without_accents_is_matched_if_only_one_fits():
    key = write("Zoë Exåmple\nBø Sample\nBó Sample\n")
    files = {"a.txt": answers(key, "Zoë Exåmple", "Zoe Example")}
    marks = mark(files | {"b.txt": answers(key, "Bø Sample", "Bo Sample")})
    assert marks.total.tolist() == ["5", "0", "0", ""]
    assert "Zoe Example, matched apart from accents" in marks.note[0]
    assert marks.note[3] == "not marked: Bo Sample could be Bø Sample or Bó Sample"


@pytest.mark.parametrize(
    ("roster", "path", "other"),
    [
        (CANVAS, "samplebo_1002_77_class01_1001.txt", "1002"),
        (MOODLE, "Bo Sample_77_assignsubmission_file/a.txt", "b@example.org"),
        (BLACKBOARD, "Homework_bsample_attempt_2020-01-01_a.txt", "bsample"),
        (BRIGHTSPACE, "00456/a.txt", "#00456"),
        ("Ann Example\nBo Sample", "Sample, Bo/class01_ann-example.txt", "Bo Sample"),
        (MOODLE, "Ann Example_77_assignsubmission_file/a.txt", None),
        ("Ann Example\nAnn", "Ann Example/a.txt", None),
        ("1\n2", "week 2/a.txt", None),
    ],
)
def test_work_filed_under_another_student_draws_a_note(roster, path, other):
    key = write(roster)
    marks = mark({path: answers(key, next(iter(key))[0])})
    assert marks.total.tolist() == ["5", "0"]
    if other:
        assert f"is named for {other}, but" in marks.note[0]
        assert marks.note[1] == f"no hand-in (see {path})"
    else:
        assert marks.note.tolist() == ["", "no hand-in"]


def save_key(change, separator=",", encoding="utf-8", columns=None):
    """Save the key again, with a function applied to some columns."""
    with open("term/key.csv", encoding="utf-8-sig", newline="") as file:
        header, *rows = (x[:columns] for x in csv.reader(file))
    rows = [[change.get(x, str)(y) for x, y in zip(header, row, strict=True)] for row in rows]
    with open("term/key.csv", "w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=separator).writerows([header, *rows])


def comma(text):
    return text.replace(".", ",")


@pytest.mark.parametrize(
    ("change", "separator", "encoding"),
    [
        ({"answer": comma, "tolerance": comma}, ";", "cp1252"),
        ({"answer": str.upper, "tolerance": lambda x: "0.20%"}, "\t", "utf-16"),
        ({"answer": lambda x: f"{float(x):,.12f}"}, ",", "utf-8"),
        ({"student": lambda x: x.lstrip("0").replace("123456789012", "1.23E+11")}, ",", "utf-8"),
    ],
)
def test_a_key_that_a_spreadsheet_saved_reads_the_same(change, separator, encoding):
    clean = write("00123\n123456789012\nकखा\n")
    save_key(change, separator, encoding)
    for (who, ours), (other, theirs) in zip(clean.items(), read_key_here().items(), strict=True):
        assert who == other
        assert [x[:2] for x in ours.values()] == [x[:2] for x in theirs.values()]


@pytest.mark.parametrize(
    ("column", "change", "row", "why"),
    [
        ("answer", lambda x: f"{float(x):.2f}", 2, "rounded"),
        ("answer", lambda x: f"{float(x):.2E}" if "e" in x else x, 8, "rounded"),
        ("answer", lambda x: "11.043.011", 2, "not a number"),
        ("tolerance", lambda x: "0.00", 2, "rounded"),
        ("tolerance", lambda x: "2", 2, "not a fraction"),
        ("class", lambda x: "", 2, "not a whole number"),
        ("mistakes", lambda x: x[:-1], 2, "not of the form"),
        ("student", lambda x: "1.23E+11", 2, "altered"),
        ("student", lambda x: "123", 2, "lost its zeros"),
    ],
)
def test_a_damaged_key_is_refused_by_row_and_column(capsys, column, change, row, why):
    key = write("00123\n")
    save_key({column: change}, columns=7)
    line = refusal(capsys, mark, {"a.txt": answers(key, "00123")})
    assert f"row {row}, column {column!r}" in line
    assert why in line
