"""From stages to ages: for fish that spawn all day, and for fish that spawn at one hour."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from anchovy import checks
from anchovy._tows import effort, refusals
from anchovy.checks import FloatArray, columns, tables
from anchovy.checks.part_doubts import PART
from anchovy.eggs import tows
from anchovy.eggs._parts import whole_tows
from anchovy.eggs.development import Development, prepare_development
from anchovy.errors import InputError
from anchovy.units import HOURS_PER_DAY

__all__ = ["egg_age_days", "nightly_cohorts", "stage_ages"]

#: Picquelle and Hewitt (1983) fit eggs under 2.67 days old, where hatching starts at 2.91.
_SHARE_OF_HATCHING_AGE = 2.67 / 2.91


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
    days = checks.non_negative("day_class", day_class)
    if np.any(days % 1):
        raise InputError("day_class must be a whole number of days")
    hours = {"tow_hour": tow_hour, "spawning_hour": spawning_hour}
    towed, spawned = (checks.non_negative(name, hour) for name, hour in hours.items())
    for name, hour in zip(hours, (towed, spawned), strict=True):
        if np.any(hour > HOURS_PER_DAY):
            raise InputError(f"{name} must be in decimal hours from 0 to 24: 22.5, not 2230")
    elapsed_hours = (towed - spawned) % HOURS_PER_DAY
    return days + elapsed_hours / HOURS_PER_DAY


def stage_ages(eggs: pd.DataFrame, development: Development | pd.DataFrame) -> pd.DataFrame:
    """Staged counts, long or wide, as a row for every stage of every tow, zeros included.

    Each row has the stage's ``min_age_days`` and ``max_age_days`` at the tow's ``temperature_c``,
    its ``eggs``, and the ``sampled_area_m2`` of the part of the catch that was sorted. So its
    density is ``eggs / sampled_area_m2``, with nothing left to raise: ``fraction_sorted`` and the
    other measures of effort are gone, and a ``raising_factor`` is now 1.
    """
    eggs = tows.as_tows(eggs)
    eggs = effort.with_share_settled(eggs, catch := tows.layout(eggs)[1])
    checks.refuse_all(refusals.of_effort(eggs, catch))
    columns.require(eggs, ["temperature_c"])
    refusals.tow_numbers(eggs, "temperature_c")
    tows.refuse_too_high(eggs, "temperature_c")
    return aged_catches(whole_tows(eggs)[0], prepare_development(development))


def aged_catches(eggs: pd.DataFrame, development: Development) -> pd.DataFrame:
    """:func:`stage_ages`, for a checked table that has been through ``tows.catches``."""
    each, counts = tows.by_stage(eggs, development.stages)
    ends = development.end_days(columns.numbers(each, "temperature_c"))
    starts = np.pad(ends[:, :-1], [(0, 0), (1, 0)])
    cause = "is so far outside the development table that its stages no longer end in order"
    columns.refuse(each, (ends <= starts).any(axis=1), "temperature_c", cause)

    used_up = ["eggs_m2", "volume_m3", "depth_m", "fraction_sorted", tows.SHARE_APPLIED, PART]
    rows = each.drop(columns=[*used_up, effort.FOLDED, tows.AS_COUNTED], errors="ignore")
    if "raising_factor" in rows:  # the area includes it, so to apply it again must do no harm
        rows = rows.assign(raising_factor=1.0)
    return rows.iloc[np.arange(len(each)).repeat(counts.shape[1])].assign(
        stage=np.tile(development.stages, len(each)),
        min_age_days=starts.ravel(),
        max_age_days=ends.ravel(),
        eggs=counts.ravel(),
    )


def nightly_cohorts(
    stages: pd.DataFrame, spawning_hour: float, spawning_spread_hours: float = 3.0
) -> pd.DataFrame:
    """Gather the rows of :func:`stage_ages` into nights, as Picquelle and Hewitt (1983) do.

    A tow's ``tow_hour`` fixes the ages that its eggs can have, a day apart. A stage goes to the
    night whose age lies within its limits, or else to the nearest. A night with no eggs is a zero.

    Parameters
    ----------
    spawning_hour
        The local time of peak spawning.
    spawning_spread_hours
        How long spawning lasts on either side of that hour. The paper gives no figure.

    Returns
    -------
    DataFrame
        A row for each night, with its ``age_days``, its ``eggs``, and whether it is ``whole``. A
        night is not whole while it is still being spawned, or once it may have begun to hatch:
        within the spread of the hatching age, or past the 92% of it where the paper stops. Nights
        that share one long stage share a row, which has their mean age and their number,
        ``nights``. The density is still ``eggs / sampled_area_m2``.

        :func:`prepare_eggs` takes such a frame, and fits its whole nights.
    """
    columns.require(stages, ["station", "tow_hour", "min_age_days", "max_age_days", "eggs"])
    if not 0 <= spawning_spread_hours < HOURS_PER_DAY / 2:
        raise InputError(
            f"the spawning spread must be from 0 to under 12 hours; got {spawning_spread_hours:g}"
        )
    tow = columns.groups(stages, "station")
    since = egg_age_days(0, clock_hours(stages), spawning_hour)
    start, end = age_limits(stages)
    first, last = np.ceil(start - since), np.ceil(end - since) - 1
    between = last < first
    first[between] = last[between] = np.round((start + end) / 2 - since)[between]

    # In order of age, a stage starts a new row unless it shares a night with the stage before.
    order = np.lexsort([start, tow])
    is_new = np.r_[True, (np.diff(tow[order]) > 0) | (first[order][1:] > last[order][:-1])]
    parts = pd.DataFrame(
        {
            "youngest": since + first,
            "oldest": since + last,
            "eggs": columns.numbers(stages, "eggs", zero_ok=True),
            "hatching": pd.Series(end).groupby(tow).transform("max"),
        }
    )
    rule = {"youngest": "min", "oldest": "max", "eggs": "sum", "hatching": "max"}
    parts, row = parts.iloc[order], is_new.cumsum() - 1
    if "sampled_area_m2" in stages:  # a night has its first stage's area, and the others may differ
        area_m2 = pd.Series(tables.floats(stages, "sampled_area_m2"))[order]
        parts = parts.assign(
            eggs=parts.eggs * (area_m2.to_numpy()[is_new][row] / area_m2).fillna(1)
        )
    night = parts.groupby(row).agg(rule)
    spread_days = spawning_spread_hours / HOURS_PER_DAY
    limit = np.minimum(_SHARE_OF_HATCHING_AGE * night.hatching, night.hatching - spread_days)
    rows = stages.iloc[order[is_new]]
    if "eggs_m2" in rows:
        rows = rows.assign(eggs_m2=np.bincount(row, tables.floats(stages, "eggs_m2")[order]))
    return rows.drop(columns=["stage", "min_age_days", "max_age_days"], errors="ignore").assign(
        age_days=((night.youngest + night.oldest) / 2).to_numpy(),
        nights=(night.oldest - night.youngest + 1).round().astype(int).to_numpy(),
        eggs=night.eggs.to_numpy(),
        whole=((night.youngest >= spread_days) & (night.oldest < limit)).to_numpy(),
    )


def clock_hours(eggs: pd.DataFrame) -> FloatArray:
    hours = refusals.tow_numbers(eggs, "tow_hour", zero_ok=True)
    tows.refuse_too_high(eggs, "tow_hour")
    return hours


def age_limits(stages: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    start = columns.numbers(stages, "min_age_days", zero_ok=True)
    end = columns.numbers(stages, "max_age_days")
    columns.refuse(stages, end <= start, "max_age_days", "must be above min_age_days")
    return start, end
