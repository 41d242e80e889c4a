"""Mark a folder of hand-ins against the key."""

import os
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from homework.handin import HandIn, read_handin
from homework.key import Answer, Key
from homework.names import Names
from homework.table import Row
from homework.typed import number as typed_number
from homework.verdict import why_lost


def _shown(given: list[str]) -> float | str:
    """The numbers as they were read, and other text as it was typed."""
    values = list(dict.fromkeys(x if (y := typed_number(x)) is None else y for x in given))
    return values[0] if len(values) == 1 else " | ".join(map(str, values))


def _identify(row: Row, handin: HandIn, key: Key, names: Names) -> dict[int, Answer]:
    """Give a row its student as the key has it, and return the answers. An error says why not."""
    for name in ("student", "homework"):
        if len(handin.values[name]) > 1:
            raise LookupError(f"the file has {name} lines that differ")
    student, note = names.match(written := row.student)
    if not student:
        raise LookupError(note)
    row.student = student
    if not isinstance(row.number, int) or (student, row.number) not in key:
        raise LookupError(f"class {row.number} is not in the key for this student")
    answers = key[student, row.number]
    first = next(iter(answers.values()))
    if student.isdigit() and student == written.lstrip("0") != written and not first.names:
        raise ValueError(
            f"the key's row {first.row}, column 'student': {student!r} is {written!r} in "
            f"{row.file}; correct that file, or write the key again if it has lost its zeros"
        )
    if note:
        row.notes.append(note)
    return answers


def _row(file: str, handin: HandIn, key: Key, names: Names) -> Row:
    """One file's row. It has marks only if its student and class are in the key."""
    who, number = handin.values.get("student", []), _shown(handin.values.get("homework", []))
    row = Row(" | ".join(who), number, file, notes=handin.notes)
    row.given = {name: _shown(x) for name, x in handin.values.items() if name.startswith("q")}
    if isinstance(number, float) and number.is_integer():
        row.number = int(number)
    if not {"student", "homework"} <= handin.values.keys():
        return row
    try:
        answers = _identify(row, handin, key, names)
    except LookupError as error:
        row.notes.append(f"not marked: {error}")
        return row
    if others := names.in_path(file, row.student):
        named = " and ".join(sorted(others))
        row.notes.append(f"the folder or file is named for {named}, but holds this student's work")
    for i, answer in answers.items():
        why = why_lost(handin, f"q{i}", answer)
        row.marks[f"q{i}"] = int(not why)
        if why:
            row.notes.append(f"q{i}: {why}")
    if elsewhere := [x for x in row.marks if x in handin.elsewhere]:
        row.notes.append(f"read outside the answer cell: {', '.join(elsewhere)}")
    if extra := sorted(row.given.keys() - row.marks.keys() - handin.elsewhere):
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
    names = Names({student: next(iter(x.values())).names for (student, _), x in key.items()})
    marked, unmarked, named_for = defaultdict(list), [], defaultdict(list)
    for path in _files(folder):
        file = path.relative_to(folder)
        if ".ipynb_checkpoints" in file.parts:
            handin = HandIn(notes=["not marked: Jupyter's own backup"])
        else:
            handin = read_handin(path)
        row = _row(file.as_posix(), handin, key, names)
        for student in names.in_path(row.file, row.student if row.marks else ""):
            named_for[student].append(row.file)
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
            see = ", ".join(named_for[student]) or "the unmarked files below" * bool(unmarked)
            note = "no hand-in" + (f" (see {see})" if see else "")
            found = [Row(student, number, marks={f"q{i}": 0 for i in answers}, notes=[note])]
        rows += found
    return rows + unmarked
