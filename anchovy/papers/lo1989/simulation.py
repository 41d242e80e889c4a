"""The three Monte Carlo experiments of Lo, Hunter and Hewitt (1989), set up from its tables."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from anchovy.biomass import incubation_days
from anchovy.checks import FloatArray
from anchovy.larvae import Corrections, Growth, Net, Shrinkage
from anchovy.papers.checks import Printed
from anchovy.papers.datasets import load_table, load_values
from anchovy.papers.richardson1981 import incubation_constants
from anchovy.simulate import Population, SurveyDesign, simulate_betas
from anchovy.simulate.larvae import BetaLevel

SEED = 1989

# Table 1's classes, and a temperature for each. The two open classes are taken as 1 °C wide.
TEMPERATURES_C = {"≤13": 12.5, "13.1–14": 13.5, "14.1–15": 14.5, ">15": 15.5}
# The middle of the 1982 cruise, whose larvae give the shrinkage curve.
_MONTH_1982 = 2


@dataclass(frozen=True)
class Reading:
    """The choices that the paper leaves open. ``OUR_READING`` is the book's.

    The defaults keep all seven classes, each at its geometric mean age. ``dropped_classes``
    leaves out the last of them. ``cut_last_class`` has the analyst end the last class at the oldest
    simulated age. ``temperature_class`` puts every tow in one column of Table 1. ``net_losses``,
    ``max_age_days`` and ``beta_varies`` depart from the paper, to test what they do. The rest are
    options of the simulator and of the corrections.
    """

    dropped_classes: int = 0
    cut_last_class: bool = False
    beta_level: BetaLevel = "larva"
    empty_class_larvae: float = 0.0
    fill_every_gap: bool = False
    temperature_class: str | None = None
    net_losses: bool = True
    max_age_days: float | None = None
    midpoint_ages: bool = False
    beta_varies: bool = True


# The 1983 paper ages its classes at their midpoints, and the seventh at over 20 days.
OUR_READING = Reading(dropped_classes=1, midpoint_ages=True)
_ALL_CLASSES = Reading()


def growth(v: Printed, population: str = "standard") -> Growth:
    """Figure 6's curves, with the rates of one row of Table 8."""
    shape = (
        "yolk_start_mm",
        "yolk_limit_mm",
        "first_feeding_days",
        "feeding_start_mm",
        "feeding_limit_mm",
    )
    rates = ("a_t", "b_t", "a_m", "b_m")
    return Growth(
        *(v[name] for name in shape), *(v[f"table8/{population}/{name}"] for name in rates)
    )


def shrinkage_points(v: Printed) -> pd.DataFrame:
    """Preserved and live lengths, from the ages in Picquelle and Hewitt's Table 2.

    The yolk-sac class is left out: it is wider than the rest, and its label is not its middle.
    """
    classes = load_table("picquelle1983", "table2")[1:]
    temperature_c = load_values("picquelle1983")["temperature"]
    live_mm = growth(v).length_mm(classes.age_days, temperature_c, _MONTH_1982)
    return pd.DataFrame({"preserved_mm": classes.length_mm, "live_mm": live_mm})


def corrections(v: Printed, reading: Reading = _ALL_CLASSES) -> Corrections:
    """The standard corrections, for all seven classes unless ``reading`` drops some.

    The net and the shrinkage are rebuilt from the 1983 paper.
    """
    classes = load_table("picquelle1983", "table2")
    incubation = incubation_constants(Printed.load("richardson1981"))
    lengths = classes.length_mm[classes.length_mm < v["max_length_mm"]].to_numpy()
    edges = v["max_length_mm"] - np.arange(lengths.size)[::-1]
    kept = lengths.size - reading.dropped_classes
    perfect_net = Net(-np.inf, 1.0, np.inf, 1.0)
    return Corrections(
        upper_edges_mm=tuple(edges[:kept]),
        class_lengths_mm=tuple(lengths[:kept]),
        growth=growth(v),
        shrinkage=Shrinkage.fit(**shrinkage_points(v)),
        net=Net.fit(classes.length_mm, classes.retention) if reading.net_losses else perfect_net,
        hatch_age_days=partial(incubation_days, **incubation),
        max_age_days=v["max_age_days"] if reading.cut_last_class else np.inf,
        midpoint_ages=reading.midpoint_ages,
    )


