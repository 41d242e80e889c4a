"""The worksheets of an xlsx file, with what a spreadsheet shows but does not store in a cell."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from anchovy.errors import InputError
from anchovy.readers._sheets import MAX_BYTES, Cell, Row, Sheet, Unusable, filled

_MAX_UNZIPPED_BYTES = 10 * MAX_BYTES
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_WORK_OUT_ON_OPENING = re.compile(rb"fullCalcOnLoad=.(1|true)")
_NO_VALUE = Unusable(
    "is a formula with no saved value. Open the file in a spreadsheet and save it again"
)


def worksheets(content: bytes) -> list[Sheet]:
    import openpyxl  # slow to import, and most files are text

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) <= _MAX_UNZIPPED_BYTES:
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
                if any(map(_FORMULA.search, parts)):
                    formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
                    # openpyxl reports this setting as true when the file does not have it.
                    settings = [x for x in archive.namelist() if x.endswith("workbook.xml")]
                    to_do = any(_WORK_OUT_ON_OPENING.search(archive.read(x)) for x in settings)
                    _mark_unsaved(book, formulas, to_do)
            return [_sheet(sheet) for sheet in book.worksheets]
    except Exception as error:  # openpyxl has no one class for a damaged file
        raise InputError(f"is not a readable .xlsx workbook ({error})") from None
    raise InputError(f"unpacks to more than the limit of {_MAX_UNZIPPED_BYTES // 10**6} MB")


def _mark_unsaved(book: Any, formulas: Any, worked_out_on_opening: bool) -> None:
    """Programs that write a formula without working it out save nothing for it, or a 0 for all."""
    results = []
    for sheet in formulas.worksheets:
        # Some programs record a wrong size, and rows beyond it would be lost.
        sheet.reset_dimensions()
        cells = (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f")
        results += [book[sheet.title][cell.coordinate] for cell in cells]
    placeholders = worked_out_on_opening and not any(cell.value for cell in results)
    for cell in results:
        # A formula whose result is empty text keeps the type "str".
        if cell.data_type != "str" and (cell.value is None or placeholders):
            cell.value = "=unsaved"


def _sheet(sheet: Any) -> Sheet:
    merged = {
        (line, column - 1): _as_cell(sheet.cell(span.min_row, span.min_col).value)
        for span in sheet.merged_cells.ranges
        for line, column in span.cells
    }
    hidden = frozenset(line for line, row in sheet.row_dimensions.items() if row.hidden)
    return Sheet(filled(_rows(sheet)), sheet.title, merged=merged, hidden_lines=hidden)


def _rows(sheet: Any) -> Iterator[Row]:
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        yield line, [_as_cell(value) for value in values]


def _as_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime) and value.date() == datetime.date(1900, 1, 1):
        # A spreadsheet counts time in days, so 24:00 falls on its first date.
        value = value - datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else _NO_VALUE if value == "=unsaved" else str(value)
