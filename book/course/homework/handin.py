"""Read what a student handed in. It is only ever matched as text, and never run."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from homework.files import ARCHIVES, decode, kind
from homework.typed import FORMULA, number, why_no_number

MOST_MB = 20
# A name, and the rest of its line up to a comment. A quoted ID may hold a #.
LINE = re.compile(r"""(student|homework|q[0-9]{1,3})\b((?:\s*=\s*["'“‘]#)?[^#]*)""", re.IGNORECASE)
STATEMENT_END = re.compile(r"(?i);(?=\s*(?:$|#|(?:student|homework|q[0-9]+)\s*=))")
TOGETHER = re.compile(r"(?i)(q[0-9]+(?: *, *q[0-9]+)+) *=(.*)")
# Where a cell starts in an exported notebook. Some exports mark none, and the student line serves.
CELL_START = re.compile(r"""^(?=# In ?\[|# ?%%|```|student *= *["'])""", re.MULTILINE)
ARITHMETIC = re.compile(r"(?=.*[0-9])[-+*/(). 0-9e]+")
QUOTES = "\"'“”‘’"

Values = dict[str, list[str]]


@dataclass
class HandIn:
    """The text that a file gives to each name, such as ``q1``, and notes on the file.

    ``elsewhere`` has the questions whose text is from outside the answer cell. ``passed_over`` has
    the text that was not taken as the answer, and ``commented`` that of the comments too.
    """

    values: Values = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    elsewhere: set[str] = field(default_factory=set)
    passed_over: Values = field(default_factory=dict)
    commented: Values = field(default_factory=dict)


def _statements(line: str) -> list[str]:
    """A line's statements. One that is commented out is no answer."""
    if together := TOGETHER.fullmatch(line.partition("#")[0].strip()):
        names, values = (x.split(",") for x in together.groups())
        if len(names) == len(values):
            return [f"{name} = {value}" for name, value in zip(names, values, strict=True)]
    first, *rest = STATEMENT_END.split(line)
    return [first] if "#" in first else [first, *rest]


def _values(text: str) -> Values:
    """The different values of each name. A question's line with no single = is kept whole."""
    found: dict[str, dict[str, None]] = {}
    for statement in (x for line in text.splitlines() for x in _statements(line)):
        if match := LINE.match(statement.strip()):
            name, rest = re.sub("^q0+(?=.)", "q", match[1].lower()), match[2].strip()
            if rest.startswith("=") and not rest.startswith("=="):
                value = rest[1:].strip()
            else:
                value = match[0].strip() if rest and name.startswith("q") else ""
            if value not in ("", "None"):
                found.setdefault(name, {})[value] = None
    return {name: list(values) for name, values in found.items()}


def _cells(text: str, is_notebook: bool) -> list[str]:
    """The cells of a notebook or of its export. Any other text is one cell."""
    if not is_notebook:
        return CELL_START.split(text) if re.search("^import ", text, re.MULTILINE) else [text]
    try:
        return ["".join(cell.get("source", "")) for cell in json.loads(text)["cells"]]
    except (ValueError, RecursionError):
        raise ValueError("the notebook is not valid JSON; ask for it again") from None
    except (AttributeError, KeyError, TypeError):
        raise ValueError("the file is JSON, but not a notebook") from None


def _typed(name: str, values: list[str]) -> list[str]:
    """The values that are not working: a name in quotes, or else a number."""
    if name == "student":
        return [x for x in values if x[0] in QUOTES]
    return [x for x in values if number(x) is not None]


def _answers(own: list[str]) -> list[str]:
    """What the answer cell offers: numbers, even if mistyped, and any later change to them."""
    offered: list[str] = []
    for text in own:
        is_mistyped = re.match(r"\W*\d", text) and why_no_number(text) != FORMULA
        is_change = offered and re.search(r"(?i)\bq[0-9]", text)
        if number(text) is not None or is_mistyped or ARITHMETIC.fullmatch(text) or is_change:
            offered.append(text)
    return offered


def _choose(cells: list[str]) -> HandIn:
    """Take each value from the answer cell, and from the other cells if that has none."""
    found = [(cell, _values(cell)) for cell in cells]
    answer_cells = [cell for cell, x in found if {"student", "homework"} <= x.keys()] or [
        cell for cell, x in found if _typed("homework", x.get("homework", []))
    ]
    inside, anywhere = _values("\n".join(answer_cells)), _values("\n".join(cells))
    handin = HandIn(commented=_values(re.sub(r"(?m)^ *#+", "", "\n".join(cells))))
    for name, values in anywhere.items():
        own = inside.get(name, [])
        first = _answers(own) if name.startswith("q") else _typed(name, own)
        chosen = first or _typed(name, values) or own or values
        if name == "student":
            chosen = [x.strip(QUOTES) for x in _typed(name, own) or own or chosen]
        elif name.startswith("q") and chosen[0] not in own:
            handin.elsewhere.add(name)
        handin.values[name] = list(dict.fromkeys(chosen))
        handin.passed_over[name] = [x for x in values if x not in chosen]
    return handin


def _text(path: Path) -> tuple[str, str]:
    """A hand-in's text and its encoding, or an error that says what to do."""
    if path.name == ".DS_Store" or path.name.startswith("._"):
        raise ValueError("macOS's own record of a file or folder")
    if path.is_symlink() or not path.is_file():
        raise ValueError("not an ordinary file")
    if what := kind(path):
        advice = "unpack it here and mark again" if what in ARCHIVES else "ask for the .ipynb file"
        raise ValueError(f"{what}; {advice}")
    if path.stat().st_size > MOST_MB * 1e6:
        raise ValueError(f"larger than {MOST_MB} MB; clear the notebook's outputs")
    text, encoding = decode(path.read_bytes())
    if "\0" in text:
        raise ValueError("not text, or in an unknown encoding")
    if not text.strip():
        raise ValueError("the file is empty")
    return text, encoding


def read_handin(path: Path) -> HandIn:
    """Read a notebook, a script or a text file. One that cannot be read has only a note."""
    try:
        text, encoding = _text(path)
        is_notebook = path.suffix.lower() == ".ipynb" or text.lstrip().startswith("{")
        handin = _choose(_cells(text, is_notebook))
    except OSError as error:
        return HandIn(notes=[f"not marked: {error.strerror}"])
    except ValueError as error:
        return HandIn(notes=[f"not marked: {error}"])
    if encoding != "UTF-8":
        handin.notes.append(f"not UTF-8, so read as {encoding}")
    if lacking := [f"no {x} line" for x in ("student", "homework") if x not in handin.values]:
        handin.notes.append(f"not marked: found {' and '.join(lacking)}")
    return handin
