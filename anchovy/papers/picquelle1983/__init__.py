"""Picquelle and Hewitt (1983): the 1982 biomass from eggs, and its larval-census equivalent."""

from collections.abc import Iterator

import numpy as np

from anchovy import larvae
from anchovy.biomass import daily_fecundity, spawning_biomass
from anchovy.eggs import StratumVariance, stratified_production
from anchovy.formatting import number
from anchovy.papers.checks import Check, Printed
from anchovy.stats import Estimate, ProductEstimate
from anchovy.units import M2_PER_SQUARE_NAUTICAL_MILE, TONNES_PER_SHORT_TON

#: Table 4's three blocks, by the suffix of their columns.
SURVIVAL_LEVELS = ("mean", "low", "full")


def total_area_nmi2(v: Printed) -> float:
    return v["stratum1_area"] + v["stratum0_area"]


def area_m2(v: Printed) -> float:
    """Table 1's survey area."""
    return v["area"] * v["net_area"]


def stratified_p0(v: Printed, form: StratumVariance = "printed") -> Estimate:
    """Equations 4 and 5, in eggs per net mouth per day."""
    share = v["stratum1_area"] / total_area_nmi2(v)
    tows = round(v["stratum1_tows"] + v["stratum0_tows"])
    return stratified_production(v.estimate("stratum1_p0"), share, tows, form)


def adults(v: Printed) -> dict[str, Estimate]:
    """The adult parameters, with the text's mean weight: it has one more digit than Table 1."""
    others = ("sex_ratio", "fecundity", "spawning_fraction")
    return {"weight": v.estimate("weight_text")} | {name: v.estimate(name) for name in others}


def covariances(v: Printed) -> dict[tuple[str, str], float]:
    pairs = [("weight", "fecundity"), ("weight", "sex_ratio"), ("fecundity", "sex_ratio")]
    return {(first, second): v[f"{first}_{second}_covariance"] for first, second in pairs}


def factors(v: Printed, form: StratumVariance = "printed") -> dict[str, Estimate]:
    """The six factors of equation 1, with Table 1's P₀ or its textbook counterpart, per m²."""
    p0 = v.estimate("p0") if form == "printed" else stratified_p0(v, form)
    return {"p0": p0.scaled(1 / v["net_area"]), "area": Estimate(area_m2(v))} | adults(v)


def biomass(v: Printed, form: StratumVariance = "printed") -> ProductEstimate:
    return spawning_biomass(**factors(v, form), covariances=covariances(v))


def pareto_fit(v: Printed) -> larvae.ParetoFit:
    ages, production = v.column("table2", "age_days"), v.column("table2", "production")
    return larvae.fit_pareto(ages, production, v["table3/1982/hatch_age_days"])


def projected_census_t(v: Printed, survey: str) -> float:
    """Equations 13 and 14, on one survey of Table 3."""
    row = f"table3/{survey}"
    hatching = v[f"{row}/eggs_per_day"] * v[f"{row}/survival"]
    stock = larvae.standing_stock(
        hatching, v[f"{row}/beta"], v[f"{row}/hatch_age_days"], v["max_larval_age"]
    )
    return float(larvae.census_biomass(stock, **census_constants(v, survey)))


def census_constants(v: Printed, survey: str = "1982") -> dict[str, float]:
    """The keyword arguments of :func:`anchovy.larvae.census_biomass`."""
    return {
        "annual_factor": v["annual_factor"],
        "retention": v[f"table3/{survey}/retention"],
        "tonnes_per_larva": v["tonnes_per_larva"],
    }


def checks(printed: Printed) -> Iterator[Check]:
    yield from _egg_checks()
    yield from _adult_checks()
    yield from _biomass_checks()
    yield from map(_production_check, printed.rows("table2", "production"))
    yield from map(_age_check, printed.rows("table2", "age_days")[1:])
    yield from _census_checks()
    for survey in printed.rows("table3", "survival"):
        yield from _survey_checks(survey)
        for level in SURVIVAL_LEVELS:
            yield from _adjustment_checks(survey, level)
    yield from _discussion_checks()


