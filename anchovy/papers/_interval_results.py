"""The stored study of intervals: a file for each method, read as one long table."""

from pathlib import Path

import pandas as pd

KEY = ["setting", "survey"]
QUANTITIES = ("p0", "z", "biomass_t")
FIELDS = ("estimate", "se", "low", "high")
TRUTH_FILE = "simulated_truth.csv.gz"

_SEAS = ["as 1982", "few stations", "log-normal patches", "few stations, high Z"]
_FIRST_METHODS = [
    "paper's delta",
    "textbook delta",
    "textbook delta, log-normal",
    "clustered delta, log-normal",
    "bootstrap",
    "posterior",
]
_LATER_METHODS = ["density, clustered", "density, bootstrap", "posterior, prior at the true Z"]


def interval_results(folder: Path, name: str) -> pd.DataFrame:
    """A row for each survey, method and quantity.

    "simulated_methods" is the whole study. The other names are the parts that released notebooks
    read, which expect their own seas and methods, all on the same surveys.
    """
    truth = pd.read_csv(folder / TRUTH_FILE)
    fits = pd.concat(map(pd.read_csv, sorted((folder / "simulated_methods").glob("*.csv.gz"))))
    wide = truth.merge(fits, on=KEY)
    parts = [
        wide[KEY].assign(quantity=x, truth=wide[x], method=wide.method)
        .assign(**{field: wide[f"{x}_{field}"] for field in FIELDS})
        for x in QUANTITIES
    ]  # fmt: skip
    rows = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
    if name == "simulated_methods":
        return rows
    rows = rows[rows.survey <= rows.survey[rows.method == "posterior"].max()]
    if name == "simulated_intervals":
        return first_release(rows)
    kept = rows.method.isin(_FIRST_METHODS + _LATER_METHODS)
    return rows[kept & rows.setting.isin([*_SEAS, "like the mackerel"])].reset_index(drop=True)


def first_release(rows: pd.DataFrame) -> pd.DataFrame:
    """The biomass in three seas, by six of the methods."""
    kept = rows.setting.isin(_SEAS[:3]) & rows.method.isin(_FIRST_METHODS)
    return (
        rows[kept & (rows.quantity == "biomass_t")].drop(columns="quantity").reset_index(drop=True)
    )
