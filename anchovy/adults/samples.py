"""Trawled fish: from one row for each fish to the totals of each trawl."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from anchovy import _columns
from anchovy._validate import FloatArray
from anchovy.errors import AnchovyWarning, InputError

__all__ = ["AdultSamples", "Line", "prepare_adults"]

#: The codes that each text column may hold. A blank means that it was not recorded.
CODES = {
    "sex": ("female", "male", "unknown"),
    "mature": ("yes", "no"),
    "hydrated": ("yes", "no"),
    "spawning": ("day0", "day1", "no"),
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


@dataclass(frozen=True)
class Line:
    """A least-squares line on ovary-free weight in g: equations 8 and 9 of the 1983 paper."""

    intercept: float
    slope: float
    slope_variance: float
    residual_variance: float
    r_squared: float
    mean_x: float
    fish: int

    def predict(self, ovary_free_weight_g: ArrayLike) -> FloatArray:
        """The line's height at the given ovary-free weights."""
        return self.intercept + self.slope * np.asarray(ovary_free_weight_g, dtype=float)


@dataclass(frozen=True)
class AdultSamples:
    """A checked trawl survey. Make one with :func:`prepare_adults`.

    Attributes
    ----------
    trawls
        One row for each trawl. ``weighed`` counts the mature females with a usable weight, and
        ``weight_g`` and ``ovary_free_weight_g`` are their totals. ``read`` counts the mature
        females whose ovaries were read, of which ``day0`` and ``day1`` had just spawned.
        ``sexed`` counts the sexed random sample; it weighs ``sexed_g``, its females ``female_g``.
    fecundity_sample
        The ``ovary_free_weight_g``, corrected ``weight_g`` and ``batch_fecundity`` of each female
        whose batch was counted.
    weight_line, fecundity_line
        Whole weight, and batch fecundity, against ovary-free weight.
    notes
        Every fish that is left out of an estimate or has a value filled in, counted by cause.
    """

    trawls: pd.DataFrame
    fecundity_sample: pd.DataFrame
    weight_line: Line
    fecundity_line: Line
    notes: tuple[str, ...]


def prepare_adults(adults: pd.DataFrame) -> AdultSamples:
    """Check a table of fish, correct the hydrated females' weights, and total each trawl.

    Parameters
    ----------
    adults
        One row for each fish. Only ``trawl`` and ``sample`` may not have blanks.

        - ``trawl``: a name that no other trawl has.
        - ``sex``: female, male or unknown.
        - ``mature``, ``hydrated``: yes or no, for females.
        - ``spawning``: day0, day1 or no, for the females whose ovaries were read.
        - ``weight_g``, ``ovary_free_weight_g``.
        - ``batch_fecundity``: eggs in the batch, for the females in which it was counted.
        - ``sample`` (optional): random; extra, for females added at random to reach a quota, which
          stay out of the sex ratio; or directed, for fish picked for their condition, which serve
          only the two regressions.
    """
    fish = _checked(adults)
    female = fish.sex == "female"
    hydrated = female & (fish.hydrated == "yes")
    ordinary = female & (fish.mature == "yes") & (fish.hydrated == "no")
    counted = fish.batch_fecundity.notna()
    weight_line = _fit_line(fish[ordinary], "weight_g", "mature females that are not hydrated")
    fecundity_line = _fit_line(fish[counted], "batch_fecundity", "females")

    # Equation 8 takes the water out of a hydrated female. Turned round, it supplies missing
    # ovary-free weights, so that W and F describe the same fish.
    sampled = fish["sample"] != "directed"
    mature = sampled & female & (fish.mature == "yes")
    from_line = hydrated | (mature & (fish.hydrated == ""))
    weight = fish.weight_g.mask(from_line, weight_line.predict(fish.ovary_free_weight_g))
    ovary_free = fish.ovary_free_weight_g.fillna(
        (weight - weight_line.intercept) / weight_line.slope
    )
    weighed = mature & weight.notna()
    read = mature & (fish.spawning != "")

    random = fish["sample"] == "random"
    sexed = random & fish.sex.isin(["female", "male"])
    sexed_g = _fill_weights(weight.where(sampled), fish).where(sexed, 0)
    if sexed_g.isna().any():
        raise InputError(f"column weight_g: no {fish.sex[sexed_g.isna()].iloc[0]} was weighed")
    if not (sexed & ~female).any():
        raise InputError("column sex: the random sample has no males, so it gives no sex ratio")

    totals = {
        "weighed": weighed,
        "weight_g": weight.where(weighed, 0),
        "ovary_free_weight_g": ovary_free.where(weighed, 0),
        "read": read,
        "day0": read & (fish.spawning == "day0"),
        "day1": read & (fish.spawning == "day1"),
        "sexed": sexed,
        "sexed_g": sexed_g,
        "female_g": sexed_g.where(female, 0),
    }
    no_maturity = sampled & female & (fish.mature == "")
    no_ovary_weight = weighed & fish.ovary_free_weight_g.isna()
    stray_reading = sampled & ~mature & (fish.spawning != "")
    causes = {
        "directed fish, used only in the regressions": ~sampled,
        "fish of unknown sex, left out of R": random & ~sexed,
        "sexed fish with no usable weight, given their sex's mean in R": sexed & weight.isna(),
        "females of unknown maturity, used only in R": no_maturity,
        "mature females with no usable weight, left out of W and F": mature & ~weighed,
        "mature females given an ovary-free weight from their whole weight": no_ovary_weight,
        "mature females with no ovary reading, left out of S": mature & ~read,
        "ovary readings of fish that are not mature females, ignored": stray_reading,
    }
    return AdultSamples(
        trawls=pd.DataFrame(totals).groupby(fish.trawl, sort=False).sum(),
        fecundity_sample=fish.assign(weight_g=weight).loc[
            counted, ["ovary_free_weight_g", "weight_g", "batch_fecundity"]
        ],
        weight_line=weight_line,
        fecundity_line=fecundity_line,
        notes=tuple(f"{cause}: {rows.sum()}" for cause, rows in causes.items() if rows.any()),
    )


