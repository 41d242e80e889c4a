"""The key: a CSV with a row for each student, class and question."""

import csv
import json
import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, TypeVar

from homework.files import read_text, split_table
from homework.names import ROUNDED_ID
from homework.sheet import TOLERANCE, Sheet

COLUMNS = ["student", "class", "question", "answer", "unit", "tolerance", "mistakes"]
FEWEST_DIGITS = 6
T = TypeVar("T")


class Answer(NamedTuple):
    """What the marker needs of one row. ``names`` are the student's, if the key lists them."""

    value: float
    tolerance: float
    mistakes: dict[str, float]
    unit: str
    names: list[str]
    row: int


Key = dict[tuple[str, int], dict[int, Answer]]


def write_key(
    path: Path, sheets: dict[tuple[str, int], Sheet], students: Mapping[str, list[str]]
) -> None:
    """Write the answers of each (student, class) to a new file.

    Where there are other names, or any that a spreadsheet could alter, a last column lists the
    student and those names as JSON, which a spreadsheet leaves alone.
    """
    listed = any(others or x[0].isdigit() or not x.isascii() for x, others in students.items())
    with path.open("x", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS + ["names"] * listed)
        for (student, number), sheet in sheets.items():
            names = [json.dumps([student, *students[student]])] * listed
            for i, q in enumerate(sheet.questions, 1):
                wrong = {name: float(f"{x:.6g}") for name, x in q.mistakes.items()}
                row = [student, number, i, f"{q.answer:.8g}", q.unit, TOLERANCE]
                writer.writerow([*row, json.dumps(wrong, ensure_ascii=False), *names])


def _decimal(text: str, point: str = ".") -> Decimal:
    """A number with this decimal point. Thousands may be grouped if the point is there too."""
    text = text.replace("−", "-")
    if re.fullmatch(rf"-?\d{{1,3}}([^\d{point}]\d{{3}})+[{point}]\d+", text):
        text = re.sub(rf"[^-\d{point}]", "", text)
    if not re.fullmatch(rf"[+-]?(\d+[{point}]?\d*|[{point}]\d+)([eE][+-]?\d{{1,3}})?", text):
        raise ValueError(f"is not a number with {point!r} for its decimal point")
    if not math.isfinite(value := Decimal(text.replace(",", "."))):
        raise ValueError("is too large")
    return value


def _whole(text: str) -> int:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,2})([.,]0+)?", text.lstrip("0"))):
        raise ValueError("is not a whole number from 1 to 999")
    return int(match[1])


def _answer(text: str, point: str, fixed: bool) -> float:
    """An answer, unless its format shows that a spreadsheet has rounded it."""
    value = _decimal(text, point)
    if (fixed or "E" in text) and len(value.as_tuple().digits) < FEWEST_DIGITS:
        raise ValueError("was rounded by a spreadsheet; write the key again with the same seed")
    return float(value)


def _tolerance(text: str) -> float:
    value = _decimal(text.removesuffix("%").strip().replace(",", "."))
    value /= 100 if text.endswith("%") else 1
    if value == 0 and text != "0":
        raise ValueError(f"was rounded by a spreadsheet; `write` gives {TOLERANCE}")
    if not 0 <= value < 1:
        raise ValueError(f"is not a fraction from 0 to below 1, such as {TOLERANCE}")
    return float(value)


def _mistakes(text: str) -> dict[str, float]:
    try:
        return {name: float(x) for name, x in json.loads(text or "{}").items()}
    except (AttributeError, TypeError, ValueError):
        raise ValueError('is not of the form {"a mistake": 1.5}') from None


def _names(text: str) -> list[str]:
    if text and not re.fullmatch(r'\["[^"]+"(, "[^"]+")*\]', text):
        raise ValueError('is not of the form ["a student", "another name"]')
    return list(json.loads(text or "[]"))


def _student(text: str, names: list[str]) -> str:
    """The student as `write` had it, if a spreadsheet has changed only the form."""
    rounded = ROUNDED_ID.fullmatch(text)
    if names:
        as_number = re.sub(r"[.,]0+$", "", text).lstrip("0") == names[0].lstrip("0")
        if not (as_number or rounded or text == names[0] or not names[0].isascii()):
            raise ValueError(f"differs from {names[0]!r} in the column 'names'")
        return names[0]
    if not text:
        raise ValueError("names nobody")
    if rounded or re.search(r"^\?|\?[\w?]|\ufffd", text):
        raise ValueError("was altered by a spreadsheet; write the key again with the same seed")
    return text


def _cell(where: str, row: dict[str, str], column: str, read: Callable[..., T], *args: object) -> T:
    """Read one cell, and name it in any error."""
    text = row.get(column, "")
    try:
        return read(text, *args)
    except ValueError as error:
        raise ValueError(f"{where}, column {column!r}: {text[:60]!r} {error}") from None


def read_key(path: Path) -> Key:
    """The answers of each (student, class), by question. A spreadsheet may have saved the file."""
    table, start = split_table(path, read_text(path)[0], lambda x: x.lower() in COLUMNS)
    header = [x.lower() for x in table[start][1]]
    if lacking := [x for x in COLUMNS if header.count(x) != 1 and x != "unit"]:
        raise ValueError(f"{path} is not a key: it needs one column named {lacking[0]!r}")
    rows = {i: dict(zip(header, row, strict=False)) for i, row in table[start + 1 :]}
    if not rows:
        raise ValueError(f"{path} has no answers")

    shown = [row.get("answer", "") for row in rows.values()]
    point = "," if sum(x.rfind(",") > x.rfind(".") for x in shown) > len(shown) / 2 else "."
    # `write` gives 8 significant digits, so the same number of decimals throughout is a format.
    fixed = len(shown) > 4 and len({len(x.partition(point)[2]) for x in shown}) == 1
    key: Key = {}
    for i, row in rows.items():
        where = f"{path}, row {i}"
        names = _cell(where, row, "names", _names)
        student = _cell(where, row, "student", _student, names)
        number, question = (_cell(where, row, x, _whole) for x in ("class", "question"))
        answer = Answer(
            _cell(where, row, "answer", _answer, point, fixed),
            _cell(where, row, "tolerance", _tolerance),
            _cell(where, row, "mistakes", _mistakes),
            row.get("unit", ""),
            names,
            i,
        )
        answers = key.setdefault((student, number), {})
        if (first := answers.setdefault(question, answer))[:2] != answer[:2]:
            raise ValueError(f"{where}: row {first.row} marks the same question in another way")
    return key
