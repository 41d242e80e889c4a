"""From a file to a frame of our columns, with a record of what was read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy._tows.times import CLOCK_TIME, tow_hours, years_named
from anchovy.checks import FloatArray, headers, setting_doubts, tables
from anchovy.checks.columns import numbers, plain_name, refuse
from anchovy.checks.part_doubts import SPLITS
from anchovy.errors import InputError
from anchovy.readers._header import NO_UNIT, Header, Layout, as_text, find_header, unit_fits
from anchovy.readers._numbers import MISSING, is_number, parse_numbers, readable
from anchovy.readers._sheets import Cell, Row, Unusable, read_bytes, text_sheets
from anchovy.readers._workbook import worksheets

#: The columns that may hold percentages.
SHARES = ("fraction_sorted", "sex_ratio", "spawning_fraction")
_SHARE = re.compile(r"(\d+) ?/ ?([1-9]\d*)")
_PERCENTAGE = re.compile(r"(\d+(?:[.,]\d+)?) ?%")


@dataclass(frozen=True)
class FileOptions:
    """How to read a file that does not follow the template.

    Attributes
    ----------
    columns
        The file's header for each of our names, as in ``{"eggs": "Count"}``. Several headers may
        make up one name: ``{"trawl": ["Country", "Haul"]}``; for ``tow_hour`` they are the hours
        and the minutes, and for a stage they are added up. An empty list passes over a column that
        has one of our names.
    codes
        Our code for each of the file's, by column, as in ``{"sex": {"1": "male", "2": "female"}}``.
        A code mapped to ``""`` is read as not recorded. ``{"stage": {"5": "1"}}`` merges stages.
        ``{"fraction_sorted": {"blank": "1"}}`` says that a blank is a whole catch,
        ``{"fraction_sorted": {"100": "1"}}`` that the shares are percentages,
        ``{"fraction_sorted": {"all": "1", "1:4": "1/4"}}`` what other codes mean, and
        ``{"eggs": {"blank": "0"}}`` (or ``"larvae"``) that a blank count is 0.
    decimal
        ``"."`` or ``","``. Needed only when the numbers themselves leave it open.
    encoding
        Needed only to match accented headers in a file that is neither Unicode nor Windows-1252.
    sheet
        Needed only when several worksheets have the columns.
    missing
        The file's codes for a missing value, such as ``[-9, "ND"]``. They do not apply to the
        names of tows and trawls, nor to a value that ``codes`` translates.
    keep
        Other columns to read, such as the one that names each survey of a series.
    keep_if_present
        The same, for columns that the file may lack.
    """

    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: Sequence[str | float] = ()
    keep: Sequence[str] = ()
    keep_if_present: Sequence[str] = ()


def read_table(
    path: Path, layout: Layout, options: FileOptions, passed_over: dict[str, Any] | None = None
) -> pd.DataFrame:
    """The layout's columns that the file has, indexed by line number.

    ``attrs["read"]`` records what was read, and what was passed over. The values of the
    numeric columns that were passed over go into ``passed_over``, by header.
    """
    keep = [plain_name(name) for name in options.keep]
    wanted = [plain_name(name) for name in options.keep_if_present]
    for name in options.columns:
        if not layout.is_count(name):
            checks.one_of("a column to map", name, [*layout.names, *keep, *wanted])
    if options.decimal is not None:
        checks.one_of("decimal", options.decimal, [".", ","])
    mapped = {name: [name] for name in keep} | {
        name: [headers]
        if isinstance(headers, str)
        else list({plain_name(x): x for x in headers}.values())
        for name, headers in options.columns.items()
    }
    content = read_bytes(path)
    is_workbook = content.startswith(b"PK\x03\x04")
    sheets = worksheets(content) if is_workbook else text_sheets(content, options.encoding)
    # Such a column may be mapped for the sake of another file, and have our name in this one.
    ways = {x: [mapped.pop(x, []), [x]] for x in wanted if x not in keep and not layout.knows(x)}
    header = _with_band(find_header(sheets, layout, mapped, options.sheet), layout)
    plain = [plain_name(cell) for cell in header.cells]
    for name in ways:
        for way in (x for x in reversed(ways[name]) if x and set(map(plain_name, x)) <= set(plain)):
            header.positions[name], mapped[name] = [plain.index(plain_name(x)) for x in way], way
    rows, left_out = _body(header, layout)
    index = pd.Index([line for line, _ in rows], name="row" if is_workbook else "line")
    raw = {name: _cells(header, rows, name, layout) for name in header.positions}

    # The first set of columns that is there, and has something in each that tells it apart.
    whole = [way for way in layout.ways([*raw]) if set(way) <= raw.keys()]
    empty = {name for name in raw if all(as_text(x).lower() in MISSING for x in raw[name][0])}
    chosen = min(whole, key=lambda way: len(empty & set(way)))
    more = [name for key in chosen for name in layout.partial.get(key, ())]
    used = [name for name in raw if name in {*chosen, *more, *layout.optional, *mapped}]
    if "ovary_free_weight_g" in set(used) - empty and "ovary_weight_g" not in mapped:
        used = [name for name in used if name != "ovary_weight_g"]
    for name in used:
        if len(raw[name]) > len(mapped.get(name, [name])):
            raise InputError(f"column {name} appears more than once")
        for cells in raw[name]:
            for cause in {cell for cell in cells if isinstance(cell, Unusable)}:
                blanks = pd.DataFrame({name: None}, index)
                refuse(blanks, [cell is cause for cell in cells], name, cause)

    taken = {position for name in used for position in header.positions[name]}
    _about_rows(header, rows, taken)
    frame = _frame(raw, index, used, layout, options, header.sheet.delimiter)
    unused = [cell for position, cell in enumerate(header.cells) if cell and position not in taken]
    for position, cell in enumerate(header.cells):
        if cell and position not in taken and passed_over is not None:
            column = [cells[position] for _, cells in rows]
            if (values := _as_numbers(column)) is not None:
                passed_over[cell] = values
            for name in layout.known_by_words.keys() - {*used, *mapped}:
                words = {plain_name(as_text(x)) for x in set(column)}
                headers.holds_codes(cell, name, words & set(layout.known_by_words[name]))
    for name in set(options.columns) & set(used):
        setting_doubts.about_mapped_unit(name, header.cells[header.positions[name][0]])
    over = [cell for cell in header.above if cell and len(list(filter(None, header.above))) > 1]
    absent = {*layout.optional, *more} - {*used, *mapped}
    if "raising_factor" in {*used, *mapped}:
        absent.discard("fraction_sorted")
    headers.passed_over(
        {cell: plain_name(cell) for cell in unused + over if plain_name(cell)}, absent
    )
    frame.attrs["read"] = {
        "file": str(path),
        "sheet": header.sheet.name or None,
        "rows": len(frame),
        "columns_used": {
            name: " + ".join(header.cells[position] for position in header.positions[name])
            for name in used
        },
        "columns_passed_over": unused,
        "sheets_passed_over": [x.name for x in sheets if x.name and x is not header.sheet],
        "rows_left_out": left_out,
    }
    return frame


def _as_numbers(column: list[Cell]) -> FloatArray | None:
    """What the checks can use of a column that is passed over: numbers, shares, or years."""
    shares = [
        _share(re.sub(r"^1 ?: ?(?=[1-9]\d*$)", "1/", x) if isinstance(x, str) else x)
        for x in column
    ]
    words = {
        x for x in set(shares) if as_text(x).lower() not in MISSING and not is_number(as_text(x))
    }
    # One word among shares, such as "all", is read as 1.
    if len(words) <= (shares != column):
        return readable(pd.DataFrame({"values": shares})).to_numpy()[:, 0]
    return years_named([as_text(x) for x in column])


def _with_band(header: Header, layout: Layout) -> Header:
    """Take in an optional column whose name stands in the row above an empty header cell."""
    width = max(len(header.cells), len(header.above) if header.sheet.name else 0)
    cells, positions = header.cells + [""] * (width - len(header.cells)), dict(header.positions)
    for position, over in enumerate(header.above[:width]):
        if not cells[position] and plain_name(over) in set(layout.optional) - positions.keys():
            cells[position], positions[plain_name(over)] = over, [position]
    return Header(header.sheet, cells, header.above, positions, [])


def _body(header: Header, layout: Layout) -> tuple[list[Row], list[str]]:
    """The rows of data, and a description of each row that is not one."""
    rows, left_out = list(header.sheet.rows), []
    width, delimiter = len(header.cells), header.sheet.delimiter
    if delimiter and _has_row_names(rows, width, delimiter):
        rows = [(line, cells[1:]) for line, cells in rows]
    for line, cells in rows if delimiter else []:
        if any(cells[width:]):
            raise InputError(
                f"line {line} has {len(cells)} cells and the header has {width}; "
                f"is there a {delimiter!r} inside a number or a name?"
            )
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    if len(rows) > 1 and _is_units(header, rows[0], layout):
        left_out.append(f"line {rows.pop(0)[0]}, which gives the units")
    repeats = {line for line, cells in rows if cells == header.cells}
    if repeats:
        checks.warn(
            f"line {min(repeats)} repeats the header, and was left out. Were several surveys "
            "joined? They are read as one"
        )
        left_out += [f"line {line}, which repeats the header" for line in sorted(repeats)]
        rows = [row for row in rows if row[0] not in repeats]
    while len(rows) > 1 and _is_footnote(rows[-1][1]):
        left_out.append(f"line {rows.pop()[0]}, which is text under the table")
    if not rows:
        raise InputError("has a header and no rows")
    return rows, left_out


def _is_footnote(cells: list[Cell]) -> bool:
    """A sentence in the first cell, such as the table's source, with nothing beside it."""
    words = re.findall(r"[^\W\d_]{2,}", as_text(cells[0]))
    return len(cells) > 1 and all(cell == "" for cell in cells[1:]) and len(words) >= 2


