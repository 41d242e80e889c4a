"""Doubts about what an analysis was told, where the data themselves say something else."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from anchovy.checks.arguments import FloatArray
from anchovy.checks.egg_doubts import DENSITY_ADVICE
from anchovy.checks.messages import warn
from anchovy.checks.tables import floats
from anchovy.units import HOURS_PER_DAY

# The units that a header could name, by the last word of our name for the column.
_OTHER_UNITS = {
    "eggs_m2": r"(?<![\d.])(?!1 ?_?m)\d[\d.]*_? ?m[23]|m_?3",
    "m2": r"[ck]m_?2|ft_?2",
    "m3": r"\b(l|litres?|liters?|ft_?3)\b",
    "m": r"\b(ft|feet|fathoms?|cm|km)\b",
    "mm": r"\b(cm|[uµμ]m|microns?)\b",
    "larvae": r"m ?-?[23]",
    "eggs": r"\bm ?-?[23]|\dm[23]",
    "fecundity": r"(/ ?|\bper )k?g(r|ram)?\b|\bk?g ?-1|\brelative",
    "g": r"\b(kg|mg|lbs?|oz)\b",
    "hour": r"\b(utc|gmt)\b",
    "days": r"\b(h|hours?)\b",
}


def about_mapped_unit(name: str, header: str) -> None:
    """A header that was mapped to one of our names, and names another unit than that one's."""
    kind = "eggs" if name.startswith("stage_") else name
    pattern = _OTHER_UNITS.get(kind) or _OTHER_UNITS.get(kind.rpartition("_")[2])
    text = header.lower().replace("²", "2").replace("³", "3").replace("_", " ")
    if not (pattern and (unit := re.search(pattern, text))):
        return
    advice = "Nothing is converted, so convert the column"
    if name == "tow_hour":
        advice = "Give the spawning hour by that clock too (--spawning-hour)"
    elif kind in ("eggs", "larvae"):
        advice = DENSITY_ADVICE
    warn(f"column {header!r} is read as {name}, but its name says {unit[0].strip()}. {advice}")


def about_spawning_hour(stages: pd.DataFrame, spawning_hour: float) -> None:
    """A young egg's age, taken from the time of its tow, says when it was spawned."""
    start, end = floats(stages, "min_age_days"), floats(stages, "max_age_days")
    young = (end <= 1) & (end - start <= 0.5) & (floats(stages, "eggs") > 0)
    if (tow := pd.factorize(stages.station[young])[0]).size == 0 or tow.max() < 14:
        return
    spawned_days = (floats(stages, "tow_hour") / HOURS_PER_DAY - (start + end) / 2)[young]
    # Each tow has one vote, as an arrow on the clock's face that points up for the stated hour.
    turn = np.exp(2j * np.pi * (spawned_days - spawning_hour / HOURS_PER_DAY))
    eggs = floats(stages, "eggs")[young]
    arrows = pd.Series(turn * eggs / np.bincount(tow, eggs)[tow]).groupby(tow).sum().to_numpy()
    mean, error = arrows.mean(), np.sqrt(np.var(arrows) / arrows.size)
    if abs(mean) + 2 * error < 0.45:
        warn(
            "column tow_hour: the youngest eggs were not spawned at any one hour. Are the times on "
            "a 12-hour clock, or from several zones? If the times are right, the fish spawns all "
            "day: give no spawning hour"
        )
        return
    hours_per_radian = HOURS_PER_DAY / (2 * np.pi)
    off_hours = np.angle(mean) * hours_per_radian
    # A stage does not say where in its span an egg is, and early deaths tilt that span.
    allowed_hours = max(2.0, HOURS_PER_DAY * np.mean((end - start)[young]) / 4)
    if abs(off_hours) > allowed_hours + 3 * hours_per_radian * error / abs(mean):
        shown = (spawning_hour + off_hours) % HOURS_PER_DAY
        warn(
            f"column tow_hour: the youngest eggs were spawned at about {round(shown) % 24}:00 by "
            f"this clock, and not at {spawning_hour:g}. Are the times in UTC? Give the spawning "
            "hour by the same clock (--spawning-hour)"
        )


