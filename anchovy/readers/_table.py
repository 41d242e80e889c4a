"""Finding a table in a file, and its columns by name."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import pandas as pd

from anchovy import _columns, _validate
from anchovy.errors import InputError
from anchovy.readers._numbers import MISSING, parse_numbers
from anchovy.readers._sheets import Cell, Sheet, open_sheets

_ROWS_ABOVE_HEADER = 50
_TOTALS = {"total", "totals", "grand_total", "subtotal", "sum", "mean", "average"}
_CLOCK_TIME = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True)
class FileOptions:
    """How to read a file that does not follow the template.

    Attributes
    ----------
    columns
        The file's header for each of our names, as in ``{"eggs": "Count"}``. Several headers may
        make up one name: ``{"trawl": ["Country", "Haul"]}``.
    codes
        Our code for each of the file's, by column, as in ``{"sex": {"1": "male", "2": "female"}}``.
        A code mapped to ``""`` is read as not recorded.
    decimal
        ``"."`` or ``","``. Needed only when the numbers themselves leave it open.
    encoding
        Needed only to match accented headers in a file that is neither Unicode nor Windows-1252.
    sheet
        Needed only when several worksheets have the columns.
    """

    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file. ``required`` lists alternative sets: one must be whole."""

    text: Sequence[str]
    numeric: Sequence[str]
    required: Sequence[Sequence[str]]
    blank_means_exact: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        return [*self.text, *self.numeric]


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    cells: list[str]
    missing: list[str]


def plain_name(text: str) -> str:
    """Lower case, with an underscore for any run of spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).casefold()).strip("_")


def read_table(path: Path, layout: Layout, options: FileOptions) -> pd.DataFrame:
    """The layout's columns that the file has, indexed by line number."""
    for name in options.columns:
        _validate.one_of("a column to map", name, layout.names)
    if options.decimal is not None:
        _validate.one_of("decimal", options.decimal, [".", ","])
    sources = {name: [name] for name in layout.names} | {
        name: [headers] if isinstance(headers, str) else list(headers)
        for name, headers in options.columns.items()
    }
    header = _find_header(open_sheets(path, options.encoding), layout, sources, options)
    lines, rows = _body(header)
    keys = [plain_name(cell) for cell in header.cells]

    def cells(source: str) -> list[Cell]:
        if keys.count(plain_name(source)) > 1:
            raise InputError(f"column {source} appears more than once")
        position = keys.index(plain_name(source))
        return [row[position] if position < len(row) else "" for row in rows]

    index = pd.Index(lines, name="row" if header.sheet.name else "line")
    text, numeric = pd.DataFrame(index=index), pd.DataFrame(index=index)
    for name, headers in sources.items():
        if not all(plain_name(source) in keys for source in headers):
            continue
        if name in layout.text:
            text[name] = [_joined(parts) for parts in zip(*map(cells, headers), strict=True)]
        elif len(headers) > 1:
            raise InputError(f"column {name} is a number, so it must come from one column")
        else:
            values = cells(headers[0])
            values = [_clock_hours(cell) for cell in values] if name == "tow_hour" else values
            numeric[name] = pd.Series(values, index, dtype=object)
            if name in layout.blank_means_exact:
                unknown = [cell != "" and str(cell).lower() in MISSING for cell in values]
                _columns.refuse(numeric, unknown, name, "give a number, or leave it blank if exact")
    return text.join(parse_numbers(numeric, options.decimal, header.sheet.delimiter))


def _find_header(
    sheets: list[Sheet], layout: Layout, sources: Mapping[str, list[str]], options: FileOptions
) -> _Header:
    if options.sheet is not None and sheets[0].name:
        _validate.one_of("the sheet", options.sheet, [sheet.name for sheet in sheets])
        sheets = [sheet for sheet in sheets if sheet.name == options.sheet]
    wanted = [
        list(
            dict.fromkeys(source for name in [*names, *options.columns] for source in sources[name])
        )
        for names in layout.required
    ]
    candidates = [header for sheet in sheets for header in _headers(sheet, wanted)]
    whole = [header for header in candidates if not header.missing]
    if len(whole) > 1 and whole[0].sheet.name:
        names = ", ".join(repr(header.sheet.name) for header in whole)
        raise InputError(f"the sheets {names} all have the columns; name one (--sheet)")
    if whole:
        return whole[0]
    if not candidates:
        raise InputError("is empty")
    closest = min(candidates, key=lambda header: (len(header.missing), -len(header.cells)))
    found = ", ".join(filter(None, closest.cells))
    raise InputError(
        f"missing column {', '.join(closest.missing)}. The header seems to be: {found[:300]}. "
        "If a column has another name, map it (--column NAME=HEADER)"
    )


def _headers(sheet: Sheet, wanted: list[list[str]]) -> list[_Header]:
    """The sheet's top rows as possible headers, up to the first that has every column."""
    headers = []
    try:
        for _, row in islice(sheet.rows, _ROWS_ABOVE_HEADER + 1):
            cells = [_as_text(cell) for cell in row]
            keys = set(map(plain_name, cells))
            gaps = ([name for name in names if plain_name(name) not in keys] for names in wanted)
            headers.append(_Header(sheet, cells, min(gaps, key=len)))
            if not headers[-1].missing:
                break
    except InputError:
        # Text split at the wrong delimiter can look broken; a damaged worksheet really is.
        if sheet.name:
            raise
    return headers


def _body(header: _Header) -> tuple[list[int], list[list[Cell]]]:
    lines, rows = [], []
    for line, row in header.sheet.rows:
        if header.sheet.delimiter and any(row[len(header.cells) :]):
            raise InputError(
                f"line {line} has {len(row)} cells and the header has {len(header.cells)}; "
                f"is there a {header.sheet.delimiter!r} inside a number or a name?"
            )
        if plain_name(_as_text(row[0])) in _TOTALS:
            raise InputError(f"line {line} looks like a row of totals ({row[0]!r}); remove it")
        lines.append(line)
        rows.append(row)
    if not rows:
        raise InputError("has a header and no rows")
    return lines, rows


def _as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _joined(parts: Sequence[Cell]) -> str | None:
    texts = [_as_text(part) for part in parts]
    return None if any(text.lower() in MISSING for text in texts) else " / ".join(texts)


def _clock_hours(cell: Cell) -> Cell:
    if isinstance(cell, str) and (time := _CLOCK_TIME.fullmatch(cell)):
        hours, minutes, seconds = (int(part or 0) for part in time.groups())
        return hours + minutes / 60 + seconds / 3600
    return cell
