"""Which adults belong to which survey of a series."""

from typing import Any

import pandas as pd

from anchovy import checks
from anchovy._tows.areas import stratum_name
from anchovy.analysis.request import Request
from anchovy.checks import columns
from anchovy.eggs import EggSeries
from anchovy.errors import FitError, InputError


def adults_of_each(adults: pd.DataFrame, series: EggSeries, request: Request) -> dict[Any, Any]:
    """The rows of the adults for each survey that has any.

    They are matched on those of the columns of ``by`` that they have. With none, they join one
    survey: the one that was named, or else the last.
    """
    by, named = request.by_columns, request.adults_survey
    shared = [x for x in by if x in adults or columns.plain_name(x) in adults]
    if shared and named is not None:
        raise InputError(f"column {shared[0]} says whose adults these are, so name no survey")
    if not shared:
        return {_one_survey(series, named): adults}
    if len(shared) < len(by):
        checks.warn(
            f"the adults have only the column {', '.join(shared)}, so they join every survey that "
            "has their value in it"
        )

    def key(name: Any, of: list[str]) -> tuple[str, ...]:
        parts = dict(zip(of, str(name).split(" / ", len(of) - 1), strict=True))
        return tuple(stratum_name(parts[column]) for column in shared)

    own = {key(name, shared): rows for name, rows in columns.split(adults, shared)[1].items()}
    if unused := own.keys() - {key(name, by) for name in series.names}:
        listed = ", ".join(sorted(map(" / ".join, unused)))
        checks.warn(f"the adults of {' / '.join(shared)} {listed} have no eggs, and are not used")
    return {name: own[key(name, by)] for name in series.fits if key(name, by) in own}


def _one_survey(series: EggSeries, named: Any) -> Any:
    if named is None:
        name = series.names[-1]
        checks.warn(
            f"the adults have no column {series.by}, so they were joined to the eggs' last survey, "
            f"{name}. Name their survey (--adults-survey), or add that column"
        )
    else:
        names = {str(name): name for name in series.names}
        checks.one_of("the adults' survey", str(named), list(names))
        name = names[str(named)]
    if name in series.failed:
        raise FitError(f"the adults are for {series.by} {name}, which has no fit")
    return name