def years_in(passed_over: Mapping[str, FloatArray], surveys: Sequence[np.ndarray] = ()) -> set[int]:
    """The years in a passed-over column that holds nothing else.

    Several in one survey draw a warning. ``surveys`` are the columns that name each row's.
    """
    found: set[int] = set()
    for header, values in passed_over.items():
        years = set(values[np.isfinite(values)])
        # Serial numbers can look like years, but each comes only once.
        if 0 < len(years) <= max(1, values.size / 2) and all(
            x % 1 == 0 and 1900 < x < 2100 for x in years
        ):
            each_survey = pd.Series(values).groupby([np.zeros(values.size), *surveys])
            if (each_survey.nunique() > 1).any():
                warn(
                    f"column {header!r} was passed over, and holds years from {min(years):.0f} to "
                    f"{max(years):.0f}, which are taken as one survey. If they are several, fit "
                    "each apart (--by year), with a column that holds only the year or the "
                    "survey's name (--column year=HEADER)"
                )
            found |= set(map(int, years))
    return found


def about_years(of_eggs: set[int], of_adults: set[int]) -> None:
    if of_eggs and of_adults and not of_eggs & of_adults:
        warn(
            f"the eggs are of {max(of_eggs)} and the adults of {max(of_adults)}. No interval "
            "allows for how much the adults differ between years"
        )


def denial(name: str, present: Collection[str]) -> str:
    """How to answer that a column is not ``name``, without passing over one that is."""
    return "remove that column" + f", or say so (--column {name}=)" * (name not in present)


def about_split_factor(
    header: str, values: FloatArray, counted: FloatArray, has_share: bool = False
) -> bool:
    """A passed-over column that looks like the split of each catch. Returns whether it does."""
    is_percentage = bool(np.nanmax(values, initial=0) == 100 and np.mean(values == 100) > 0.1)
    values = values / 100 if is_percentage else values
    known = np.isfinite(counted) & ~((values == 0) & (counted == 0))
    values, counted = np.nan_to_num(values[known], nan=1), counted[known]
    split = values != 1
    if split.sum() < 3 or values.min() <= 0 or values.min() < 1 < values.max():
        return False
    # A splitter halves a catch, again and again.
    halvings = np.log2(values[split])
    is_halved = np.abs(halvings - halvings.round()) < 0.06
    steps, seen = set(halvings[is_halved].round()), np.unique(values)
    # Whole numbers with few gaps, such as 1 and 2, or 1 to 9, could number anything.
    is_numbering = not (seen % 1).any() and seen.size > 0.75 * (np.ptp(seen) + 1)
    is_only_halved = is_halved.all() and not split.all()
    if is_numbering or not (is_only_halved or (is_halved.mean() > 0.65 and len(steps) >= 3)):
        return False
    name = "raising_factor" if values.max() > 1 else "fraction_sorted"
    code = " --code fraction_sorted:100=1" * is_percentage
    rescale = "divide it by 100 and " * is_percentage
    advice = (
        f"If the counts are of the part sorted, {rescale}rename it to {name}; or map it (--column "
        f"{name}=HEADER{code}). If they are of the whole catch, {denial(name, ())}"
    )
    if has_share:
        advice = (
            "If the share that you gave lacks this step, give one fraction_sorted that is the "
            "product of the two shares. If not, remove that column"
        )
    warn(
        f"column {header!r} was passed over, but it runs in halves or doubles, as a split does. "
        + advice
    )
    return True


def about_more_eggs(
    header: str, values: FloatArray, counted: FloatArray, is_wide: bool, denial: str
) -> None:
    """A passed-over column of counts that rise and fall with those of the stages."""
    # Empty tows are left out, because anything that shares the eggs' habitat follows them there.
    known = (counted > 0) & np.isfinite(values)
    values, counted = values[known], counted[known]
    if values.size < 12 or values.min() < 0 or (values % 1).any():
        return
    is_total = np.mean(values == counted) > 0.3
    if is_total or not 0.02 < values.sum() / counted.sum() < 0.9:
        return
    if not (np.ptp(values) and np.ptp(counted)):
        return
    if (link := stats.spearmanr(values, counted)).pvalue < 1e-4 and link.statistic > 0.5:
        advice = (
            "add it to a column stage_unstaged, or map it (--column stage_unstaged=HEADER, once "
            "for each such column). If it holds a stage, do the same with that"
            if is_wide
            else "give them in rows of the stage unstaged"
        )
        warn(
            f"column {header!r} was passed over, but it follows the catch, and would add "
            f"{values.sum() / counted.sum():.0%} to it. If it holds eggs of this fish that could "
            f"not be staged, {advice}. If not, {denial}"
        )
