"""Everything that makes us doubt a table or a result, in one place.

Each check only warns, because an odd value can be true. The limits are wide on purpose: a false
alarm teaches people to ignore the next one. Files and frames get the same checks.
"""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from anchovy._validate import FloatArray, warn, where

__all__ = ["LIMITS"]


class Limit(NamedTuple):
    low: float
    high: float
    unit: str
    cause: str


#: A value outside these limits gets a warning, which gives the likely cause.
LIMITS = {
    "egg age": Limit(0, 60, "days", "Are the ages in hours?"),
    "larval age": Limit(0, 150, "days", "Are the ages in hours?"),
    "hatching age": Limit(0.3, 60, "days", "Is end_hours in days, or in minutes?"),
    "sampled area": Limit(1e-4, 300, "m²", "Is it in cm², or a volume?"),
    "egg production": Limit(0, 1e5, "eggs/m²/day", "Check the unit of the effort."),
    "egg mortality": Limit(0, 3, "per day", "It would kill over 95% of the eggs each day."),
    "larval mortality": Limit(0, 8, "", "Check the youngest class, and the ages."),
    "survey area": Limit(1e7, 4e13, "m²", "Are m² and km² confused?"),
    "female weight": Limit(0.1, 1e6, "g", "Is it in kg or mg?"),
    "relative fecundity": Limit(
        3, 3000, "eggs/g", "Are the weights in g, and is the batch whole, with 15.481 for 15481?"
    ),
    "sex ratio": Limit(0.15, 0.85, "", "Check the codes for sex, and which fish were random."),
    "spawning fraction": Limit(0.005, 1, "per day", "Check the codes for the follicles."),
    "coefficient of variation": Limit(0, 1.5, "", "Is it a percentage, or in other units?"),
}
#: A few values that stand this many times beyond all the others are doubted.
GAPS = {
    "weight_g": 4,
    "ovary_free_weight_g": 4,
    "batch_fecundity": 5,
    "volume_m3": 8,
    "depth_m": 8,
    "sampled_area_m2": 9,
    "weight": 20,
    "eggs": 50,
    "eggs_m2": 50,
    "production": 100,
}
FILL_VALUES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 9999999)
#: Two rows of one tow are two nights only if they are at least this many days apart.
NIGHT_DAYS = 0.75

_TOTALS = re.compile(
    r"(?:.*\b(?:grand |sub-? ?)?total(?:s|es|e)?\b.*|sums?|suma|summe|somme|soma|gesamt|means?"
    r"|averages?|avg|promedio|moyenne|mittelwert)\W*",
    re.IGNORECASE,
)
# The optional columns, whose absence changes a result without an error, and their other names.
_ALSO_CALLED = {
    "weight": r"(^|_)(weights?|weighting|wts?|wgt)(\d|_|$)|area_represented",
    "stratum": r"(^|_)e?strat",
    "fraction_sorted": r"fraction|sorted|subsample|aliquot|split",
    "spawning": r"follicle|^pof|^spawn",
    "batch_fecundity": r"fecund|^batch",
    "sample": r"^sampl(es?|ing)(_?(type|kind|method|mode|design|class|code))?$",
}


def is_total(label: object) -> bool:
    """Whether a cell names a row of totals or means."""
    return isinstance(label, str) and bool(_TOTALS.fullmatch(label.replace("_", " ")))


def resembles(plain_header: str, name: str) -> bool:
    """Whether a header could be a plural, a misspelling or a longer form of one of our names."""
    if name in _ALSO_CALLED and re.search(_ALSO_CALLED[name], plain_header):
        return True
    if name != "sample" and plain_header.startswith(f"{name}_"):
        return True
    close = difflib.SequenceMatcher(None, plain_header, name).ratio() >= 0.8
    return close and plain_header[0] == name[0] and not plain_header.startswith(f"{name}_")


def resembles_optional(plain_header: str, absent: Collection[str]) -> str | None:
    """The absent optional column that a header could be."""
    return next((x for x in _ALSO_CALLED if x in absent and resembles(plain_header, x)), None)


