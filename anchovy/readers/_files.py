"""A reader for each table of a survey."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy._keywords import names_its_keywords
from anchovy.adults import fish_table
from anchovy.checks import columns, larva_doubts, setting_doubts
from anchovy.checks.columns import plain_code, plain_name
from anchovy.checks.part_doubts import SPLITS
from anchovy.eggs import Development, merge_stages, prepare_development, tows
from anchovy.errors import InputError
from anchovy.larvae import classes
from anchovy.readers._header import Layout
from anchovy.readers._layouts import (
    ADULTS,
    BLANK_MEANS,
    BOUNDARY,
    DEVELOPMENT,
    EGGS,
    GROWTH,
    LARVA_CODES,
    LARVAE,
    MEASURED_LARVAE,
)
from anchovy.readers._options import FileOptions
from anchovy.readers._table import read_table
from anchovy.readers._values import SHARES


def describe_reading(record: Mapping[str, Any]) -> dict[str, str]:
    """A frame's ``attrs["read"]`` in words, by topic."""
    used = [
        x if x == header else f"{x} (from {header})" for x, header in record["columns_used"].items()
    ]
    sheet = f" of sheet {record['sheet']!r}" if record["sheet"] else ""
    topics = {
        "rows": f"{record['rows']}{sheet}",
        "columns used": ", ".join(used),
        "columns passed over": ", ".join(record["columns_passed_over"]) or "none",
        "sheets passed over": ", ".join(record["sheets_passed_over"]),
        "rows left out": "; ".join(record["rows_left_out"]),
    }
    return {topic: text for topic, text in topics.items() if text}


