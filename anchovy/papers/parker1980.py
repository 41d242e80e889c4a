"""Parker (1980): the direct estimate of spawning biomass for 1978, and its variance."""

import math
from collections.abc import Iterator
from typing import Any

from anchovy.biomass import direct_biomass, misclassification_factor
from anchovy.papers.checks import Check, Printed
from anchovy.stats import Estimate, ProductEstimate, proportion
from anchovy.units import GRAMS_PER_TONNE

FACTORS = ("eggs_per_day", "eggs_per_gram", "spawning_fraction", "sex_ratio", "misclassification")


def misclassification(v: Printed) -> Estimate:
    return misclassification_factor(
        proportion(v["day0_read_as_day1"], v["day0_ovaries"]),
        proportion(v["day1_read_as_day1"], v["day1_ovaries"]),
    )


def factors(v: Printed) -> dict[str, Estimate]:
    """The five printed estimates, as arguments of :func:`anchovy.biomass.direct_biomass`."""
    return {name: v.estimate(name) for name in FACTORS}


def model_inputs(v: Printed) -> dict[str, Any]:
    """The arguments of :func:`anchovy.bayes.summaries.parker_model`."""
    readings = {
        f"{day}_reading": (v.count(f"{day}_read_as_day1"), v.count(f"{day}_ovaries"))
        for day in ("day0", "day1")
    }
    return {name: v.estimate(name) for name in FACTORS if name != "misclassification"} | readings


def biomass(v: Printed) -> ProductEstimate:
    return direct_biomass(**factors(v))


def checks(printed: Printed) -> Iterator[Check]:
    yield Check(
        "example_fraction", lambda v: proportion(v["example_spawners"], v["example_females"]).value
    )
    yield Check("misclassification", lambda v: misclassification(v).value)
    yield Check("misclassification_variance", lambda v: misclassification(v).variance)
    yield Check("eggs_per_tonne", lambda v: v["eggs_per_gram"] * GRAMS_PER_TONNE)
    yield Check("biomass", lambda v: biomass(v).value)
    yield from map(_squared_cv, FACTORS)
    yield Check("biomass_cv", lambda v: biomass(v).cv, note=_sum_of_printed_terms)
    yield Check(
        "production_over_rest",
        _production_over_rest,
        note="The ratio is of squared coefficients of variation, as in equation 5.",
    )


def _squared_cv(name: str) -> Check:
    return Check(
        f"{name}_cv2",
        lambda v: v.estimate(name).cv ** 2,
        cause="The paper cut the number off at three decimals instead of rounding it.",
    )


def _sum_of_printed_terms(v: Printed) -> str:
    from_terms = math.sqrt(sum(v[f"{name}_cv2"] for name in FACTORS))
    return f"The paper's five three-decimal terms give {from_terms:.4f}."


def _production_over_rest(v: Printed) -> float:
    budget = dict(biomass(v).budget)
    return budget.pop("eggs_per_day") / sum(budget.values())