def passed_over(plain_headers: Mapping[str, str], absent: Collection[str]) -> None:
    """``plain_headers`` are the unused headers, each with its plain spelling."""
    for header, plain in plain_headers.items():
        if name := resembles_optional(plain, absent):
            warn(
                f"column {header!r} was passed over, and there is no column {name}. If that is "
                f"what it holds, rename it or map it (--column {name}=HEADER)"
            )


def outside(quantity: str, value: float, name: str = "") -> None:
    """Warn if one value is beyond its ``LIMITS``."""
    low, high, unit, cause = LIMITS[quantity]
    if not low <= value <= high:
        found = f"{value:.3g} {unit}".strip()
        warn(f"{name or f'the {quantity}'} is {found}, outside {low:g} to {high:g}. {cause}")


def about_factors(values: Mapping[str, float], cvs: Mapping[str, float]) -> None:
    """The factors of a biomass, by the names and in the units of ``spawning_biomass``."""
    quantities = {
        "area": "survey area",
        "p0": "egg production",
        "weight": "female weight",
        "sex_ratio": "sex ratio",
        "spawning_fraction": "spawning fraction",
    }
    for name in quantities.keys() & values.keys():
        outside(quantities[name], values[name])
    if {"weight", "fecundity"} <= values.keys():
        outside("relative fecundity", values["fecundity"] / values["weight"])
    for name, cv in cvs.items():
        outside("coefficient of variation", cv, f"the CV of {name}")


def about_development(hatching_days: float) -> None:
    """The longest incubation in a development table."""
    outside("hatching age", hatching_days, "column end_hours: the age at hatching")


def about_curve(z: float, p0: float, youngest_days: float, *, supplied: bool) -> None:
    """An egg mortality curve that cannot be true."""
    advice = (
        "Check the ages and the largest counts; or try the density model; or supply Z from other "
        "surveys, or pool it over a series; or use the Bayesian fit"
    )
    limit = LIMITS["egg mortality"]
    if z < 0:
        warn(
            f"the egg mortality Z is negative ({z:.3g} per day), which cannot be true and "
            "makes P0 too low. Check the ages, and leave out eggs too young to be fully sampled; "
            "or supply Z from other surveys; or use the Bayesian fit, which keeps Z above 0"
        )
    elif z > limit.high:
        advice = "It must be a rate per day, not a percentage" if supplied else advice
        warn(f"the egg mortality Z is {z:.3g} per day, so P0 is too high. {limit.cause} {advice}")
    elif z * youngest_days > np.log(20):
        warn(
            f"P0 is over 20 times the curve's height at the youngest eggs, {youngest_days:.3g} "
            f"days old, so it is nearly all extrapolation. {advice}"
        )
    else:
        outside("egg production", p0)


def about_counts(eggs: FloatArray, area: FloatArray, mean: FloatArray, tow: np.ndarray) -> None:
    """What a model of counts assumes: whole eggs, and effort that the catch did not set."""
    about_whole_counts(eggs, area)
    seen, expected, total_area = (np.bincount(tow, values) for values in (eggs, mean, area))
    used = expected > 0
    richness, effort = seen[used] / expected[used], total_area[used] / np.bincount(tow)[used]
    if richness.size < 8 or np.ptp(effort) < 1e-6 * effort.max() or np.ptp(richness) == 0:
        return
    # The link must be both sure and large enough to move the estimate by a tenth.
    link = stats.spearmanr(effort, richness)
    shift = np.average(richness, weights=effort) / richness.mean() - 1
    if link.pvalue < 0.001 and abs(shift) > 0.1 and shift * link.statistic > 0:
        warn(
            f"the sampled area depends on the catch (rank correlation {link.statistic:.2f}), as "
            "when rich catches are split before counting. A model of counts gives such tows the "
            "wrong weight, and P0 can be several times off. Use the density model (--model density)"
        )


