"""The homework's marker: what earns a mark, and the cause when nothing does."""

import csv
import io
import json
import subprocess
import sys
import zipfile

import nbconvert
import nbformat
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from homework.classes import CLASSES
from homework.typed import FORMULA, number
from homework_term import STUDENTS, notebook, run
from homework_term import key as key
from homework_term import term as term

from anchovy import formatting
from anchovy.stats import Estimate


@pytest.fixture
def lines(key):
    """The lines of a perfect answers cell for class 1."""
    answers = [f"q{i} = {x.value:.4g}  # unit" for i, x in key["student01", 1].items()]
    return ['student = "student01"', "homework = 1", *answers]


@pytest.fixture
def marked(term, tmp_path):
    """Marks some files, and gives the rows of the CSV."""

    def mark(files, folder=term):
        (tmp_path / "in").mkdir()
        for name, content in files.items():
            path = tmp_path / "in" / name
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        out = tmp_path / "marks.csv"
        run("mark", folder / "key.csv", tmp_path / "in", "--out", out, "--classes", 1)
        with out.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return mark


def filled(path, lines, working="q1 = P / a\nstudent = stats.t(9)"):
    book = json.loads(path.read_text(encoding="utf-8"))
    book["cells"][3]["source"], book["cells"][-1]["source"] = working, "\n".join(lines)
    return json.dumps(book)


def test_a_renamed_notebook_gets_full_marks_and_the_missing_get_rows(term, marked, lines):
    rows = marked({"week 1/mine.ipynb": filled(notebook(term), lines)})
    assert [(x["student"], x["total"], x["out_of"], x["note"]) for x in rows] == [
        ("student01", "5", "5", ""),
        ("student02", "0", "5", "no hand-in"),
        ("student03", "0", "5", "no hand-in"),
    ]


@pytest.mark.parametrize(
    ("line", "why"),
    [
        *[(x, "blank") for x in ["", "q2 =", "q2 = None  # tonnes"]],
        *[(f"q2 = {x}", FORMULA) for x in ["{} * 1", "S", "q1 * 2", "np.sqrt({})", "-np.int8(2)"]],
        *[(f"q2 = {x}", "not a typed number") for x in ["about {}", "({}", "?"]],
        *[(f"q2 = {x}", "not a finite number") for x in ["np.float64(nan)", "inf", "1e999"]],
        *[(f"q2{x}", "not written as name = number") for x in [" {}", " == {}", ": {}"]],
        *[(f"q2 = {x}", "more than one number") for x in ["array([{}, 5.])", "{} or 5"]],
        ("q2 = {} tonnes", "has a unit or words after the number"),
        ("q2 = 1234,5", "has a decimal comma"),
        ("q2 = {:.2g}", "rounded to fewer than 4 significant digits"),
        ("# q1 = 1; q2 = {}", "only in a comment, or in a text cell of an exported script"),
        ("q2 = {0}\nq2 = 5", "more than one answer"),
        ("q2 = 5", "outside the tolerance"),
    ],
)
def test_a_broken_answer_costs_that_question_alone(term, key, marked, lines, line, why):
    lines[3] = line.format(key["student01", 1][2].value)
    row = marked({"a.ipynb": filled(notebook(term), lines)})[0]
    assert [row[f"q{i}"] for i in range(1, 7)] == ["1", "0", "1", "1", "1", ""]
    assert (row["total"], row["note"]) == ("4", f"q2: {why}")


def test_the_tolerance_a_repeated_answer_and_a_usual_mistake(key, marked, lines):
    d, S, cv, *_ = key["student01", 1].values()
    lines[2:5] = (
        f"Q1={d.value * 1.0019}",
        f"q2 = {S.mistakes['grams']}",
        f"q3 = {cv.value * 0.9979}",
    )
    row = marked({"a.txt": "\r\n".join([*lines, lines[-1]])})[0]
    assert row["note"] == "q2: wrong (perhaps: grams). q3: outside the tolerance"