def _has_row_names(rows: list[Row], width: int, delimiter: str) -> bool:
    """R's write.table starts each row with its name, and gives that column no header."""
    if not rows or any(len(cells) != width + 1 for _, cells in rows):
        return False
    names = [as_text(cells[0]) for _, cells in rows]
    if not any(cells[-1] for _, cells in rows) or len(set(names)) < len(names):
        return False
    if delimiter == ",":
        # A decimal comma in every row also adds a cell.
        if not all(map(str.isdecimal, names)):
            return False
        checks.warn("each row has one more cell than the header; the first was taken as its name")
    return True


def _is_units(header: Header, row: Row, layout: Layout) -> bool:
    """Whether the row states units, as the second line of an ERDDAP file does."""
    cells = {name: as_text(row[1][x[0]]) for name, x in header.positions.items()}
    numeric = {name for name in cells if name in layout.numeric or layout.is_count(name)}
    if any(isinstance(cell, Unusable) for cell in row[1]):
        return False
    if all(cell in ("", "-", "–", "(-)", "[-]") for cell in cells.values()):
        return any(cells.values())
    words = {x: cells[x] for x in numeric if cells[x].lower() not in {*MISSING, "1"}}
    if not words or any(is_number(x) or CLOCK_TIME.match(x) for x in words.values()):
        return False
    needed = {name for way in layout.required for name in way}
    wrong = [name for name in words if name in needed and not unit_fits(name, words[name])]
    if wrong and any(plain_name(cells[name]) not in NO_UNIT for name in cells.keys() - numeric):
        return False  # it names a tow or a fish, so it is data with a slip in it
    for name in wrong:
        raise InputError(
            f"column {name}, line {row[0]}: this row seems to give units, and {words[name]!r} is "
            "not the unit that the column's name gives; convert the column"
        )
    return True


