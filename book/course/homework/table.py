"""The CSV of marks, in which a student's text stays text."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Row:
    """One hand-in. ``marks`` and ``given`` are by question, such as ``q1``."""

    student: str
    number: float | str
    file: str = ""
    marks: dict[str, int] = field(default_factory=dict)
    given: dict[str, float | str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _cell(value: float | str, longest: int = 200, is_name: bool = False) -> float | str:
    """A number as it is, or one short line that a spreadsheet will not take for a formula.

    A name or an ID may start with a digit or with Brightspace's #, as no formula does.
    """
    if not isinstance(value, str):
        return value
    text = "".join(x if x.isprintable() else " " for x in value[:longest]).strip()
    text += "…" * (len(value) > longest)
    # Some spreadsheets start a new cell at a semicolon, whatever the quotes say.
    text = re.sub(r";(?! *[^\W\d_])", ";'", text)
    is_safe = text[:1].isalpha() or (is_name and text.removeprefix("#")[:1].isalnum())
    return text if not text or is_safe else f"'{text}"


def write_marks(path: Path, rows: list[Row], most_questions: int) -> None:
    """Write the rows to a new file. A row that was not marked has no total."""
    questions = [f"q{i}" for i in range(1, most_questions + 1)]
    given = [f"{q}_given" for q in questions]
    with path.open("x", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(["student", "class", *questions, "total", "out_of", *given, "file", "note"])
        for row in rows:
            cells: list[float | str] = [row.number]
            cells += [row.marks.get(q, "") for q in questions]
            cells += [sum(row.marks.values()), len(row.marks)] if row.marks else ["", ""]
            cells += [row.given.get(q, "") for q in questions]
            student, name = (_cell(x, is_name=True) for x in (row.student, row.file))
            writer.writerow([student, *map(_cell, cells), name, _cell(". ".join(row.notes), 1000)])