def test_a_students_code_is_not_run(term, marked, lines, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    lines[2] = f"q1 = {code}"
    rows = marked({"a.ipynb": filled(notebook(term), lines, code), "b.py": code})
    assert rows[0]["total"] == "4"
    assert not (tmp_path / "ran").exists()


def test_every_file_that_cannot_be_marked_has_a_row_that_says_why(term, marked, lines):
    good = filled(notebook(term), lines)
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("a.ipynb", good)
    cases = {
        "cut.ipynb": (good[:-40], "not valid JSON"),
        "empty.ipynb": ("", "the file is empty"),
        "deep.ipynb": ("[" * 100_000, "not valid JSON"),
        "other.ipynb": ('{"cells": [3]}', "not a notebook"),
        "huge.ipynb": (good + " " * 20_000_000, "larger than 20 MB"),
        "wide.txt": ("\n".join(lines).encode("utf-16-le"), "unknown encoding"),
        "stranger.ipynb": (good.replace("student01", "nobody"), "not in the key"),
        "class.ipynb": (good.replace("homework = 1", "homework = 9"), "not in the key"),
        "twice.txt": ("\n".join([*lines, 'student = "student02"']), "student lines that differ"),
        "all.zip": (zipped.getvalue(), "a zip archive; unpack it"),
        "a.docx": (zipped.getvalue(), "a Word document; ask for the .ipynb"),
        "a.pdf": ("%PDF-1.4\n" + "\n".join(lines), "a PDF; ask for the .ipynb"),
        "page.ipynb": ("<!DOCTYPE html>\n<html>", "an HTML page; ask for the .ipynb"),
        "__MACOSX/._a.ipynb": (b"\0\5\26\7", "macOS"),
        "nameless.txt": ("\n".join(lines[1:]), "student line"),
        ".ipynb_checkpoints/a.ipynb": (good, "backup"),
    }
    rows = marked({name: content for name, (content, _) in cases.items()})
    assert len(rows) == len(STUDENTS) + len(cases)
    for row in rows[len(STUDENTS) :]:
        assert cases[row["file"].lstrip("'")][1] in row["note"]
        assert row["total"] == ""


@pytest.mark.parametrize("encoding", ["UTF-16", "UTF-32", "Windows-1252"])
def test_an_odd_encoding_is_marked_with_a_note(marked, lines, encoding):
    row = marked({"a.txt": "\n".join([*lines, "# é"]).encode(encoding)})[0]
    assert (row["total"], row["note"]) == ("5", f"not UTF-8, so read as {encoding}")


def test_a_double_hand_in_has_two_rows(marked, lines):
    rows = marked({"a.txt": "\n".join(lines), "b.txt": "\n".join(lines[:-1])})[:2]
    assert [(x["student"], x["total"]) for x in rows] == [("student01", "5"), ("student01", "4")]
    assert all("handed in 2 times" in x["note"] for x in rows)


def test_text_stays_text_and_negative_numbers_stay_numbers(term, marked, lines):
    lines[2:] = "q1 = =1+1", "q2 = -1+2", "q3 = -0.25", "q4 = a;=1+1", "q5 = \ud800@SUM(1)"
    stranger = 'student = "+1+1"\nhomework = @A1'
    ours, *_, other = marked({"=1+1.ipynb": filled(notebook(term), lines), "-b.txt": stranger})
    given = [ours[f"q{i}_given"] for i in range(1, 6)]
    assert given == ["'=1+1", "'-1+2", "-0.25", "a;'=1+1", "'@SUM(1)"]
    assert ours["file"] == "'=1+1.ipynb"
    assert (other["student"], other["class"], other["file"]) == ("'+1+1", "'@A1", "'-b.txt")


@pytest.mark.parametrize("value", [1.33, -0.004567, 378_100.0, 6.765e12, 2.5e-7])
def test_a_number_is_read_as_it_is_printed(value):
    shown = [np.float64(value), np.float32(value), np.longdouble(value), Estimate(value, se=0.1)]
    shown += [np.array(value), np.array([value]), np.array([[value]], "f4"), [np.float64(value)]]
    texts = [f(x) for x in shown for f in (repr, str)]
    texts += [formatting.number(value, 4), repr(pd.Series([value])).splitlines()[0], f"{value:_}"]
    assert [number(x) for x in texts] == pytest.approx([value] * len(texts), rel=1e-6)
    assert number(repr(np.int64(979))) == number("9.79 * 10**2") == 979


def test_pasted_numbers_get_full_marks(term, key, marked, lines):
    d, S, cv, low, n = (x.value for x in key["student01", 1].values())
    lines[2:] = [
        f"q1 = {np.float64(d)!r}  # no unit",
        f"q2 = {formatting.number(S, 4)}",
        f"q3 = {np.array([cv])!r}; q4 = {low};",
        f"q5 = {n:.4g}\nq5 = {n}",
    ]
    row = marked({"a.ipynb": filled(notebook(term), lines)})[0]
    assert (row["total"], row["note"], float(row["q1_given"])) == ("5", "", d)


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        (lambda x: f"{100 * x:.4g}", "a percentage, not a fraction"),
        (lambda x: f"{100 * x:.2g}", "a percentage, not a fraction"),
        (lambda x: f"{x:.2%}", "a percentage, not a plain number"),
        (lambda x: x / 100, "100 times too small (a fraction taken for a percentage)"),
        (lambda x: f"{x:.3f}".replace(".", ","), "has a decimal comma"),
    ],
)
def test_a_fraction_in_another_form_gets_its_cause(key, marked, lines, typed, why):
    lines[4] = f"q3 = {typed(key['student01', 1][3].value)}"
    row = marked({"a.txt": "\n".join(lines)})[0]
    assert (row["total"], row["note"]) == ("4", f"q3: {why}")


