"""Aged egg counts: from the time of a tow to the rows that a mortality fit uses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from anchovy import _columns, _validate
from anchovy._validate import FloatArray
from anchovy.errors import InputError
from anchovy.units import HOURS_PER_DAY

__all__ = ["EggSamples", "egg_age_days", "prepare_eggs"]


def egg_age_days(
    day_class: ArrayLike, tow_hour: ArrayLike, spawning_hour: float = 22.0
) -> FloatArray:
    """Age of eggs in days: whole days, plus the time since the last spawning hour.

    Parameters
    ----------
    day_class
        0 for eggs of the most recent spawning hour, 1 for those of the night before, and so on.
    tow_hour
        Local time of the tow in decimal hours, from 0 to 24: 22.5 is half past ten at night.
    spawning_hour
        Local time of spawning. Picquelle and Hewitt (1983) take 22:00 for the northern anchovy.
    """
    days = _validate.non_negative("day_class", day_class)
    if np.any(days % 1):
        raise InputError("day_class must be a whole number of days")
    for name, hour in (("tow_hour", tow_hour), ("spawning_hour", spawning_hour)):
        if np.any(_validate.non_negative(name, hour) > HOURS_PER_DAY):
            raise InputError(f"{name} must be in decimal hours from 0 to 24: 22.5, not 2230")
    elapsed_hours = (np.asarray(tow_hour, dtype=float) - spawning_hour) % HOURS_PER_DAY
    return days + elapsed_hours / HOURS_PER_DAY


@dataclass(frozen=True)
class EggSamples:
    """A checked egg survey. Make one with :func:`prepare_eggs`.

    ``age_days``, ``eggs``, ``sampled_area_m2`` and ``station`` have an entry for each row that is
    fitted: those in stratum 1 and inside the age window. ``station`` indexes ``station_weight``
    and ``in_stratum1``, which cover every station of the survey.
    """

    age_days: FloatArray
    eggs: FloatArray
    sampled_area_m2: FloatArray
    station: np.ndarray
    station_weight: FloatArray
    in_stratum1: np.ndarray
    rows_outside_window: int

    @property
    def weight(self) -> FloatArray:
        """The area weight of each fitted row, with a mean of 1."""
        weight = self.station_weight[self.station]
        return weight / weight.mean()

    @property
    def area_fraction(self) -> float:
        """u, stratum 1's share of the survey's area."""
        return float(np.average(self.in_stratum1, weights=self.station_weight))


def prepare_eggs(
    eggs: pd.DataFrame,
    *,
    min_age_days: float = 0.0,
    max_age_days: float = np.inf,
    spawning_hour: float = 22.0,
) -> EggSamples:
    """Check a table of aged egg counts, and pick the rows to fit.

    Parameters
    ----------
    eggs
        One row for each night's eggs at each station, zeros included, with the columns
        ``station``, ``age_days``, ``eggs`` and ``sampled_area_m2``. Optional: ``weight``, in
        proportion to the sea area that the station stands for, and ``stratum``, 1 or 0.
    min_age_days, max_age_days
        Fit ages from the first up to, but not including, the second. Leave out eggs too young to
        have all been spawned, and those so old that some have hatched.
    spawning_hour
        Used when there is no ``age_days``, and ``day_class`` and ``tow_hour`` stand in for it: see
        :func:`egg_age_days`.
    """
    if "age_days" not in eggs and {"day_class", "tow_hour"} <= set(eggs):
        day_class = _columns.numbers(eggs, "day_class", zero_ok=True)
        tow_hour = _columns.numbers(eggs, "tow_hour", zero_ok=True)
        eggs = eggs.assign(age_days=egg_age_days(day_class, tow_hour, spawning_hour))
    _columns.require(eggs, ["station", "age_days", "eggs", "sampled_area_m2"])
    if not 0 <= min_age_days < max_age_days:
        raise InputError(f"the age window {min_age_days:g} to {max_age_days:g} days is not valid")
    station = _columns.groups(eggs, "station")
    age = _columns.numbers(eggs, "age_days", zero_ok=True)
    count = _columns.numbers(eggs, "eggs", zero_ok=True)
    area = _columns.numbers(eggs, "sampled_area_m2")
    weight = _by_station(eggs, "weight", station, zero_ok=False)
    stratum = _by_station(eggs, "stratum", station, zero_ok=True)
    if "stratum" in eggs:
        _columns.refuse(
            eggs,
            ~np.isin(stratum[station], (0, 1)),
            "stratum",
            "must be 1 inside the spawning area or 0 beyond it; fit other strata one at a time",
        )
        has_eggs = (stratum[station] == 0) & (count > 0)
        _columns.refuse(eggs, has_eggs, "eggs", "stratum 0 holds no eggs, by definition")

    in_window = (age >= min_age_days) & (age < max_age_days)
    positive_stratum = stratum[station] == 1
    fitted = in_window & positive_stratum
    if not count.any():
        raise InputError("column eggs: every count is 0, so there is no egg production to estimate")
    if not count[fitted].any():
        raise InputError(
            f"column age_days: no eggs are between {min_age_days:g} and {max_age_days:g} days old"
        )
    return EggSamples(
        age_days=age[fitted],
        eggs=count[fitted],
        sampled_area_m2=area[fitted],
        station=station[fitted],
        station_weight=weight,
        in_stratum1=stratum == 1,
        rows_outside_window=int(np.sum(positive_stratum & ~in_window)),
    )


def _by_station(eggs: pd.DataFrame, column: str, station: np.ndarray, zero_ok: bool) -> FloatArray:
    """An optional column that holds one value for each station. Absent, it is 1 everywhere."""
    if column not in eggs:
        return np.ones(station.max() + 1)
    values = _columns.numbers(eggs, column, zero_ok=zero_ok)
    first = values[np.unique(station, return_index=True)[1]]
    _columns.refuse(eggs, values != first[station], column, "differs between rows of one station")
    return first
