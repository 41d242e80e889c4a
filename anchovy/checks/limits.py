"""The values that are plausible for each quantity, and the doubt about any other."""

from collections.abc import Mapping
from typing import NamedTuple

from anchovy.checks.messages import warn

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
