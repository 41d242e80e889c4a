"""Read a survey's own files: CSV, TSV or xlsx, up to 20 MB and 200,000 rows.

The frames are indexed by line number, so that an estimator's complaint points into the file.
Headers match whatever their case, spaces and punctuation. No other name is guessed.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from anchovy import _columns, _validate
from anchovy.errors import AnchovyError, InputError
from anchovy.readers._table import FileOptions, Layout, plain_name, read_table

__all__ = ["FileOptions", "read_adults", "read_eggs", "read_larvae", "read_summary"]

EGGS = Layout(
    text=["station"],
    numeric=["age_days", "day_class", "tow_hour", "eggs", "sampled_area_m2", "weight", "stratum"],
    required=[
        ["station", "age_days", "eggs", "sampled_area_m2"],
        ["station", "day_class", "tow_hour", "eggs", "sampled_area_m2"],
    ],
)
_FISH = ["trawl", "sex", "mature", "hydrated", "spawning", "weight_g", "batch_fecundity"]
ADULTS = Layout(
    text=["trawl", "sex", "mature", "hydrated", "spawning", "sample"],
    numeric=["weight_g", "ovary_free_weight_g", "ovary_weight_g", "batch_fecundity"],
    required=[[*_FISH, "ovary_free_weight_g"], [*_FISH, "ovary_weight_g"]],
)
LARVAE = Layout([], ["age_days", "production"], [["age_days", "production"]])
SUMMARY = Layout(
    ["parameter"],
    ["estimate", "variance"],
    [["parameter", "estimate", "variance"]],
    blank_means_exact=["variance"],
)

_PARAMETERS = ("p0", "area", "weight", "sex_ratio", "fecundity", "spawning_fraction")
_YES_NO = dict.fromkeys(["y", "true", "1"], "yes") | dict.fromkeys(["n", "false", "0"], "no")
# Spellings with one possible meaning. Numbers for the sexes or for follicles are not among them.
_SPELLINGS = {
    "sex": {"f": "female", "m": "male", "u": "unknown"},
    "mature": _YES_NO,
    "hydrated": _YES_NO,
    "spawning": {"day 0": "day0", "day-0": "day0", "day 1": "day1", "day-1": "day1", "n": "no"},
    "sample": {},
}


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Put the file's name in front of any complaint about its contents."""
    try:
        yield
    except AnchovyError as error:
        raise type(error)(f"{path}: {error}") from None


def read_eggs(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """Egg counts for :func:`anchovy.eggs.samples.prepare_eggs`, which checks their values."""
    with naming(path):
        return read_table(Path(path), EGGS, options or FileOptions())


def read_adults(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """Fish for :func:`anchovy.adults.samples.prepare_adults`, which checks their values.

    ``ovary_weight_g`` may stand in for ``ovary_free_weight_g``.
    """
    options = options or FileOptions()
    with naming(path):
        for column in options.codes:
            _validate.one_of("a column with codes", column, list(_SPELLINGS))
        fish = read_table(Path(path), ADULTS, options)
        for column in _SPELLINGS.keys() & set(fish):
            fish[column] = _decoded(fish[column], _SPELLINGS[column], options.codes.get(column, {}))
        if "ovary_free_weight_g" not in fish:
            ovary_g = _columns.numbers(fish, "ovary_weight_g", zero_ok=True, blank_ok=True)
            too_heavy = ovary_g >= fish.weight_g
            _columns.refuse(fish, too_heavy, "ovary_weight_g", "is not less than weight_g")
            fish["ovary_free_weight_g"] = fish.weight_g - ovary_g
        return fish


def read_larvae(path: str | Path, options: FileOptions | None = None) -> pd.DataFrame:
    """``age_days`` and ``production``, for :func:`anchovy.larvae.fit_pareto`."""
    with naming(path):
        larvae = read_table(Path(path), LARVAE, options or FileOptions())
        _columns.numbers(larvae, "age_days")
        _columns.numbers(larvae, "production", zero_ok=True)
        return larvae


def read_summary(
    path: str | Path, options: FileOptions | None = None
) -> tuple[dict[str, tuple[float, float]], dict[tuple[str, str], float]]:
    """The (estimate, variance) of each factor of ``spawning_biomass``, and their covariances.

    A blank variance means exact. A row named like ``cov weight fecundity`` holds a covariance
    in its ``estimate`` column.
    """
    pairs = {f"cov_{a}_{b}": (a, b) for a in _PARAMETERS for b in _PARAMETERS if a != b}
    with naming(path):
        rows = read_table(Path(path), SUMMARY, options or FileOptions())
        names = rows.parameter.fillna("").map(plain_name)
        expected = f"must be {', '.join(_PARAMETERS)}, or a pair like 'cov weight fecundity'"
        _columns.refuse(rows, ~names.isin([*_PARAMETERS, *pairs]), "parameter", expected)
        _columns.refuse(rows, names.duplicated(), "parameter", "is given twice")
        if missing := [name for name in _PARAMETERS if name not in set(names)]:
            raise InputError(f"column parameter: no row for {', '.join(missing)}")
        _columns.refuse(rows, rows.estimate.isna(), "estimate", "the value is missing")
        is_pair = names.isin(pairs)
        misplaced = is_pair & rows.variance.notna()
        _columns.refuse(rows, misplaced, "variance", "a covariance goes in column estimate")

        factors = rows[~is_pair].fillna({"variance": 0.0})
        values = zip(
            _columns.numbers(factors, "estimate"),
            _columns.numbers(factors, "variance", zero_ok=True),
            strict=True,
        )
        covariances = zip(names[is_pair], rows.estimate[is_pair], strict=True)
        return (
            dict(zip(names[~is_pair], values, strict=True)),
            {pairs[name]: covariance for name, covariance in covariances},
        )


def _decoded(
    column: pd.Series, spellings: Mapping[str, str], codes: Mapping[str, str]
) -> pd.Series:
    def plain(code: str) -> str:
        # A spreadsheet may have saved the code 2 as 2.0.
        return str(code).strip().lower().removesuffix(".0")

    meanings = dict(spellings) | {plain(code): plain(meaning) for code, meaning in codes.items()}
    return column.map(lambda code: meanings.get(plain(code), plain(code)), na_action="ignore")
