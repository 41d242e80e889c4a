"""The students, from a list of names or from a learning platform's table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from homework.files import GUESSED, read_text, split_table
from homework.names import ROUNDED_ID, folded

# The first of these that a table has identifies its students. The headings alone decide, so a
# later export gives everyone the same numbers.
IDENTIFIERS = [
    "id",  # Canvas
    "username",  # Blackboard, Brightspace
    "orgdefinedid",  # Brightspace
    "emailaddress",  # Moodle, Google Classroom
    *["email", "studentid", "studentnumber", "idnumber", "sisuserid", "sisloginid", "identifier"],
    *["student", "studentname", "fullname", "name", "names"],
]
NAME_PARTS = ["firstname", "lastname", "surname"]
# What platforms write in the rows that are not students.
LABELS = {"points-possible", "manual-posting", "muted", "points", "date", "class-average"}
TEST_STUDENT = re.compile("student-test|test-student|.*_previewuser")

Rows = list[tuple[int, list[str]]]


@dataclass
class Roster:
    """Each student with the other names in the same row, and sentences on how they were read."""

    students: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _heading(cell: str) -> str:
    return re.sub("[-_]", "", folded(cell))


def _is_known(cell: str) -> bool:
    return _heading(cell) in IDENTIFIERS + NAME_PARTS


def _is_table(rows: Rows, text: str) -> bool:
    """Whether the first row is a header of columns, and not a name such as "Example, Ann"."""
    header, *body = (row for _, row in rows)
    known = sum(map(_is_known, header))
    if len(header) == 1:
        return known > 0 and all(len(row) == 1 for row in body)
    if known < 2 and ", ".join(header) in text:
        return False
    # In any language, a column of IDs or addresses has a digit or an @ in all but its heading.
    shapes = zip(*([bool(re.search(r"[\d@]", x)) for x in row] for _, row in rows), strict=False)
    has_ids = bool(body) and any(not first and all(rest) for first, *rest in shapes)
    return known > 0 or has_ids or ";".join(header) in text


def _chosen(path: Path, header: list[str], columns: Sequence[str]) -> list[int]:
    """The places of the columns that identify a student."""
    headings = [_heading(x) for x in header]
    wanted = [_heading(x) for x in columns] or [x for x in IDENTIFIERS if x in headings][:1]
    if wanted and all(headings.count(x) == 1 for x in wanted):
        return [headings.index(x) for x in wanted]
    raise ValueError(
        f"{path} has the columns {', '.join(repr(x) for x in header if x)}; "
        "give --column a heading that is there once and identifies the student"
    )


def _add(roster: Roster, where: str, name: str, others: list[str], prefix: str = "") -> None:
    """Add a student whose name can stand in a notebook, a file name and a spreadsheet."""
    bare = name.removeprefix(prefix)
    if not (bare[:1].isalnum() and bare.isprintable()) or set(bare) & set('"#\\;'):
        rule = 'must start with a letter or digit, and have no " # \\ ; or invisible character'
        raise ValueError(f"{where}: {name!r} {rule}; change it, or use a column of IDs")
    if len(name) > 60:
        raise ValueError(f"{where}: {name!r} is longer than 60 characters")
    if ROUNDED_ID.fullmatch(name):
        raise ValueError(f"{where}: a spreadsheet has rounded the ID to {name}; export it again")
    if folded(name) in map(folded, roster.students):
        raise ValueError(f"{where}: {name!r} is there twice, apart from case and punctuation")
    roster.students[name] = others


def _from_table(path: Path, rows: Rows, start: int, columns: Sequence[str]) -> Roster:
    header = rows[start][1]
    chosen = _chosen(path, header, columns)
    used = " and ".join(repr(header[i]) for i in chosen)
    roster = Roster(notes=[f"Students are identified by {used}; --column chooses another column."])
    left_out = [f"row {number} (above the header)" for number, _ in rows[:start]]
    for number, row in rows[start + 1 :]:
        if any(row[len(header) :]):
            raise ValueError(f"{path}, row {number}: more cells than headings; check its commas")
        row += [""] * (len(header) - len(row))
        cells = {_heading(x): folded(y) for x, y in zip(header, row, strict=False) if y}
        names = [cells[x] for x in IDENTIFIERS if x in cells]
        parts = [cells[x] for x in NAME_PARTS if x in cells]
        name = " ".join(filter(None, (row[i] for i in chosen)))
        labels = [x for x in row if folded(x) in LABELS]
        is_label = labels and LABELS.issuperset(filter(None, [*names, *parts, folded(name)]))
        if is_label or any(map(TEST_STUDENT.fullmatch, names)):
            left_out.append(f"row {number} ({next(filter(None, labels + row))})")
            continue
        where = f"{path}, row {number}, column {used}"
        if not name:
            raise ValueError(f"{where}: empty; fill it, delete the row, or choose another --column")
        others = {*names, "-".join(parts)} - {"", folded(name)}
        _add(roster, where, name, sorted(others), prefix="#")  # Brightspace's IDs start with #.
    if left_out:
        roster.notes.append(f"Left out as not students: {', '.join(left_out)}.")
    return roster


def _from_list(path: Path, text: str) -> Roster:
    roster = Roster()
    lines = [(i, " ".join(x.split())) for i, x in enumerate(text.splitlines(), 1) if x.strip()]
    if _is_known(lines[0][1]):
        roster.notes.append(f"Students are identified by {lines.pop(0)[1]!r}, the only column.")
    else:
        roster.notes.append(f"Each line is taken as a student, starting with {lines[0][1]!r}.")
    for number, line in lines:
        _add(roster, f"{path}, line {number}", re.sub('^"(.*)"$', r"\1", line), [])
    return roster


def read_roster(path: Path, columns: Sequence[str] = ()) -> Roster:
    """Read a name from each line, or a table. ``columns`` are headings that identify a student."""
    text, encoding = read_text(path)
    if not folded(text):
        raise ValueError(f"{path} has no names")

    def is_heading(cell: str) -> bool:
        return _is_known(cell) or _heading(cell) in map(_heading, columns)

    rows, start = split_table(path, text, is_heading, strict=False)
    if columns or _is_table(rows[start:], text):
        roster = _from_table(path, *split_table(path, text, is_heading), columns)
    else:
        roster = _from_list(path, text)
    if not roster.students:
        raise ValueError(f"{path} has no names")
    if encoding == GUESSED and (unsure := [x for x in roster.students if not x.isascii()]):
        raise ValueError(f"{path} is not UTF-8, so {unsure[0]!r} may be misread; save it as UTF-8")
    return roster