def population(v: Printed, reading: Reading = _ALL_CLASSES) -> Population:
    """Larvae that grow, shrink and escape just as the standard corrections assume."""
    return Population(
        truth=corrections(v, reading),
        max_age_days=reading.max_age_days or v["max_age_days"],
        beta_cv=v["beta_cv"] * reading.beta_varies,
        length_cv=v["length_cv"],
        net_trials=v.count("net_trials"),
        beta_level=reading.beta_level,
    )


def design(v: Printed, reading: Reading = OUR_READING) -> SurveyDesign:
    """Tables 1 to 3 as one table of strata. A region's tows are spread evenly over temperature."""
    table = partial(load_table, "lo1989")
    waits = (
        table("table3")
        .set_index("region")
        .set_axis(["wait_shape", "wait_scale_h", "wait_min_h"], axis=1)
    )
    strata = (
        table("table1")
        .rename(columns={"mean": "larvae"})
        .merge(table("table2").query("q > 0"))
        .merge(table("table2_months")[["month", "p"]])
        .merge(table("regions"))
        .join(waits, on="region")
    )
    if reading.temperature_class is not None:
        strata = strata[strata.temperature_class == reading.temperature_class]
    strata = strata.assign(
        effort=strata.p * strata.q,
        positive=strata.r,
        temperature_c=strata.temperature_class.map(TEMPERATURES_C),
        beta=np.where(strata.zone == "inshore", v["inshore_beta"], v["offshore_beta"]),
    )
    timing = v["travel_h"], v["longest_wait_h"], reading.fill_every_gap
    return SurveyDesign(strata, v["haul_factor_mean"], v["haul_factor_sd"], *timing)


def inshore_design(whole: SurveyDesign, beta: float) -> SurveyDesign:
    """Table 5's survey."""
    return replace(whole, strata=whole.strata[whole.strata.zone == "inshore"].assign(beta=beta))


def growth_design(v: Printed, reading: Reading = OUR_READING) -> SurveyDesign:
    """Table 8's survey: one month, region and temperature."""
    whole = design(v, replace(reading, temperature_class="14.1–15"))
    chosen = (whole.strata.month == v["growth_month"]) & (whole.strata.region == v["growth_region"])
    return replace(
        whole, strata=whole.strata[chosen].assign(temperature_c=v["growth_temperature_c"])
    )


def run_experiment(
    v: Printed,
    table: str,
    reading: Reading = OUR_READING,
    *,
    rows: list[str] | None = None,
    runs: int | None = None,
    seed: int = SEED,
) -> dict[str, FloatArray]:
    """The estimates b behind each row of ``"table4"``, ``"table5"`` or ``"table8"``.

    By default every row is run, as many times as the paper ran it. Each has its own random stream.
    """
    standard = population(v, reading)
    whole = growth_design(v, reading) if table == "table8" else design(v, reading)
    labels = v.rows(table, "mean")
    results = {}
    for row in rows or labels:
        survey, larvae = whole, standard
        if table == "table8":
            larvae = replace(standard, truth=replace(standard.truth, growth=growth(v, row)))
        elif table == "table5":
            survey = inshore_design(whole, beta=float(row.split("/")[0]))
        results[row] = simulate_betas(
            survey,
            larvae,
            standard.truth,
            tows=v.count("growth_tows") if table == "table8" else int(row.split("/")[-1]),
            surveys=runs or v.count("growth_runs" if table == "table8" else "runs"),
            seed=np.random.default_rng([seed, int(table[-1]), labels.index(row)]),
            empty_class_larvae=reading.empty_class_larvae,
        )
    return results