def _egg_checks() -> Iterator[Check]:
    def area_in_net_units(v: Printed) -> float:
        return total_area_nmi2(v) * M2_PER_SQUARE_NAUTICAL_MILE / v["net_area"]

    def area_cause(v: Printed) -> str:
        misprinted = v["total_area_text"] * M2_PER_SQUARE_NAUTICAL_MILE / v["net_area"]
        return (
            f"The text's total of {v['total_area_text']:,.0f} nmi² gives {number(misprinted, 4)}, "
            "so that total was carried into A and the biomass. The strata add up to "
            f"{total_area_nmi2(v):,.0f} nmi², {1 - area_in_net_units(v) / misprinted:.1%} less."
        )

    yield Check("total_area", total_area_nmi2)
    yield Check("tows", lambda v: v["stratum1_tows"] + v["stratum0_tows"])
    yield Check(
        "total_area_text",
        total_area_nmi2,
        cause="The text and the table of strata disagree in one digit; the table's total adds up.",
    )
    for address in ("area_text", "area"):
        yield Check(address, area_in_net_units, cause=area_cause)
    for address in ("p0_text", "p0"):
        yield Check(address, lambda v: stratified_p0(v).value)
        yield Check(
            f"{address}_variance",
            lambda v: stratified_p0(v).variance,
            note=lambda v: (
                "Equation 5 as printed, with the weight u. "
                f"With u² it gives {stratified_p0(v, 'textbook').variance:.3f}."
            ),
        )
    yield Check("p0_text_cv", lambda v: 100 * v.estimate("p0_text").cv)
    yield Check("p0_cv", lambda v: v.estimate("p0").cv)


def _adult_checks() -> Iterator[Check]:
    def cv_checks(name: str) -> Iterator[Check]:
        yield Check(f"{name}_cv", lambda v: adults(v)[name].cv)
        yield Check(f"{name}_text_cv", lambda v: 100 * adults(v)[name].cv)

    def r2_percent(v: Printed) -> float:
        t_squared = v["fecundity_slope"] ** 2 / v["fecundity_slope_variance"]
        return 100 * t_squared / (t_squared + v["hydrated_females"] - 2)

    def mean_fecundity(v: Printed) -> float:
        ovary_free_g = (v["weight_text"] - v["weight_intercept"]) / v["weight_slope"]
        return v["fecundity_intercept"] + v["fecundity_slope"] * ovary_free_g

    for name in ("weight", "sex_ratio", "fecundity", "spawning_fraction"):
        yield from cv_checks(name)
    for address in ("weight", "fecundity/1982/weight_g"):
        yield Check(address, lambda v: v["weight_text"])
    yield Check("weight_variance", lambda v: v["weight_text_variance"])
    yield Check("fecundity/1982/eggs_per_gram", lambda v: v["fecundity"] / v["weight_text"])
    yield Check(
        "fecundity_r2",
        r2_percent,
        note="From the slope's t statistic, as r² = t² / (t² + n − 2).",
        cause=lambda v: (
            "The paper probably quotes the adjusted r², which is "
            f"{100 - (100 - r2_percent(v)) * (1 + 1 / (v['hydrated_females'] - 2)):.2f}%."
        ),
    )
    yield Check("fecundity_text", mean_fecundity)
    yield Check("fecundity", mean_fecundity)
    yield Check(
        "weight_fecundity_covariance",
        lambda v: _eggs_per_gram_of_weight(v) * v["weight_text_variance"],
        cause=_covariance_slip,
    )
    yield Check(
        "fecundity_sex_ratio_covariance",
        lambda v: _eggs_per_gram_of_weight(v) * v["weight_sex_ratio_covariance"],
        note="From Cov(W, R), since F is a line in W.",
    )