def _cells(header: Header, rows: list[Row], name: str, layout: Layout) -> list[list[Cell]]:
    """The cells of each column that makes up a name."""
    columns = []
    for position in header.positions[name]:
        cells = [row[position] for _, row in rows]
        if merged := header.sheet.merged:
            shown = [merged.get((line, position), row[position]) for line, row in rows]
            if name in layout.never_merged or layout.is_count(name):
                cause = Unusable("is merged with another cell, but each row needs its own value")
                shown = [x if x == y else cause for x, y in zip(cells, shown, strict=True)]
            cells = shown
        columns.append(cells)
    return columns


def _frame(
    raw: Mapping[str, list[list[Cell]]],
    index: pd.Index,
    used: Sequence[str],
    layout: Layout,
    options: FileOptions,
    delimiter: str,
) -> pd.DataFrame:
    codes = [options.missing] if isinstance(options.missing, str | int | float) else options.missing
    declared = {_code(code) for code in codes}
    text: dict[str, Any] = {}
    numeric = pd.DataFrame(index=index)
    added_to: dict[str, str] = {}
    for name, columns in raw.items():
        is_name = name in ("station", "trawl") or not layout.knows(name)
        if declared and not is_name:
            absent = declared - set(map(_code, options.codes.get(name, {})))
            columns = [["NA" if _code(x) in absent else x for x in cells] for cells in columns]
        if name in layout.text or is_name:
            if "blank" in options.codes.get(name, {}):
                columns = [["blank" if x == "" else x for x in cells] for cells in columns]
            text[name] = [_joined(parts) for parts in zip(*columns, strict=True)]
            continue
        if layout.is_count(name):
            blank = options.codes.get("eggs", {}).get("blank", "")
            for place, cells in enumerate(columns):
                part = f"{name} ({place + 1})" if place else name
                cells = [str(blank) if cell == "" else cell for cell in cells]
                numeric[part] = pd.Series(cells, index, dtype=object)
                added_to |= {part: name} if place and name in used else {}
            continue
        if len(columns) > 1 + (name == "tow_hour") and name in used:
            raise InputError(f"column {name} is a number, so it must come from one column")
        cells = columns[0]
        if name == "tow_hour":
            parts = [["" if as_text(x).lower() in MISSING else x for x in part] for part in columns]
            cells = tow_hours(parts, used=name in used)
        if name in {*SHARES, *SPLITS} and name in options.codes:
            cells = _decoded(cells, name, options.codes[name])
        blank = options.codes.get(name, {}).get("blank", "")
        cells = [str(blank) if cell == "" else cell for cell in cells]
        if name in SHARES:
            cells = [_share(cell) for cell in cells]
        numeric[name] = pd.Series(cells, index, dtype=object)
        if name in layout.blank_means_exact and name in used:
            unknown = [cell != "" and str(cell).lower() in MISSING for cell in cells]
            refuse(numeric, unknown, name, "give a number, or leave it blank if exact")

    counts = [raw[name][0] for name in used if layout.is_count(name)]
    unfilled = sum(all(cell == "" for cell in row) for row in zip(*counts, strict=True))
    if unfilled and "eggs" in options.codes:
        checks.warn(
            f"{unfilled} tows are blank in every stage, and were taken as empty. Mark any that was "
            "not sorted as NA, or P0 is too low"
        )
    frame = pd.DataFrame(text, index)
    parse = partial(parse_numbers, numeric.filter([*used, *added_to]), options.decimal, delimiter)
    try:
        values, mark = parse()
    except InputError:
        with checks.collected():
            rest = frame.join(readable(numeric.filter(used)))
            checks.refuse_all([parse, partial(layout.more_problems, rest)])
        raise
    for name in numeric.columns.difference(values.columns):
        # A column that is not used must not stop the reading.
        try:
            values[name] = parse_numbers(numeric[[name]], mark, delimiter)[0][name]
        except InputError:
            values[name] = numeric[name]
    for part, name in added_to.items():
        values[name] = sum(numbers(values, x, zero_ok=True, blank_ok=True) for x in (name, part))
    order = [name for name in [*layout.names, *raw] if name in raw]
    return frame.join(values)[list(dict.fromkeys(order))]


