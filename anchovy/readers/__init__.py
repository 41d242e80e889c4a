"""Read a survey's own files: CSV, TSV or xlsx, up to 20 MB and 200,000 rows.

The frames are indexed by line number, so that an estimator's complaint points into the file.
Headers match whatever their case, spaces and punctuation, and may state their unit in brackets.
A frame's ``attrs["read"]`` says which sheet, columns and rows were read, and which were not.
"""

import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy.adults import by_trawl, fish_table
from anchovy.checks import columns, larva_doubts, setting_doubts
from anchovy.checks.columns import plain_code, plain_name
from anchovy.checks.part_doubts import SPLITS
from anchovy.eggs import Development, merge_stages, prepare_development, tows
from anchovy.errors import InputError
from anchovy.larvae import classes, measured
from anchovy.readers._header import Layout
from anchovy.readers._table import SHARES, FileOptions, read_table

__all__ = [
    "FileOptions",
    "read_adults",
    "read_development",
    "read_eggs",
    "read_growth",
    "read_larvae",
    "read_measured_larvae",
    "read_summary",
]

_EGG_TEXT = ["station", "stage", "stratum"]
EGGS = Layout(
    text=_EGG_TEXT,
    numeric=[name for name in tows.COLUMNS if name not in _EGG_TEXT],
    required=[["station", *ages, *catch] for ages in tows.AGES for catch in tows.CATCHES],
    optional=["fraction_sorted", "raising_factor", "weight", "stratum"],
    never_merged=["eggs", "eggs_m2", "age_days", "day_class"],
    pattern=tows.WIDE,
    pattern_replaces=["stage", "eggs"],
    more_problems=lambda eggs: tows.refuse_bad_values(tows.as_tows(eggs), by_the_clock=False),
)
#: What a user may say that a blank means.
BLANK_MEANS = {
    "fraction_sorted": "1",
    "raising_factor": "1",
    "eggs": "0",
    "larvae": "0",
    "length_mm": "0",
}
EGG_CODES = ("stage", "eggs", *SPLITS)
LARVA_CODES = ("larvae", "length_mm", *SPLITS)
_ALONE = "put the table in a file of its own"
DEVELOPMENT = Layout(
    ["stage"],
    ["temperature_c", "end_hours"],
    [["stage", "temperature_c", "end_hours"]],
    advice=dict.fromkeys(
        ["stage", "temperature_c", "end_hours"],
        "Rename this file's headers to stage, temperature_c and end_hours",
    ),
    sheet_advice=_ALONE,
)
BOUNDARY = Layout(
    [],
    ["lon", "lat"],
    [["lon", "lat"]],
    advice=dict.fromkeys(["lon", "lat"], "Rename this file's headers to lon and lat"),
    sheet_advice=_ALONE,
)
_FISH = ["trawl", "sex", "mature", "hydrated", "spawning", "weight_g", "batch_fecundity"]
_MEASURES = ["weight_g", "ovary_free_weight_g", "ovary_weight_g", "batch_fecundity"]
ADULTS = Layout(
    text=["trawl", "sex", "mature", "hydrated", "spawning", "sample"],
    numeric=[*_MEASURES, "females", "sample_weight_g", "sex_ratio", "spawning_fraction"],
    required=[
        [*_FISH, "ovary_free_weight_g"],
        [*_FISH, "ovary_weight_g"],
        ["trawl", "sex", "mature", "hydrated", "weight_g"],
        ["trawl", "females"],
    ],
    optional=["sample"],
    partial={"sex": ["spawning", *_MEASURES], "females": by_trawl.COLUMNS},
    never_merged=_MEASURES,
    known_by_words={"sample": ["directed", "extra"]},
    sheet_advice="name one (--adults-sheet)",
    more_problems=fish_table.refuse_bad_numbers,
)
LARVAE = Layout(
    [], ["age_days", "production"], [["age_days", "production"]], never_merged=["production"]
)
MEASURED_LARVAE = Layout(
    text=["station"],
    numeric=measured.COLUMNS[1:],
    required=[["station", "length_mm", *effort] for effort in measured.EFFORTS],
    optional=measured.OPTIONAL,
    never_merged=["larvae", "length_mm"],
    more_problems=measured.refuse_bad_values,
)
GROWTH = Layout(
    text=[],
    numeric=classes.GROWTH_COLUMNS,
    required=[["length_mm", "age_days"]],
    optional=["retention"],
    advice=dict.fromkeys(
        ["length_mm", "age_days"], "Rename this file's headers to length_mm and age_days"
    ),
    sheet_advice=_ALONE,
)
_ERRORS = ["variance", "se", "cv"]
SUMMARY = Layout(
    ["parameter"],
    ["estimate", *_ERRORS],
    [["parameter", "estimate", name] for name in _ERRORS],
    blank_means_exact=_ERRORS,
    optional=_ERRORS,
    advice={"variance": "Name the column of errors for what it holds: variance, se or cv"},
)