def _biomass_checks() -> Iterator[Check]:
    def fecundity_per_tonne(v: Printed) -> float:
        return daily_fecundity(**adults(v), covariances=covariances(v)).value

    yield Check("biomass", lambda v: biomass(v).value)
    yield Check(
        "biomass_spanish",
        lambda v: v["eggs_per_day"] / v["daily_fecundity"],
        cause="One digit is wrong. The English abstract, the text and Table 1 all agree.",
    )
    yield Check("biomass_short_tons", lambda v: v["biomass"] / TONNES_PER_SHORT_TON)
    yield Check(
        "biomass_variance",
        lambda v: biomass(v).variance,
        cause="A decimal point is missing, from the print or the scan. The text has it.",
    )
    yield Check("biomass_text_variance", lambda v: biomass(v).variance, cause=_covariance_slip)
    yield Check("biomass_se", lambda v: biomass(v).se, cause=_covariance_slip)
    yield Check("biomass_cv", lambda v: biomass(v).cv, cause=_covariance_slip)
    yield Check("biomass_text_cv", lambda v: 100 * biomass(v).cv, cause=_covariance_slip)
    yield Check("biomass_half_interval", lambda v: 2 * v["biomass_se"], note="Two standard errors.")
    for address in ("eggs_per_day", "table3/1982/eggs_per_day"):
        yield Check(address, lambda v: v["p0"] * v["area"])
    for address in ("daily_fecundity", "table3/1982/daily_fecundity"):
        yield Check(address, fecundity_per_tonne)


def _eggs_per_gram_of_weight(v: Printed) -> float:
    """dF/dW. Equations 8 and 9 are both lines in ovary-free weight, so F is a line in W."""
    return v["fecundity_slope"] / v["weight_slope"]


def _covariance_slip(v: Printed) -> str:
    implied = _eggs_per_gram_of_weight(v) * v["weight_text_variance"]
    mended = spawning_biomass(
        **factors(v), covariances=covariances(v) | {("weight", "fecundity"): implied}
    )
    return (
        f"Equations 8 and 9 make F a line in W, so Cov(W, F) should be {implied:.1f}. With that "
        f"value the CV of the biomass is {mended.cv:.4f}, as printed. So the authors probably used "
        "it, and the text misprints it. This is evidence, not proof: leaving out the covariances' "
        "factor of 2, or Cov(W, R), would give the printed CV too."
    )


def _age_check(length_mm: str) -> Check:
    def from_durations(v: Printed) -> float:
        classes = v.rows("table2", "age_days")
        days = [v[f"table2/{x}/duration_days"] for x in classes[: classes.index(length_mm) + 1]]
        return v[f"table2/{classes[0]}/age_days"] + sum(days) - (days[0] + days[-1]) / 2

    return Check(
        f"table2/{length_mm}/age_days",
        from_durations,
        note="We step from the first class's age, through the middle of each class.",
        cause="Table 2's ages drift from its durations. Each may be a mean over different tows.",
    )


def _production_check(length_mm: str) -> Check:
    columns = ("catch_per_tow", "retention", "sampled_m2", "duration_days")
    return Check(
        f"table2/{length_mm}/production",
        lambda v: larvae.production_at_age(*(v[f"table2/{length_mm}/{name}"] for name in columns)),
    )


def _census_gap(v: Printed) -> str:
    gap = projected_census_t(v, "1982") / v["table3/1982/projected_t"] - 1
    return (
        f"Table 3's inputs for 1982 give {gap:.1%} more than the paper's headline. No cause was "
        "found. We tried the unrounded retention, our own fit of β, and each input of the other "
        "three surveys in place of 1982's."
    )


