"""The key: a CSV with a row for each student, class and question."""

import csv
import json
import math
from pathlib import Path
from typing import NamedTuple

from homework.sheet import TOLERANCE, Sheet

COLUMNS = ["student", "class", "question", "answer", "unit", "tolerance", "mistakes"]


class Answer(NamedTuple):
    """What the marker needs of one question."""

    value: float
    tolerance: float
    mistakes: dict[str, float]


Key = dict[tuple[str, int], dict[int, Answer]]


def write_key(path: Path, sheets: dict[tuple[str, int], Sheet]) -> None:
    """Write the answers of each (student, class) to a new file."""
    with path.open("x", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        for (student, number), sheet in sheets.items():
            for i, q in enumerate(sheet.questions, 1):
                wrong = {name: float(f"{x:.6g}") for name, x in q.mistakes.items()}
                listed = json.dumps(wrong, ensure_ascii=False)
                writer.writerow([student, number, i, f"{q.answer:.8g}", q.unit, TOLERANCE, listed])


def read_key(path: Path) -> Key:
    """The answers of each (student, class), by question."""
    key: Key = {}
    with path.open(newline="", encoding="utf-8-sig") as file:
        try:
            for row in csv.DictReader(file):
                wrong = {name: float(x) for name, x in json.loads(row["mistakes"]).items()}
                answer = Answer(float(row["answer"]), float(row["tolerance"]), wrong)
                if not (math.isfinite(answer.value) and 0 <= answer.tolerance < 1):
                    raise ValueError
                answers = key.setdefault((row["student"], int(row["class"])), {})
                answers[int(row["question"])] = answer
        except (AttributeError, KeyError, TypeError, ValueError, csv.Error):
            key = {}
    if not key:
        raise ValueError(f"{path} is not a key.csv as `write` makes it")
    return key