_PARAMETERS = ("p0", "area", "weight", "sex_ratio", "fecundity", "spawning_fraction")
# Headers that say which kind of error they hold.
_ERROR_HEADERS = {
    "variance": r"(^|_)var(iance)?(_|$)",
    "se": r"(^|_)(s_?e|s_?d|sem|stderr|std|stdev|standard_(error|deviation))(_|$)",
    "cv": r"(^|_)(c_?v|coefficient_of_variation)(_|$)",
}


def naming(path: str | Path, *, warnings_too: bool = True) -> AbstractContextManager[None]:
    """Put the file's name in front of any complaint about its contents."""
    return checks.labelled(path, warnings_too=warnings_too)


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


def read_eggs(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """Egg counts, aged or staged, for :func:`~anchovy.eggs.prepare_eggs`, which checks them."""
    options = options or FileOptions()
    with naming(path):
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


def read_development(path: str | Path, options: FileOptions | None = None) -> Development:
    """A table of ``stage``, ``temperature_c`` and ``end_hours``, checked."""
    with naming(path):
        return prepare_development(read_table(Path(path), DEVELOPMENT, options or FileOptions()))


def read_adults(
    path: str | Path, options: FileOptions | None = None, *, skip_incomplete: bool = False
) -> pd.DataFrame:
    """Fish, or trawls, for :func:`~anchovy.adults.prepare_adults`, which checks them.

    ``ovary_weight_g`` may stand in for ``ovary_free_weight_g``. With ``skip_incomplete``, an
    ovary that outweighs its fish is left for ``prepare_adults`` to deal with.
    """
    options = options or FileOptions()
    with naming(path):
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


def read_larvae(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """``age_days`` and ``production``, for :func:`~anchovy.larvae.fit_pareto`."""
    with naming(path):
        larvae = read_table(Path(path), LARVAE, options or FileOptions())
        columns.numbers(larvae, "age_days")
        columns.numbers(larvae, "production", zero_ok=True)
        return larvae


def read_measured_larvae(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """Larvae by tow and length, for :func:`~anchovy.larvae.larval_mortality`, which checks them."""
    options = options or FileOptions()
    with naming(path):
        for column in options.codes:
            checks.one_of("a column with codes", column, LARVA_CODES)
        _refuse_other_codes(options.codes)
        passed_over: dict[str, Any] = {}
        larvae = read_table(Path(path), MEASURED_LARVAE, options, passed_over)
        _years(larvae, options, passed_over)
        numbered = _by_tow(larvae, MEASURED_LARVAE)
        larva_doubts.about_passed_over(numbered, passed_over, _denied(options))
        return larvae


def read_growth(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """A table of ``length_mm``, ``age_days`` and perhaps ``retention``, checked."""
    with naming(path):
        passed_over: dict[str, Any] = {}
        growth = read_table(Path(path), GROWTH, options or FileOptions(), passed_over)
        if "retention" not in growth:
            larva_doubts.about_retention_passed_over(passed_over)
        classes.checked_growth(growth)
        return growth


def read_boundary(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """A survey's corners, ``lon`` and ``lat``."""
    with naming(path):
        return read_table(Path(path), BOUNDARY, options or FileOptions())


def read_summary(
    path: str | Path, options: FileOptions | None = None, *, partial: bool = False
) -> tuple[dict[str, tuple[float, float]], dict[tuple[str, str], float]]:
    """The (estimate, variance) of each factor of ``spawning_biomass``, and their covariances.

    The errors are a column ``variance``, ``se`` or ``cv``, and a blank means exact. A row named
    like ``cov weight fecundity`` holds a covariance in its ``estimate`` column. With
    ``partial``, the file need not have every factor.
    """
    with naming(path):
        factors, covariances = summary_values(
            read_table(Path(path), SUMMARY, options or FileOptions())
        )
        if not partial and (missing := [name for name in _PARAMETERS if name not in factors]):
            raise InputError(f"column parameter: no row for {', '.join(missing)}")
        return factors, covariances


def summary_values(
    rows: pd.DataFrame,
) -> tuple[dict[str, tuple[float, float]], dict[tuple[str, str], float]]:
    """Those factors and covariances that a summary's rows give."""
    rows = columns.as_frame(rows, SUMMARY.names)
    columns.require(rows, ["parameter", "estimate"])
    if rows.columns.intersection(_ERRORS).empty:
        raise InputError("missing column variance, se or cv")
    pairs = {f"cov_{a}_{b}": (a, b) for a in _PARAMETERS for b in _PARAMETERS if a != b}
    names = rows.parameter.fillna("").map(plain_name)
    expected = f"must be {', '.join(_PARAMETERS)}, or a pair like 'cov weight fecundity'"
    columns.refuse(rows, ~names.isin([*_PARAMETERS, *pairs]), "parameter", expected)
    columns.refuse(rows, names.duplicated(), "parameter", "is given twice")
    columns.refuse(rows, rows.estimate.isna(), "estimate", "the value is missing")
    is_pair = names.isin(pairs)
    factors = rows[~is_pair]
    estimate = columns.numbers(factors, "estimate")

    variance = pd.Series(float("nan"), factors.index)
    for kind in rows.columns.intersection(_ERRORS):
        header = rows.attrs["read"]["columns_used"][kind] if "read" in rows.attrs else kind
        says = [x for x, words in _ERROR_HEADERS.items() if re.search(words, plain_name(header))]
        if says and kind not in says:
            raise InputError(f"column {header} is mapped to {kind}, but its name says {says[0]}")
        columns.refuse(
            rows, is_pair & rows[kind].notna(), kind, "a covariance goes in column estimate"
        )
        error = columns.numbers(factors, kind, zero_ok=True, blank_ok=True)
        if kind == "cv" and re.search("%|percent|pct", header.lower()):
            error = error / 100
        implied = {"variance": error, "se": error**2, "cv": (error * estimate) ** 2}[kind]
        if (differs := (variance > 1.5 * implied) | (implied > 1.5 * variance)).any():
            cause = "disagrees with the error in an earlier column, which was used"
            checks.warn(checks.where(factors, differs, kind, cause))
        variance = variance.fillna(pd.Series(implied, factors.index))

    values = zip(estimate, variance.fillna(0.0), strict=True)
    covariances = zip(names[is_pair], rows.estimate[is_pair], strict=True)
    return (
        dict(zip(names[~is_pair], values, strict=True)),
        {pairs[name]: covariance for name, covariance in covariances},
    )


def _decoded(
    column: pd.Series, spellings: Mapping[str, str], codes: Mapping[str, str]
) -> pd.Series:
    meanings = dict(spellings) | {plain_code(x): plain_code(ours) for x, ours in codes.items()}
    return column.map(lambda x: meanings.get(plain_code(x), plain_code(x)), na_action="ignore")