def _about_rows(header: Header, rows: list[Row], taken: set[int]) -> None:
    """Rows that a spreadsheet hides, and rows of totals. ``taken`` are the columns in use."""
    cells_at = dict(rows)
    if hidden := sorted(header.sheet.hidden_lines & cells_at.keys()):
        checks.warn(
            f"{len(hidden)} rows, from row {hidden[0]}, are hidden by a filter or by hand. They "
            "were read all the same. To leave them out, delete them"
        )
    names = [x for name in ("station", "trawl") for x in header.positions.get(name, [])]
    for position in range(max(map(len, cells_at.values()))):
        column = {line: cells[position] for line, cells in rows if position < len(cells)}
        totals = set(filter(tables.is_total, set(column.values())))
        lines = [line for line, cell in column.items() if cell in totals]
        # A word that is all down a column describes the rows, as in "total" for a catch not split.
        if not lines or (position not in names and len(lines) > max(1, len(rows) / 5)):
            continue
        label, is_unnamed = column[lines[0]], any(cells_at[lines[0]][x] == "" for x in names)
        message = f"line {lines[0]} looks like a row of totals ({label!r}); remove it"
        if (
            position in taken
            or is_unnamed
            or (position == 0 and plain_name(as_text(label)) == "total")
        ):
            raise InputError(message)
        if len(as_text(label).split()) <= 3:
            checks.warn(f"{message}, if it is one")