def _checked(adults: pd.DataFrame) -> pd.DataFrame:
    _columns.require(adults, REQUIRED)
    if "sample" not in adults:
        adults = adults.assign(sample="random")
    if _columns.groups(adults, "trawl").max() == 0:
        raise InputError("column trawl: a single trawl gives no variance; 2 or more are needed")
    fish = pd.DataFrame(
        {"trawl": adults.trawl.to_numpy()}
        | {name: _columns.choices(adults, name, codes) for name, codes in CODES.items()}
        | {
            name: _columns.numbers(adults, name, blank_ok=True)
            for name in ("weight_g", "batch_fecundity")
        }
    )
    ovary_free = pd.to_numeric(adults.ovary_free_weight_g, errors="coerce").astype(float).to_numpy()
    counted = fish.batch_fecundity.notna()
    for column, bad, cause in [
        ("sample", fish["sample"] == "", "the value is missing"),
        ("ovary_free_weight_g", ovary_free <= 0, "must be above 0: no ovary outweighs its fish"),
        ("ovary_free_weight_g", ovary_free > fish.weight_g, "is more than the whole weight"),
        ("ovary_free_weight_g", counted & np.isnan(ovary_free), "is needed with a batch fecundity"),
        (
            "batch_fecundity",
            counted & (fish.sex != "female"),
            "is given for a fish that is not female",
        ),
    ]:
        _columns.refuse(adults, bad, column, cause)
    if suspect := list(fish.trawl[ovary_free < fish.weight_g / 2].unique()):
        warnings.warn(
            f"some ovaries are more than half of the fish's weight in trawl "
            f"{', '.join(map(str, suspect[:8]))}; check the units of all the weights there",
            AnchovyWarning,
            stacklevel=3,
        )
    return fish.assign(
        ovary_free_weight_g=_columns.numbers(adults, "ovary_free_weight_g", blank_ok=True)
    )


def _fit_line(fish: pd.DataFrame, column: str, who: str) -> Line:
    x, y = fish[["ovary_free_weight_g", column]].dropna().to_numpy().T
    if x.size < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        raise InputError(
            f"column {column}: its regression on ovary_free_weight_g needs 3 or more {who}, with "
            f"both values and not all alike; found {x.size}"
        )
    line = stats.linregress(x, y)
    residuals = y - line.intercept - line.slope * x
    return Line(
        intercept=float(line.intercept),
        slope=float(line.slope),
        slope_variance=float(line.stderr**2),
        residual_variance=float(residuals @ residuals / (x.size - 2)),
        r_squared=float(line.rvalue**2),
        mean_x=float(x.mean()),
        fish=x.size,
    )


def _fill_weights(weight: pd.Series, fish: pd.DataFrame) -> pd.Series:
    """An unweighed fish takes the mean of its sex in its trawl, or else in the whole survey."""
    in_trawl = weight.groupby([fish.trawl, fish.sex]).transform("mean")
    return weight.fillna(in_trawl).fillna(weight.groupby(fish.sex).transform("mean"))