def about_whole_counts(eggs: FloatArray, area: FloatArray) -> None:
    """Counts that are really densities, or were raised from a subsample."""
    whole = np.abs(eggs - eggs.round()) < 1e-6
    values = np.unique(eggs[eggs > 0])
    if not whole.all():
        evidence = f"{np.sum(~whole)} counts are not whole numbers"
    elif values.size >= 8 and (step := np.gcd.reduce(values.round().astype(np.int64))) > 1:
        evidence = f"every count is a multiple of {step}"
    else:
        return
    warn(
        f"column eggs: {evidence}. A model of counts needs the eggs as they were counted, and "
        f"gives {'densities' if (area == 1).all() else 'raised counts'} the wrong error. Give the "
        "counts with their effort, or use the density model (--model density)"
    )


def folded_share(eggs: pd.DataFrame) -> str:
    """Whether ``sampled_area_m2`` includes ``fraction_sorted``: "surely", "probably" or ""."""
    area, share = _values(eggs, "sampled_area_m2"), _values(eggs, "fraction_sorted")
    known = (area > 0) & (share > 0)
    if not known.any():
        return ""
    log_whole_area = np.log(area[known] / share[known])
    if {"volume_m3", "depth_m"} <= set(eggs):
        with np.errstate(all="ignore"):
            filtered = np.log(_values(eggs, "volume_m3") / _values(eggs, "depth_m"))[known]
        if (np.abs(log_whole_area - filtered) < 0.05).all():
            return "surely"
    return "probably" if log_whole_area.std() + 1e-9 < 0.7 * np.log(area[known]).std() else ""


def about_folded_share(eggs: pd.DataFrame) -> None:
    """A share that was not applied, on the evidence of the areas alone."""
    if folded_share(eggs) == "probably":
        warn(
            "column sampled_area_m2 falls in step with fraction_sorted, so it was taken to include "
            "that share already. To be sure, give the area of the whole catch, or only one column"
        )


def about_eggs(eggs: pd.DataFrame, columns: Collection[str], by_the_clock: bool) -> None:
    """The values of an egg table. ``columns`` give its ages and its catches."""
    numeric = [name for name in [*columns, "weight"] if name in eggs and name != "stage"]
    _about_table(eggs, numeric, "station")
    for name in {"age_days", "day_class", "max_age_days"} & set(columns):
        _limit(eggs, name, "egg age")
    if "sampled_area_m2" in columns:
        _limit(eggs, "sampled_area_m2", "sampled area")
    if "tow_hour" in columns or (by_the_clock and "tow_hour" in eggs and "age_days" not in columns):
        hours = np.unique(_values(eggs, "tow_hour"))
        parts = hours[(hours % 0.25 > 1e-6)] % 1
        if hours.size >= 3 and hours.max() <= 1:
            warn(
                "column tow_hour: every time is between 0 and 1. A spreadsheet stores a time as a "
                "fraction of a day: multiply by 24, or save the times as 22:30"
            )
        elif parts.size >= 20 and parts.max() < 0.595:
            warn("column tow_hour: no decimal is above .59. Write 22.5 or 22:30, not 22.30")


def about_nights(
    rows: pd.DataFrame, station: np.ndarray, positive: np.ndarray, window: tuple[float, float]
) -> None:
    """A table that should have one row for each night at each tow, zeros included."""
    order = np.lexsort([rows.age_days, station])
    rows, station, positive = rows.iloc[order], station[order], positive[order]
    age = rows.age_days.to_numpy()
    follows = np.r_[False, np.diff(station) == 0]
    if not follows.any():
        return
    gap = np.where(follows, np.diff(age, prepend=0), np.nan)
    if np.nanmedian(gap) > 12:
        warn(
            f"column age_days: a tow's rows are {np.nanmedian(gap):g} apart. Are the ages in hours?"
        )
        return
    repeated = follows & (gap == 0) & (np.diff(rows.eggs.to_numpy(float), prepend=0) == 0)
    close = gap < NIGHT_DAYS
    if close.any() and repeated.sum() == close.sum():
        _flag(rows, repeated, "station", "repeats another row, which makes the error too small")
    elif close.any():
        cause = (
            "is less than a night from another row of its tow. A row must hold all of one night's "
            "eggs, or P0 is too low. Add stages together, or give their min_age_days and "
            "max_age_days; keep other species out; fit each survey apart (--by); name each tow once"
        )
        _flag(rows, close, "age_days", cause)
    elif positive.any():
        # Warm tows hatch early, so the oldest ages are not asked of every tow.
        youngest = max(age[positive].min(), window[0]) + 0.25
        oldest = min(0.7 * age[positive].max(), window[1])
        is_last = np.r_[~follows[1:], True]
        lacks = (gap > 1.75) | (~follows & (age - 1 > youngest)) | (is_last & (age + 1 < oldest))
        cause = (
            "its tow has fewer nights than the ages of the others imply. A night with no eggs "
            "needs a row with 0, or P0 and Z are biased"
        )
        _flag(rows, lacks & positive, "station", cause)