DECIDES = "(another cell has the right number, but the answer cell decides)"
WORKING = "(perhaps only working, since the question also has a formula or a variable)"


def test_two_answers_on_one_line_count_and_one_in_a_comment_is_explained(key, marked, lines):
    first, second = (key["student01", 1][i].value for i in (1, 2))
    lines[2:5] = [f"q1, q2 = {first}, {second}  # both", f"# {lines[4]}"]
    row = marked({"a.txt": "\n".join(lines)})[0]
    assert row["total"] == "4" and row["note"].startswith("q3: only in a comment")


def with_cells(term, *cells):
    """A notebook with some working, and these cells in place of its last."""
    book = nbformat.read(notebook(term), 4)
    book.cells[3].source = "q1 = P / a\nq1\nq25 = 3\nstudent = stats.t(9)"
    book.cells[-1:] = [nbformat.v4.new_code_cell("\n".join(x)) for x in cells]
    return book


@pytest.mark.parametrize(
    ("own", "other", "mark", "why"),
    [
        ("None", "{}", "1", ""),
        ("d", "{}", "1", ""),
        ("{}", "5", "1", ""),
        ("5", "{}", "0", f"q1: outside the tolerance {DECIDES}"),
        ("5 t", "{}", "0", f"q1: has a unit or words after the number {DECIDES}"),
        ("1/3", "{}", "0", f"q1: {FORMULA} {DECIDES}"),
        ("d\nq1 = {}", "5", "1", ""),
        ("{}\nq1 = 40%", "None", "0", "q1: more than one answer"),
        ("0,4\nq1 = {}", "None", "0", "q1: more than one answer"),
        ("{}\nq1 *= 2", "None", "0", "q1: more than one answer"),
        ("115    {}", "None", "0", "q1: more than one number"),
        ("~{}", "None", "0", "q1: has a sign for “about” before the number"),
        ("d", "0\nq1 += x", "0", f"q1: outside the tolerance {WORKING}. "),
        ("None", "{}\nq1 = 5", "0", "q1: more than one answer. "),
        ("None", "None", "0", f"q1: {FORMULA}. "),
    ],
)
def test_the_answer_cell_wins_and_nobody_hedges(term, key, marked, lines, own, other, mark, why):
    lines[2], extra = (f"q1 = {x}".format(key["student01", 1][1].value) for x in (own, other))
    row = marked({"a.ipynb": nbformat.writes(with_cells(term, lines, [extra]))})[0]
    note = why + "read outside the answer cell: q1" * (own in ("None", "d"))
    assert (row["q1"], row["note"]) == (mark, note)


@pytest.mark.parametrize("at", range(1, 7))
def test_a_split_answer_cell_gets_full_marks(term, marked, lines, at):
    book = with_cells(term, lines[:at], lines[at:])
    assert marked({"a.ipynb": nbformat.writes(book)})[0]["total"] == "5"


@pytest.mark.parametrize("exporter", ["PythonExporter", "ScriptExporter", "MarkdownExporter"])
def test_an_exported_notebook_gets_full_marks(term, marked, lines, exporter):
    book = with_cells(term, ["q2 = 0"], lines, ["q3 = S.cv"])
    text, _ = getattr(nbconvert, exporter)().from_notebook_node(book)
    row = marked({"a.py": text})[0]
    assert (row["student"], row["total"], row["note"]) == ("student01", "5", "")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("write new --students 2", "--seed"),
        ("write new --students 0 --seed 1", "from 1 to"),
        ("write new --roster twice.txt --seed 1", "twice"),
        ("write new --roster none.txt --seed 1", "none.txt"),
        ("write TERM --students 2 --seed 1", "exists already"),
        ("write new --students 2 --column ID --seed 1", "needs --roster"),
        ("mark twice.txt .", "is not a key"),
        ("mark TERM/key.csv new", "not a folder"),
        ("mark TERM/key.csv . --classes 9", "no class 9"),
        ("mark TERM/key.csv . --out twice.txt", "exists already"),
    ],
)
def test_a_bad_argument_gives_one_line(term, tmp_path, monkeypatch, capsys, command, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "twice.txt").write_text("Ann\nann\n")
    with pytest.raises(SystemExit, match="2"):
        run(*(x.replace("TERM", str(term)) for x in command.split()))
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert [x.read_text() for x in tmp_path.iterdir()] == ["Ann\nann\n"]


def test_the_folder_runs_as_a_command(term, tmp_path):
    folder = ROOT / "book" / "course" / "homework"
    command = [sys.executable, folder, "mark", term / "key.csv", term / "handout"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert pd.read_csv(tmp_path / "marks.csv").total.tolist() == [0] * len(STUDENTS) * len(CLASSES)