def _code(cell: Cell) -> str:
    """One spelling for -9, "-9.0" and "-9,00"."""
    text = as_text(cell).strip().lower().replace("−", "-")
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def _joined(parts: Sequence[Cell]) -> str | None:
    texts = [as_text(part) for part in parts]
    return None if any(text.lower() in MISSING for text in texts) else " / ".join(texts)


def _share(cell: Cell) -> Cell:
    """A share that is written as 1/4, or as 25%."""
    if isinstance(cell, str) and (parts := _SHARE.fullmatch(cell)):
        return int(parts[1]) / int(parts[2])
    if isinstance(cell, str) and (parts := _PERCENTAGE.fullmatch(cell)):
        return float(parts[1].replace(",", ".")) / 100
    return cell


def _decoded(cells: list[Cell], name: str, codes: Mapping[str, str]) -> list[Cell]:
    """A column of shares or factors. What a code is given to mean is never a percentage."""
    meaning = {_code(x): str(ours) for x, ours in codes.items() if x != "100"}
    rest = ["" if _code(x) in meaning else x for x in cells]
    rest = _as_percentages(rest, name) if "100" in codes else rest
    return [meaning.get(_code(x), other) for x, other in zip(cells, rest, strict=True)]


def _as_percentages(cells: list[Cell], name: str) -> list[Cell]:
    marked = [f"{as_text(x)}%" if is_number(as_text(x)) else x for x in cells]
    shares = [x for x in map(_share, marked) if isinstance(x, float) and x > 0]
    tiny = sum(x <= 0.01 for x in shares)
    if tiny == len(shares):
        raise InputError(
            f"column {name}: no value is above 1, so these are not percentages. Leave out "
            f"--code {name}:100=1"
        )
    if tiny:
        checks.warn(
            f"column {name}: {tiny} values are 1 or less, and were read as 1% or less. If they "
            "are fractions among percentages, the result is far off: use one form throughout"
        )
    return marked