def about_stages(rows: pd.DataFrame) -> None:
    """A table that gives each stage's age limits."""
    limits = {name: _values(rows, f"{name}_age_days") for name in ("min", "max")}
    station = pd.factorize(rows.station)[0]
    order = np.lexsort([limits["min"], station])
    start, end = limits["min"][order], limits["max"][order]
    overlaps = (np.diff(station[order]) == 0) & (start[1:] < end[:-1] - 0.1 * (end - start)[:-1])
    cause = "overlaps another row of its tow. Is a row repeated, or a name used for two tows?"
    _flag(rows.iloc[order], np.r_[False, overlaps], "min_age_days", cause)
    stages = np.bincount(station)[station]
    cause = (
        "its tow has fewer stages than others. With age limits, an empty stage needs a row with 0"
    )
    _flag(rows, stages < stages.max(), "station", cause)


def repeated_tows(wide: pd.DataFrame) -> None:
    """A table that should have one row for each tow."""
    cause = "is on an earlier row too, and is taken as another tow. Is it another survey (--by)?"
    _flag(wide, wide.station.duplicated(), "station", cause)


def about_fish(fish: pd.DataFrame) -> None:
    """A table with a row for each fish."""
    measures = ["weight_g", "ovary_free_weight_g", "batch_fecundity"]
    _about_table(fish, measures, "trawl")
    weight, batch = _values(fish, "weight_g"), _values(fish, "batch_fecundity")
    cause = "is far from the other batches for a fish of its weight"
    _flag(fish, _apart(batch / weight, GAPS["batch_fecundity"]), "batch_fecundity", cause)
    if suspect := list(fish.trawl[_values(fish, "ovary_free_weight_g") < weight / 2].unique()):
        warn(
            f"some ovaries are more than half of the fish's weight in trawl "
            f"{', '.join(map(str, suspect[:8]))}; check the units of all the weights there"
        )
    # Two fish can be alike by chance. A pasted block repeats several of them in the same order.
    weighed = fish[~np.isnan(weight)]
    if len(weighed) > 6 and weighed.weight_g.nunique() > 10:
        keys = pd.util.hash_pandas_object(weighed[["trawl", "sex", *measures]], index=False)
        runs = pd.DataFrame(np.lib.stride_tricks.sliding_window_view(keys.to_numpy(), 6))
        varied = (np.diff(np.sort(runs), axis=1) != 0).sum(axis=1) >= 4
        repeats = np.r_[runs.duplicated() & varied, [False] * 5]
        if not repeats.any() and (keys.value_counts() % 2 == 0).all():
            repeats = keys.duplicated().to_numpy()
        _flag(weighed, repeats, "trawl", "repeats earlier fish. Were some rows pasted twice?")


def about_ovaries(fish: pd.DataFrame, lacks_free_weight: pd.Series) -> None:
    """A table that has both ways of weighing, each for only some fish."""
    unused = lacks_free_weight.to_numpy() & (_values(fish, "ovary_weight_g") > 0)
    cause = "is not used, because other fish have ovary_free_weight_g. Give all fish the same one"
    _flag(fish, unused, "ovary_weight_g", cause)