@names_its_keywords
def read_eggs(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """Egg counts, aged or staged, for :func:`~anchovy.eggs.prepare_eggs`, which checks them.

    >>> read_eggs("simulated_staged_eggs.csv").station.nunique()
    338
    """
    options = options or FileOptions()
    with checks.labelled(path):
        _refuse_other_codes(options.codes)
        passed_over: dict[str, Any] = {}
        eggs = read_table(Path(path), EGGS, options, passed_over)
        used = eggs.attrs["read"]["columns_used"]
        tows.doubt_passed_over(_by_tow(eggs[list(used)], EGGS), passed_over, _denied(options))
        eggs.attrs["years"] = _years(eggs, options, passed_over)
        if "stage" not in used and tows.wide_columns(used):
            eggs = eggs.drop(columns="stage", errors="ignore")
        if "stratum" in eggs:
            numbers = pd.to_numeric(eggs.stratum.str.replace(",", "."), errors="coerce")
            if numbers.nunique() == eggs.stratum.nunique():  # or else 1.1 and 1.10 would merge
                eggs["stratum"] = numbers.astype(float)
        return merge_stages(eggs, options.codes["stage"]) if "stage" in options.codes else eggs


def _refuse_other_codes(codes: Mapping[str, Mapping[str, str]]) -> None:
    for column in codes.keys() & {*BLANK_MEANS, *SHARES}:
        allowed = [f"blank={BLANK_MEANS[column]}"] if column in BLANK_MEANS else []
        allowed += ["100=1"] * (column in SHARES)
        fixed = {"blank", "100"} if column in SPLITS else set(codes[column])
        if any(f"{x}={codes[column][x]}" not in allowed for x in fixed & codes[column].keys()):
            listed = " or ".join(f"{column}:{code}" for code in allowed)
            raise InputError(
                f"the only {'such ' * (column in SPLITS)}code for {column} is {listed}"
            )


def _denied(options: FileOptions) -> set[str]:
    """The columns that the user says the file does not have."""
    return {name for name, headers in options.columns.items() if not headers}


def _years(rows: pd.DataFrame, options: FileOptions, passed_over: dict[str, Any]) -> set[int]:
    kept = set(map(plain_name, [*options.keep, *options.keep_if_present]))
    by = kept.intersection(rows) - {"lon", "lat", "tow_hour"}
    return setting_doubts.years_in(passed_over, [rows[name].to_numpy() for name in by])


def _by_tow(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """With a number for each tow, because a series uses a station's name again in each survey."""
    names = ["station", *(x for x in rows if not layout.knows(x))]
    return rows.assign(station=rows.groupby(names, dropna=False, sort=False).ngroup())


@names_its_keywords
def read_development(path: str | Path, options: FileOptions | None = None) -> Development:
    """A table of ``stage``, ``temperature_c`` and ``end_hours``, checked.

    >>> read_development("mackerel_development.csv").stages
    ('1', '2', '3', '4')
    """
    with checks.labelled(path):
        return prepare_development(read_table(Path(path), DEVELOPMENT, options or FileOptions()))


@names_its_keywords
def read_adults(
    path: str | Path, options: FileOptions | None = None, *, skip_incomplete: bool = False
) -> pd.DataFrame:
    """Fish, or trawls, for :func:`~anchovy.adults.prepare_adults`, which checks them.

    ``ovary_weight_g`` may stand in for ``ovary_free_weight_g``. With ``skip_incomplete``, an
    ovary that outweighs its fish is left for ``prepare_adults`` to deal with.

    >>> len(read_adults("simulated_adults.csv", FileOptions(missing=[-9])))
    430
    """
    options = options or FileOptions()
    with checks.labelled(path):
        for column in options.codes:
            checks.one_of("a column with codes", column, [*fish_table.CODES, *SHARES[1:]])
        _refuse_other_codes(options.codes)
        passed_over: dict[str, Any] = {}
        fish = read_table(Path(path), ADULTS, options, passed_over)
        fish.attrs["years"] = _years(fish, options, passed_over)
        for column in fish_table.CODES.keys() & set(fish):
            spellings = columns.spellings(fish_table.CODES[column])
            fish[column] = _decoded(fish[column], spellings, options.codes.get(column, {}))
        if skip_incomplete:
            return fish
        try:
            return fish_table.with_ovary_free_weights(fish)
        except InputError:
            fish_table.refuse_bad_values(fish)
            raise


@names_its_keywords
def read_larvae(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """``age_days`` and ``production``, for :func:`~anchovy.larvae.fit_pareto`.

    >>> len(read_larvae("larvae_1982.csv"))
    12
    """
    with checks.labelled(path):
        larvae = read_table(Path(path), LARVAE, options or FileOptions())
        columns.numbers(larvae, "age_days")
        columns.numbers(larvae, "production", zero_ok=True)
        return larvae


@names_its_keywords
def read_measured_larvae(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """Larvae by tow and length, for :func:`~anchovy.larvae.larval_mortality`, which checks them.

    >>> read_measured_larvae("simulated_larvae.csv").station.nunique()
    100
    """
    options = options or FileOptions()
    with checks.labelled(path):
        for column in options.codes:
            checks.one_of("a column with codes", column, LARVA_CODES)
        _refuse_other_codes(options.codes)
        passed_over: dict[str, Any] = {}
        larvae = read_table(Path(path), MEASURED_LARVAE, options, passed_over)
        _years(larvae, options, passed_over)
        numbered = _by_tow(larvae, MEASURED_LARVAE)
        larva_doubts.about_passed_over(numbered, passed_over, _denied(options))
        return larvae


@names_its_keywords
def read_growth(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """A table of ``length_mm``, ``age_days`` and perhaps ``retention``, checked.

    >>> list(read_growth("rebuilt_growth_1989.csv"))
    ['length_mm', 'age_days', 'retention']
    """
    with checks.labelled(path):
        passed_over: dict[str, Any] = {}
        growth = read_table(Path(path), GROWTH, options or FileOptions(), passed_over)
        if "retention" not in growth:
            larva_doubts.about_retention_passed_over(passed_over)
        classes.checked_growth(growth)
        return growth


def read_boundary(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """A survey's corners, ``lon`` and ``lat``."""
    with checks.labelled(path):
        return read_table(Path(path), BOUNDARY, options or FileOptions())


def _decoded(
    column: pd.Series, spellings: Mapping[str, str], codes: Mapping[str, str]
) -> pd.Series:
    meanings = dict(spellings) | {plain_code(x): plain_code(ours) for x, ours in codes.items()}
    return column.map(lambda x: meanings.get(plain_code(x), plain_code(x)), na_action="ignore")
