"""Read what a student handed in. It is only ever matched as text, and never run."""

import codecs
import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

MOST_MB = 20
LINE = re.compile(r"(student|homework|q[0-9]{1,3})\b(.*)", re.IGNORECASE)
NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass
class HandIn:
    """The values that a file gives to each name, such as ``q1``, and notes on the file."""

    values: dict[str, list[float | str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _number(text: str) -> float | str:
    """A finite typed number, or else the text as it is."""
    plain = text.replace("−", "-")
    return float(plain) if NUMBER.fullmatch(plain) and math.isfinite(float(plain)) else text


def _values(text: str) -> dict[str, list[float | str]]:
    """The different values of each name, without comments or blanks."""
    found: dict[str, dict[float | str, None]] = {}
    for line in text.splitlines():
        if match := LINE.fullmatch(line.partition("#")[0].strip()):
            name, rest = match[1].lower(), match[2].strip()
            assigned = rest.startswith("=")
            if not (assigned or name.startswith("q")):
                continue
            value = rest[1:].strip() if assigned else match[0]
            if value not in ("", "None"):
                given = value.strip("\"'“”‘’") if name == "student" else _number(value)
                found.setdefault(name, {})[given] = None
    return {name: list(values) for name, values in found.items()}


def _answers_cells(text: str) -> str:
    """The cells that say whose they are and for which class. The rest is a student's working."""
    try:
        sources = ["".join(cell.get("source", "")) for cell in json.loads(text)["cells"]]
    except (ValueError, RecursionError):
        raise ValueError("the notebook is not valid JSON") from None
    except (AttributeError, KeyError, TypeError):
        raise ValueError("the file is JSON, but not a notebook") from None
    return "\n".join(x for x in sources if {"student", "homework"} <= _values(x).keys())


def _decode(raw: bytes) -> tuple[str, list[str]]:
    """A file's text, with a note if it was not UTF-8."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "UTF-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "UTF-16"
    else:
        try:
            return raw.decode("utf-8-sig"), []
        except UnicodeDecodeError:
            encoding = "Windows-1252"
    return raw.decode(encoding, "replace"), [f"not UTF-8, so read as {encoding}"]


def read_handin(path: Path) -> HandIn:
    """Read a notebook or a text file. One that cannot be read has no values, and a note."""
    try:
        if path.is_symlink() or not path.is_file():
            raise ValueError("not an ordinary file")
        if path.stat().st_size > MOST_MB * 1e6:
            raise ValueError(f"larger than {MOST_MB} MB")
        text, notes = _decode(path.read_bytes())
        if "\0" in text:
            raise ValueError("not text, or in an unknown encoding")
        if path.suffix.lower() == ".ipynb" or text.lstrip().startswith("{"):
            text = _answers_cells(text)
    except OSError as error:
        return HandIn(notes=[f"not marked: {error.strerror}"])
    except ValueError as error:
        return HandIn(notes=[f"not marked: {error}"])
    values = _values(text)
    if not {"student", "homework"} <= values.keys():
        notes.append("not marked: found no answers with both a student line and a homework line")
    return HandIn(values, notes)
