"""The numbers that the chapters' sentences quote, stored so that a notebook needs no build.

Each chapter has a file of its calc fields and their texts, in order. A build writes fresh ones to
``_build/quotes``, and ``make quotes`` copies those to ``book/_quotes``.
"""

import csv
from pathlib import Path

from bookbuild.inline_values import fields


def read(path: Path) -> list[tuple[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [(field, text) for field, text in list(csv.reader(file))[1:]]


def write(path: Path, source: str, page: str, values: dict[str, str]) -> None:
    """``values`` are the glued texts."""
    rows = [(field, values[key]) for key, field in fields(source, page).items()]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("field", "text"), *rows])


def stored_values(chapter: Path) -> dict[str, str]:
    """The stored texts by their keys for glue. If they are for other sentences, a ValueError."""
    wanted = fields(chapter.read_text(encoding="utf-8"), f"book/{chapter.stem}")
    path = chapter.parent / "_quotes" / f"{chapter.stem}.csv"
    rows = read(path) if path.exists() else []
    if [field for field, _ in rows] != list(wanted.values()):
        raise ValueError("its sentences quote numbers that are not stored. Run `make quotes`")
    return {key: text for key, (_, text) in zip(wanted, rows, strict=True)}
