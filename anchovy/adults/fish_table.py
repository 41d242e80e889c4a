"""A table with a row for each fish: its columns, its codes, and the checks on its values."""

import functools

import numpy as np
import pandas as pd

from anchovy import checks
from anchovy.checks import adult_doubts, columns, tables
from anchovy.errors import InputError

#: The codes that each text column may hold. A blank means that it was not recorded.
CODES = {
    "sex": ("female", "male", "unknown"),
    "mature": ("yes", "no"),
    "hydrated": ("yes", "no"),
    "spawning": ("day0", "day1", "day2", "follicles", "no"),
    "sample": ("random", "extra", "directed"),
}
REQUIRED = (
    "trawl",
    "sex",
    "mature",
    "hydrated",
    "spawning",
    "weight_g",
    "ovary_free_weight_g",
    "batch_fecundity",
)
#: The columns that a table may lack, if another source gives the parameters that need them.
MAY_LACK = ("spawning", "ovary_free_weight_g", "batch_fecundity")
_SKIP = "Such values can be left out (--skip-incomplete)"


def with_ovary_free_weights(fish: pd.DataFrame) -> pd.DataFrame:
    """Work out ``ovary_free_weight_g`` from ``ovary_weight_g``, if no fish has one."""
    if "ovary_weight_g" not in fish or "weight_g" not in fish:
        return fish
    if "ovary_free_weight_g" in fish and fish.ovary_free_weight_g.notna().any():
        return fish
    ovary_g = columns.numbers(fish, "ovary_weight_g", zero_ok=True, blank_ok=True)
    weight_g = columns.numbers(fish, "weight_g", blank_ok=True)
    columns.refuse(
        fish, ovary_g >= weight_g, "ovary_weight_g", f"is not less than weight_g. {_SKIP}"
    )
    return fish.assign(ovary_free_weight_g=weight_g - ovary_g)


def refuse_bad_numbers(fish: pd.DataFrame) -> None:
    """List every weight or batch that is not a positive number, in one error."""
    names = fish.columns.intersection(["weight_g", "ovary_weight_g", "batch_fecundity"])
    steps = [
        functools.partial(columns.numbers, fish, x, zero_ok=x == "ovary_weight_g", blank_ok=True)
        for x in (names if "sex" in fish else [])
    ]
    checks.refuse_all(steps)


def refuse_bad_values(fish: pd.DataFrame) -> None:
    """List all that is wrong with a table of fish in one error."""
    step = functools.partial
    checks.refuse_all(
        [
            *(step(columns.groups, fish, name) for name in ["trawl"] if name in fish),
            *(step(columns.choices, fish, x, codes) for x, codes in CODES.items() if x in fish),
            step(refuse_bad_numbers, fish),
            *(
                step(columns.refuse, fish, bad, x, f"{why}. {_SKIP}")
                for x, bad, why in impossible(fish)
            ),
        ]
    )


def impossible(fish: pd.DataFrame) -> list[tuple[str, np.ndarray, str]]:
    """Each way in which a fish cannot be: the column at fault, its rows, and the cause."""
    weight, ovary, free, batch = (
        tables.floats(fish, name) if name in fish else np.full(len(fish), np.nan)
        for name in ("weight_g", "ovary_weight_g", "ovary_free_weight_g", "batch_fecundity")
    )
    from_ovary = np.isnan(free).all()
    ovary = np.where(from_ovary & (weight > 0), ovary, np.nan)
    has_free = ~np.isnan(weight - ovary if from_ovary else free)
    sex = fish.get("sex", pd.Series("", fish.index)).map(columns.plain_code)
    faults = [
        ("ovary_weight_g", ovary >= weight, "is not less than weight_g"),
        ("ovary_free_weight_g", free == 0, "must be above 0: no ovary outweighs its fish"),
        ("ovary_free_weight_g", (free > weight) & (weight > 0), "is more than the whole weight"),
        (
            "batch_fecundity",
            (batch > 0) & ~has_free,
            "needs an ovary_free_weight_g, or an ovary_weight_g",
        ),
        (
            "batch_fecundity",
            (batch > 0) & sex.isin(["male", "m", "unknown", "u", "nan", "none", ""]).to_numpy(),
            "is given for a fish that is not female",
        ),
    ]
    return [fault for fault in faults if fault[1].any()]


def checked(adults: pd.DataFrame, partial: bool) -> pd.DataFrame:
    """The fish with our codes, and NaN for what was not measured."""
    refuse_bad_values(adults)
    adults = with_ovary_free_weights(adults)
    if partial:
        adults = adults.assign(**{name: np.nan for name in MAY_LACK if name not in adults})
    columns.require(adults, REQUIRED)
    if "sample" not in adults:
        adults = adults.assign(sample="random")
    if columns.groups(adults, "trawl").max() == 0:
        raise InputError("column trawl: a single trawl gives no variance; 2 or more are needed")
    fish = pd.DataFrame(
        {"trawl": adults.trawl.to_numpy()}
        | {name: columns.choices(adults, name, codes) for name, codes in CODES.items()}
        | {
            name: columns.numbers(adults, name, blank_ok=True)
            for name in ("weight_g", "batch_fecundity")
        }
    )
    columns.refuse(adults, fish["sample"] == "", "sample", "the value is missing")
    fish["ovary_free_weight_g"] = columns.numbers(adults, "ovary_free_weight_g", blank_ok=True)
    adult_doubts.about_fish(fish.set_axis(adults.index))
    if "ovary_weight_g" in adults:
        adult_doubts.about_ovaries(adults, fish.weight_g.notna() & fish.ovary_free_weight_g.isna())
    return fish
