"""Mark a folder of hand-ins against the key."""

import os
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from homework.handin import HandIn, read_handin
from homework.key import Answer, Key
from homework.roster import folded
from homework.sheet import agrees
from homework.table import Row


def _why_lost(given: list[float | str], answer: Answer) -> str:
    """Why a question earns no mark, or nothing if it does."""
    if not given:
        return "blank"
    if len(given) > 1:
        return "more than one answer"
    value = given[0]
    if isinstance(value, str):
        is_number = "," in value and not any(letter.isalpha() for letter in value)
        return "has a comma" if is_number else "not a typed number"
    if agrees(value, answer.value, answer.tolerance):
        return ""
    for mistake, wrong in answer.mistakes.items():
        if agrees(value, wrong, answer.tolerance):
            return f"wrong (perhaps: {mistake})"
    return "outside the tolerance"


def _shown(given: list[float | str]) -> float | str:
    return given[0] if len(given) == 1 else " | ".join(map(str, given))


def _row(file: str, handin: HandIn, key: Key, names: dict[str, str]) -> Row:
    """One file's row. It has marks only if its student and class are in the key."""
    who, number = (_shown(handin.values.get(x, [])) for x in ("student", "homework"))
    row = Row(names.get(folded(str(who)), str(who)), number, file, notes=handin.notes)
    row.given = {name: _shown(x) for name, x in handin.values.items() if name.startswith("q")}
    if isinstance(number, float) and number.is_integer():
        row.number = int(number)
    answers = key.get((row.student, row.number)) if isinstance(row.number, int) else None
    if answers is None:
        if {"student", "homework"} <= handin.values.keys():
            row.notes.append("not marked: this student and class are not in the key")
        return row
    for i, answer in answers.items():
        why = _why_lost(handin.values.get(f"q{i}", []), answer)
        row.marks[f"q{i}"] = int(not why)
        if why:
            row.notes.append(f"q{i}: {why}")
    if extra := sorted(row.given.keys() - row.marks.keys()):
        row.notes.append(f"no such question: {', '.join(extra)}")
    return row


def _files(folder: Path) -> list[Path]:
    """Everything under a folder, with links to folders and folders that cannot be opened."""
    found: list[Path] = []
    for root, folders, files in os.walk(folder, onerror=lambda x: found.append(Path(x.filename))):
        found.extend(Path(root, x) for x in files)
        found.extend(Path(root, x) for x in folders if Path(root, x).is_symlink())
    return sorted(found)


def mark(key: Key, folder: Path, due: Collection[int]) -> list[Row]:
    """A row for every file, and for every hand-in that is missing from the classes ``due``."""
    names = {folded(student): student for student, _ in key}
    marked, unmarked = defaultdict(list), []
    for path in _files(folder):
        file = path.relative_to(folder)
        if ".ipynb_checkpoints" in file.parts:
            handin = HandIn(notes=["not marked: Jupyter's own backup"])
        else:
            handin = read_handin(path)
        row = _row(file.as_posix(), handin, key, names)
        if row.marks:
            marked[row.student, row.number].append(row)
        else:
            unmarked.append(row)

    rows = []
    for (student, number), answers in key.items():
        found = marked[student, number]
        if len(found) > 1:
            for row in found:
                row.notes.insert(0, f"handed in {len(found)} times: keep one row")
        for row in found if number not in due else []:
            row.notes.insert(0, "this class is not due")
        if not found and number in due:
            note = "no hand-in" + (" (see the unmarked files below)" if unmarked else "")
            found = [Row(student, number, marks={f"q{i}": 0 for i in answers}, notes=[note])]
        rows += found
    return rows + unmarked
