"""An egg survey as it was understood, in figures that a scientist can check at a glance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from anchovy._tows import blocks
from anchovy._tows.table import tow_table
from anchovy.checks import tables
from anchovy.eggs import tows
from anchovy.formatting import number, spread
from anchovy.units import M2_PER_KM2

if TYPE_CHECKING:
    from anchovy.eggs.samples import EggSamples

_RANGES = {
    "sampled_area_m2": ("sea under a tow's whole catch", " m²"),
    "fraction_sorted": ("share sorted", ""),
    "eggs_m2": ("eggs of all ages in a tow", " per m²"),
    "temperature_c": ("temperature", " °C"),
    "tow_hour": ("hour of the tows", " hours after midnight"),
    "age_days": ("ages fitted", " days"),
}


def each_tow(
    eggs: pd.DataFrame,
    caught: pd.DataFrame,
    rows: pd.DataFrame,
    station: np.ndarray,
    by_the_clock: bool,
    boundary: Any = None,
) -> pd.DataFrame:
    """The table of tows, with each one's eggs/m², and its temperature and hour if they were used.

    ``caught`` is from ``tows.catches``, and ``rows`` are its aged eggs.
    """
    ages, catch = tows.layout(eggs)
    caught = caught if tows.is_wide(eggs) else caught[~caught.station.duplicated().to_numpy()]
    share = caught[tows.SHARE_APPLIED].to_numpy()
    table = tow_table(rows, station, caught.sampled_area_m2.to_numpy() / share, share, boundary)
    for name in ["temperature_c"] * ("stage" in ages) + ["tow_hour"] * by_the_clock:
        table[name] = tables.floats(caught, name)
    table["eggs_m2"] = np.bincount(station, tables.floats(rows, "eggs") / rows.sampled_area_m2)
    is_density = catch == ("eggs_m2",)
    return table.drop(columns=["sampled_area_m2", "fraction_sorted"] * is_density)


def understood(surveys: Sequence["EggSamples"], area_m2: float | None) -> dict[str, Any]:
    """The tows of one survey or several. A range is (lowest, median, highest) of those fitted."""
    fitted = [x.tows.iloc[np.unique(x.station)] for x in surveys if x.tows is not None]
    values: dict[str, Any] = dict(pd.concat(fitted).filter(_RANGES).items()) if fitted else {}
    values["age_days"] = np.concatenate([x.age_days for x in surveys])
    used = sum(np.unique(x.station).size for x in surveys)
    inside = sum(int(x.in_stratum1.sum()) for x in surveys)
    return (
        {
            "tows_fitted": used,
            "tows_in_stratum0": sum(x.in_stratum1.size for x in surveys) - inside,
            "tows_left_out": inside - used + sum(x.tows_skipped for x in surveys),
            "tows_empty": sum(x.tows_empty for x in surveys),
            "area_km2": area_m2 and area_m2 / M2_PER_KM2,
            "weight_ratio": max(x.station_weight.max() / x.station_weight.min() for x in surveys),
            "stages": list(surveys[0].stages),
            "spawning": "nightly" if surveys[0].nightly else "all day",
            "spawning_hour": surveys[0].spawning_hour,
        }
        | blocks.understood([x.blocks for x in surveys])
        | {name: np.quantile(x, [0, 0.5, 1]).tolist() for name, x in values.items()}
    )


def in_words(figures: dict[str, Any]) -> dict[str, str]:
    """The result of :func:`understood`, by topic."""
    hour, area_km2, ratio = (figures[x] for x in ("spawning_hour", "area_km2", "weight_ratio"))
    counts = "{tows_fitted} fitted, {tows_in_stratum0} in stratum 0, {tows_left_out} left out"
    topics = {
        "tows": counts.format(**figures),
        "tows with no eggs": str(figures["tows_empty"] or "none"),
        "survey's area": f"{number(area_km2, 4)} km²" if area_km2 else "not given",
        "sea that a tow stands for": "the same for all"
        if ratio < 1.001
        else f"differs {number(ratio, 2)}-fold",
        "stages": ", ".join(figures["stages"]) or "none; the ages were given",
        "spawning": figures["spawning"]
        + ("" if hour is None else f", at {int(hour)}:{round(hour % 1 * 60):02}"),
    }
    topics |= blocks.in_words(figures)
    for name, (topic, unit) in _RANGES.items():
        if name in figures:
            topics[topic] = spread(figures[name], unit)
    return topics
