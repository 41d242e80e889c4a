"""The choices that prepare a table of eggs, which travel together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy.eggs.development import Development, prepare_development
from anchovy.errors import InputError


@dataclass(frozen=True)
class EggOptions:
    """The options of :func:`~anchovy.eggs.prepare_eggs`."""

    min_age_days: float = 0.0
    max_age_days: float = math.inf
    spawning_hour: float | None = None
    development: Development | pd.DataFrame | None = None
    spawning_spread_hours: float = 3.0
    skip_incomplete: bool = False
    stratum_areas_m2: Mapping[Any, float] | None = None
    boundary: Any = None
    development_cv: float = 0.0
    block: str | None = None

    def checked(self) -> "EggOptions":
        """With the window in days, and the development table prepared."""
        youngest = float(checks.in_units("min_age_days", self.min_age_days))
        oldest = float(checks.in_units("max_age_days", self.max_age_days))
        if not 0 <= youngest < oldest:
            raise InputError(f"the age window {youngest:g} to {oldest:g} days is not valid")
        if (cv := checks.non_negative("development_cv", self.development_cv)) >= 1:
            raise InputError(f"development_cv must be below 1, as 0.1 for 10%; got {cv:g}")
        table = None if self.development is None else prepare_development(self.development)
        if cv and table is None:
            raise InputError(
                "development_cv is the error of a development table, and none was given"
            )
        return replace(self, min_age_days=youngest, max_age_days=oldest, development=table)
