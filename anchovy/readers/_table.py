"""From a file to a frame of our columns, with a record of what was read."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy._tows.times import CLOCK_TIME, years_named
from anchovy.checks import FloatArray, headers, setting_doubts, tables
from anchovy.checks.columns import plain_name, refuse
from anchovy.errors import InputError
from anchovy.readers._header import NO_UNIT, Header, Layout, as_text, find_header, unit_fits
from anchovy.readers._numbers import MISSING, is_number, readable
from anchovy.readers._options import FileOptions
from anchovy.readers._sheets import Cell, Row, Sheet, Unusable, read_bytes, text_sheets
from anchovy.readers._values import Raw, as_share, to_frame
from anchovy.readers._workbook import worksheets


def read_table(
    path: Path, layout: Layout, options: FileOptions, passed_over: dict[str, Any] | None = None
) -> pd.DataFrame:
    """The layout's columns that the file has, indexed by line number.

    ``attrs["read"]`` records what was read, and what was passed over. The values of the
    numeric columns that were passed over go into ``passed_over``, by header.
    """
    sheets, is_workbook = _sheets(path, options.encoding)
    header, mapped = _header(sheets, layout, options)
    rows, left_out = _body(header, layout)
    index = pd.Index([line for line, _ in rows], name="row" if is_workbook else "line")
    raw = {name: _cells(header, rows, name, layout) for name in header.positions}
    used, optional = _columns_to_use(raw, layout, mapped)
    _refuse_unusable({name: raw[name] for name in used}, index, mapped)

    taken = {position for name in used for position in header.positions[name]}
    _about_rows(header, rows, taken)
    frame = to_frame(raw, index, used, layout, options, header.sheet.delimiter)
    unused = {place: cell for place, cell in enumerate(header.cells) if cell and place not in taken}
    if passed_over is not None:
        passed_over |= _unused_values(unused, rows, layout, {*used, *mapped})
    for name in set(options.columns) & set(used):
        setting_doubts.about_mapped_unit(name, header.cells[header.positions[name][0]])
    _about_headers([*unused.values()], header.above, optional, {*used, *mapped})
    frame.attrs["read"] = {
        "file": str(path),
        "sheet": header.sheet.name or None,
        "rows": len(frame),
        "columns_used": {
            name: " + ".join(header.cells[position] for position in header.positions[name])
            for name in used
        },
        "columns_passed_over": list(unused.values()),
        "sheets_passed_over": [x.name for x in sheets if x.name and x is not header.sheet],
        "rows_left_out": left_out,
    }
    return frame


def _sheets(path: Path, encoding: str | None) -> tuple[list[Sheet], bool]:
    """The file's sheets, and whether it is a workbook."""
    content = read_bytes(path)
    is_workbook = content.startswith(b"PK\x03\x04")
    return worksheets(content) if is_workbook else text_sheets(content, encoding), is_workbook


def _header(
    sheets: list[Sheet], layout: Layout, options: FileOptions
) -> tuple[Header, dict[str, list[str]]]:
    """The header, and the file's headers for each name that the user asked for."""
    keep = [plain_name(name) for name in options.keep]
    wanted = [plain_name(name) for name in options.keep_if_present]
    for name in options.columns:
        if not layout.is_count(name):
            checks.one_of("a column to map", name, [*layout.names, *keep, *wanted])
    mapped = {name: [name] for name in keep} | {
        name: [headers]
        if isinstance(headers, str)
        else list({plain_name(x): x for x in headers}.values())
        for name, headers in options.columns.items()
    }
    # Such a column may be mapped for the sake of another file, and have our name in this one.
    ways = {x: [mapped.pop(x, []), [x]] for x in wanted if x not in keep and not layout.knows(x)}
    header = _with_band(find_header(sheets, layout, mapped, options.sheet), layout)
    plain = [plain_name(cell) for cell in header.cells]
    for name in ways:
        for way in (x for x in reversed(ways[name]) if x and set(map(plain_name, x)) <= set(plain)):
            header.positions[name], mapped[name] = [plain.index(plain_name(x)) for x in way], way
    return header, mapped


def _columns_to_use(
    raw: Raw, layout: Layout, mapped: Collection[str]
) -> tuple[list[str], set[str]]:
    """The names to use, and those that are optional beside them."""
    # The first set of columns that is there, and has something in each that tells it apart.
    whole = [way for way in layout.ways([*raw]) if set(way) <= raw.keys()]
    empty = {name for name in raw if all(as_text(x).lower() in MISSING for x in raw[name][0])}
    chosen = min(whole, key=lambda way: len(empty & set(way)))
    optional = {*layout.optional, *(x for key in chosen for x in layout.partial.get(key, ()))}
    used = [name for name in raw if name in {*chosen, *optional, *mapped}]
    if "ovary_free_weight_g" in set(used) - empty and "ovary_weight_g" not in mapped:
        used = [name for name in used if name != "ovary_weight_g"]
    return used, optional


def _refuse_unusable(raw: Raw, index: pd.Index, mapped: Mapping[str, list[str]]) -> None:
    for name, columns in raw.items():
        if len(columns) > len(mapped.get(name, [name])):
            raise InputError(f"column {name} appears more than once")
        for cells in columns:
            for cause in {cell for cell in cells if isinstance(cell, Unusable)}:
                blanks = pd.DataFrame({name: None}, index)
                refuse(blanks, [cell is cause for cell in cells], name, cause)


def _unused_values(
    unused: Mapping[int, str], rows: list[Row], layout: Layout, given: set[str]
) -> dict[str, FloatArray]:
    """The numeric columns that are passed over, by header. One that holds our codes is doubted."""
    numeric = {}
    for position, header in unused.items():
        column = [cells[position] for _, cells in rows]
        if (values := _as_numbers(column)) is not None:
            numeric[header] = values
        for name in layout.known_by_words.keys() - given:
            words = {plain_name(as_text(x)) for x in set(column)}
            headers.holds_codes(header, name, words & set(layout.known_by_words[name]))
    return numeric


def _about_headers(
    unused: list[str], above: list[str], optional: set[str], given: set[str]
) -> None:
    over = [cell for cell in above if cell and len(list(filter(None, above))) > 1]
    absent = optional - given - ({"fraction_sorted"} if "raising_factor" in given else set())
    headers.passed_over({x: plain_name(x) for x in unused + over if plain_name(x)}, absent)


def _as_numbers(column: list[Cell]) -> FloatArray | None:
    """What the checks can use of a column that is passed over: numbers, shares, or years."""
    shares = [
        as_share(re.sub(r"^1 ?: ?(?=[1-9]\d*$)", "1/", x) if isinstance(x, str) else x)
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
