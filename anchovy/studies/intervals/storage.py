"""The study's files: one for each method, so that a change to one method reruns only that one."""

from pathlib import Path

import pandas as pd

from anchovy.checks.columns import plain_name
from anchovy.papers import data_path, load_table
from anchovy.papers._interval_results import FIELDS, KEY, QUANTITIES, TRUTH_FILE
from anchovy.stats import summarise
from anchovy.studies.seas import seas


def store(results: pd.DataFrame) -> None:
    """Put rows of ``simulate_results`` in place of those stored for the same method and survey."""
    folder = data_path("interval_study")
    truth = results.groupby([*KEY, "quantity"]).truth.first().unstack()
    _update(folder / TRUTH_FILE, truth[list(QUANTITIES)], "%.5g")
    for method, rows in results.groupby("method"):
        wide = rows.pivot(index=KEY, columns="quantity", values=list(FIELDS))
        named = {f"{x}_{field}": wide[field, x] for x in QUANTITIES for field in FIELDS}
        path = folder / "simulated_methods" / f"{plain_name(str(method))}.csv.gz"
        _update(path, pd.DataFrame({"method": method} | named), "%.3g")
    summary(load_table("interval_study", "simulated_methods")).to_csv(
        folder / "simulated_coverage.csv", index=False, float_format="%.4g"
    )


def summary(results: pd.DataFrame) -> pd.DataFrame:
    """The few figures that a report and the front page quote, so that they need not read all."""
    parts = {name: summarise(rows) for name, rows in results.groupby("quantity")}
    kept = ["surveys", "failed", "fitted_coverage"]
    return pd.concat(parts, names=["quantity"])[kept].reset_index()


def _update(path: Path, rows: pd.DataFrame, float_format: str) -> None:
    if path.exists():
        before = pd.read_csv(path, index_col=KEY)
        rows = pd.concat([before[~before.index.isin(rows.index)], rows])
    rows = rows.sort_index()
    rows = rows.loc[[name for name in seas() if name in rows.index]]
    # With no time in it, a file changes only when its results do.
    rows.to_csv(path, float_format=float_format, compression={"method": "gzip", "mtime": 0})