def about_trawls(trawls: pd.DataFrame) -> None:
    """A table with a row for each trawl."""
    _about_table(
        trawls,
        [name for name in ("females", "weight_g", "batch_fecundity") if name in trawls],
        "trawl",
    )


def about_larvae(age_days: FloatArray, production: FloatArray, index: pd.Index | None) -> None:
    """Production at age."""
    rows = pd.DataFrame({"age_days": age_days, "production": production}, index)
    _about_table(rows, list(rows), None)
    _limit(rows, "age_days", "larval age")
    cause = "repeats another row, which makes the error too small"
    _flag(rows, rows.duplicated() & (production > 0), "age_days", cause)


def _about_table(table: pd.DataFrame, numeric: Iterable[str], label: str | None) -> None:
    if label is not None:
        totals = [name for name in table[label].unique() if is_total(name)]
        _flag(table, table[label].isin(totals), label, "looks like a row of totals; remove it")
    for name in numeric:
        values = _values(table, name)
        is_count = name in ("eggs", "eggs_m2") or name.startswith("stage")
        filled = _fills(values, is_count)
        cause = "looks like a code for a missing value. If it is, declare it (--missing)"
        _flag(table, filled, name, cause)
        values = np.where(filled, np.nan, values)
        if gap := GAPS.get("eggs" if is_count else name):
            apart = _apart(values, gap) & (not is_count or values > 100)
            _flag(table, apart, name, "is far from all the others. Is it a slip, or another unit?")
        if (is_count or name in ("production", "weight_g")) and np.unique(
            values[values > 0]
        ).size > 5:
            # Among fish, an ordinary weight is never the sum of the rest.
            is_sum = np.abs(2 * values - np.nansum(values)) < 1e-3 * values
            is_sum[1:-1] = False
            _flag(table, is_sum, name, "is the sum of all the others. Is it a row of totals?")


def _fills(values: FloatArray, is_count: bool) -> np.ndarray:
    """Runs of nines that stand above the data, or recur where few other values do."""
    nines = np.isin(values, FILL_VALUES)
    others = values[~nines & np.isfinite(values)]
    if not nines.any() or not others.size:
        return np.zeros(values.size, dtype=bool)
    # A rich tow can hold 99 eggs, well above the next.
    above = values > others.max() * np.where(values < 100, 8 if is_count else 2.5, 1.3)
    for value in np.unique(values[nines & (values > 100)]):
        neighbours = pd.Series(others[np.abs(others / value - 1) < 0.2]).value_counts()
        if np.sum(values == value) >= 3 * max([1, *neighbours]):
            above |= values == value
    return nines & above


def _apart(values: FloatArray, gap: float) -> np.ndarray:
    """The values, a fifth of them at most, that lie beyond a ``gap``-fold break in the rest."""
    ordered = np.sort(values[values > 0])
    low, high = 0.0, np.inf
    if ordered.size >= 10:
        breaks = np.flatnonzero(ordered[1:] > gap * ordered[:-1]) + 1
        low = ordered[breaks[breaks <= 0.2 * ordered.size]].max(initial=0)
        high = ordered[breaks[breaks >= 0.8 * ordered.size]].min(initial=np.inf)
    return (values > 0) & ((values < low) | (values >= high))


def _limit(table: pd.DataFrame, column: str, quantity: str) -> None:
    low, high, unit, cause = LIMITS[quantity]
    values = _values(table, column)
    beyond = ((values < low) | (values > high)) & ~np.isin(values, FILL_VALUES)
    _flag(table, beyond, column, f"is outside {low:g} to {high:g} {unit}. {cause}")


def _values(table: pd.DataFrame, column: str) -> FloatArray:
    values = table[column]
    if values.dtype.kind == "m":
        values = values / pd.Timedelta(**{"hours" if column == "tow_hour" else "days": 1})
    return pd.to_numeric(values, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _flag(table: pd.DataFrame, bad: ArrayLike, column: str, cause: str) -> None:
    if np.any(bad):
        warn(where(table, bad, column, cause))
