"""From the bytes of a CSV, TSV or xlsx file to rows of cells."""

import codecs
import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anchovy.errors import InputError

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000
_MAX_UNZIPPED_BYTES = 10 * MAX_BYTES

_DELIMITERS = ",;\t|"
# UTF-32's marks come first, because one of them starts with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

#: Text, or a number that a workbook stores as one.
Cell = str | float
Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a worksheet, or the text split at one delimiter.

    ``rows`` yields the rows that are not blank, each with its line number.
    """

    rows: Iterator[Row]
    name: str = ""
    delimiter: str = ""


def open_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES // 10**6} MB")
    if content.startswith(b"PK\x03\x04"):
        return _worksheets(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected Excel file; save it as .xlsx or CSV")
    text = _decode(content, encoding).rstrip("\x1a")
    return [Sheet(_filled(_split(text, mark)), delimiter=mark) for mark in _DELIMITERS]


def _decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"is not valid {encoding} text; save it again as UTF-8") from None
        # Any code page gives the same digits, and different names stay different.
        text = content.decode("cp1252", errors="backslashreplace")
    if "\x00" in text:
        raise InputError("is not a CSV, TSV or xlsx file")
    return text.lstrip("\ufeff")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without its mark has a zero in every other byte.
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > len(content[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _split(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An open quote in an unused column would otherwise swallow whole rows unseen.
            later_lines = [cell.partition("\n")[2] for cell in cells]
            if (
                len(cells) > 1
                and max(part.count(delimiter) for part in later_lines) >= len(cells) - 1
            ):
                raise InputError(f"line {line}: a quotation mark is opened and not closed")
            yield line, list(cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quotation mark left open?") from None


def _worksheets(content: bytes) -> list[Sheet]:
    import openpyxl  # slow to import, and most files are text

    try:
        unzipped = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unzipped <= _MAX_UNZIPPED_BYTES:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles, which are not read
                book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [
                Sheet(_filled(_worksheet_rows(sheet)), sheet.title) for sheet in book.worksheets
            ]
    except Exception as error:  # openpyxl has no one class for a damaged file
        raise InputError(f"is not a readable .xlsx workbook ({error})") from None
    raise InputError(f"unpacks to more than the limit of {_MAX_UNZIPPED_BYTES // 10**6} MB")


def _worksheet_rows(sheet: Any) -> Iterator[Row]:
    # Some programs record a wrong size, and rows beyond it would be lost.
    sheet.reset_dimensions()
    try:
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            yield line, [_as_cell(value) for value in values]
    except Exception as error:
        raise InputError(f"sheet {sheet.title!r} is damaged ({error})") from None


def _as_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    count = 0
    for line, cells in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        if any(cell != "" for cell in cells):
            count += 1
            if count > MAX_ROWS:
                raise InputError(f"has more rows than the limit of {MAX_ROWS:,}")
            yield line, cells
