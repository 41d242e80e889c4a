"""A file's text, or what the file is when it is not text."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from pathlib import Path

ARCHIVES = {
    "a zip archive": rb"PK(\x03\x04|\x05\x06)",
    "a compressed archive": rb"\x1f\x8b|7z\xbc\xaf|Rar!|(?s:.{257})ustar",
}
DOCUMENTS = {
    "a PDF": rb"%PDF-",
    "a Word or Excel file": rb"\xd0\xcf\x11\xe0",
    "a rich-text document": rb"\{\\rtf",
    "an HTML page": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)",
    "a LaTeX document": rb"\s*\\documentclass",
    "a picture": rb"\x89PNG|\xff\xd8\xff",
}
# These are zip archives too, but unpacking them is of no use.
ZIPPED = {
    ".docx": "a Word document",
    ".xlsx": "an Excel workbook",
    ".odt": "an OpenDocument text",
    ".ods": "an OpenDocument spreadsheet",
    ".pages": "a Pages document",
    ".numbers": "a Numbers spreadsheet",
}
GUESSED = "Windows-1252"


def kind(path: Path) -> str:
    """What a file is, such as "a PDF". It is nothing for text, or for an unknown kind."""
    with path.open("rb") as file:
        start = file.read(512)
    if start.startswith(b"PK") and path.suffix.lower() in ZIPPED:
        return ZIPPED[path.suffix.lower()]
    return next((name for name, x in (ARCHIVES | DOCUMENTS).items() if re.match(x, start)), "")


def decode(raw: bytes) -> tuple[str, str]:
    """The text and its encoding."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "UTF-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "UTF-16"
    else:
        try:
            return raw.decode("utf-8-sig"), "UTF-8"
        except UnicodeDecodeError:
            encoding = GUESSED
    return raw.decode(encoding, "replace"), encoding


def read_text(path: Path) -> tuple[str, str]:
    """The text and the encoding of a roster or a key."""
    if path.is_file() and (what := kind(path)):
        raise ValueError(f"{path} is {what}; save the table as CSV in UTF-8")
    text, encoding = decode(path.read_bytes())
    if "\0" in text:
        raise ValueError(f"{path} is not text, or is in an unknown encoding; save it as UTF-8")
    return text, encoding


def split_table(
    path: Path, text: str, is_heading: Callable[[str], bool], strict: bool = True
) -> tuple[list[tuple[int, list[str]]], int]:
    """The rows that are not empty, numbered as in a spreadsheet, and the header's place in them.

    The header is the row, and the separator the one, that gives the most known headings.
    """

    def split(separator: str, strict: bool) -> list[tuple[int, list[str]]]:
        lines = io.StringIO(text, newline=None)
        rows: list[tuple[int, list[str]]] = []
        try:
            for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict):
                rows.append((len(rows) + 1, [" ".join(x.split()) for x in row]))
        except csv.Error as error:
            raise ValueError(f"{path}, row {len(rows) + 1}: check its quotes ({error})") from None
        return [(number, row) for number, row in rows if any(row)]

    found = [
        (sum(map(is_heading, row)), -place, len(row), separator)
        for separator in ",;\t"
        for place, (_, row) in enumerate(split(separator, False)[:10])
    ]
    if not found:
        raise ValueError(f"{path} is empty")
    _, place, _, separator = max(found, key=lambda x: x[:3])
    return split(separator, strict), -place