def _census_checks() -> Iterator[Check]:
    yield Check(
        "retention",
        lambda v: larvae.overall_retention(
            v.column("table2", "catch_per_tow"), v.column("table2", "retention")
        ),
    )
    yield Check(
        "table3/1982/beta",
        lambda v: pareto_fit(v).beta.value,
        note="Unweighted nonlinear least squares on all of Table 2; the paper names no method.",
    )
    yield Check("table3/1982/z_per_day", lambda v: v["z"])
    yield Check("census_biomass", lambda v: projected_census_t(v, "1982"), cause=_census_gap)
    yield Check(
        "census_biomass_short_tons",
        lambda v: v["census_biomass"] / TONNES_PER_SHORT_TON,
        cause="The paper seems to round to three significant digits here, but prints four.",
    )
    yield Check("annual_census", lambda v: v["census_biomass"] / v["tonnes_per_larva"])
    yield Check("combined_factor", lambda v: v["annual_factor"] * v["tonnes_per_larva"])


def _survey_checks(survey: str) -> Iterator[Check]:
    row = f"table3/{survey}"
    for table in ("table3", "table4"):
        yield Check(
            f"{table}/{survey}/survival",
            lambda v: larvae.survival_to_hatch(v[f"{row}/z_per_day"], v[f"{row}/hatch_age_days"]),
        )
    yield Check(
        f"{row}/projected_t",
        lambda v: projected_census_t(v, survey),
        cause=_census_gap if survey == "1982" else "",
    )
    yield Check(
        f"table4/{survey}/egg_biomass_t",
        lambda v: v[f"{row}/eggs_per_day"] / v[f"{row}/daily_fecundity"],
    )


def _adjustment_checks(survey: str, level: str) -> Iterator[Check]:
    row = f"table4/{survey}"

    def factor(v: Printed) -> float:
        return v[f"survival_{level}"] / v[f"{row}/survival"]

    def adjusted_t(v: Printed) -> float:
        return factor(v) * v[f"{row}/census_biomass_t"]

    def inverted(v: Printed) -> str:
        return (
            f"The factor is upside down: s/0.300 is {1 / factor(v):.3f}. The adjusted census and "
            "its ratio to the egg estimate inherit the slip."
        )

    cause = inverted if (survey, level) == ("1980", "low") else ""
    yield Check(f"{row}/factor_{level}", factor, cause=cause)
    yield Check(f"{row}/adjusted_{level}_t", adjusted_t, cause=cause)
    yield Check(
        f"{row}/ratio_{level}", lambda v: adjusted_t(v) / v[f"{row}/egg_biomass_t"], cause=cause
    )


def _discussion_checks() -> Iterator[Check]:
    def projection_ratios(v: Printed) -> list[float]:
        return [
            v[f"table3/{survey}/projected_t"] / v[f"table3/{survey}/observed_t"]
            for survey in v.rows("table3", "observed_t")
        ]

    def mean_ratio(level: str) -> Check:
        return Check(
            f"ratio_at_{level}_survival",
            lambda v: v.column("table4", f"ratio_{level}").mean(),
            cause="The text's approximate figure is the middle of its range, not the mean.",
        )

    yield Check("mean_projection_ratio", lambda v: np.mean(projection_ratios(v)))
    yield Check("lowest_projection_ratio", lambda v: min(projection_ratios(v)))
    yield Check("highest_projection_ratio", lambda v: max(projection_ratios(v)))
    yield Check("census_over_egg_estimate", lambda v: v["census_biomass"] / v["biomass"])
    yield Check("survival_1980_percent", lambda v: 100 * v["table3/1980/survival"])
    yield Check("survival_april_percent", lambda v: 100 * v["table3/Apr 1981/survival"])
    yield Check("mean_survival", lambda v: 100 * v.column("table3", "survival").mean())
    yield Check("lowest_ratio_at_mean_survival", lambda v: v.column("table4", "ratio_mean").min())
    yield Check("highest_ratio_at_mean_survival", lambda v: v.column("table4", "ratio_mean").max())
    yield from map(mean_ratio, SURVIVAL_LEVELS)
    yield Check(
        "relative_fecundity",
        lambda v: v["assumed_relative_fecundity"] * v["ratio_at_mean_survival"],
    )
