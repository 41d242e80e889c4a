"""Doubts about a table of larvae."""

import pandas as pd

from anchovy.checks.arguments import FloatArray
from anchovy.checks.tables import about_table, flag, flag_beyond_limits


def about_larvae(age_days: FloatArray, production: FloatArray, index: pd.Index | None) -> None:
    """Production at age."""
    rows = pd.DataFrame({"age_days": age_days, "production": production}, index)
    about_table(rows, list(rows), None)
    flag_beyond_limits(rows, "age_days", "larval age")
    cause = "repeats another row, which makes the error too small"
    flag(rows, rows.duplicated() & (production > 0), "age_days", cause)
