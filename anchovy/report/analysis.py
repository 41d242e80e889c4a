"""From a survey's tables to everything that its report shows."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from anchovy import checks, readers
from anchovy.adults import AdultSamples, adult_parameters, prepare_adults
from anchovy.adults.samples import Fecundity
from anchovy.eggs import (
    EggModel,
    EggProduction,
    EggSamples,
    EggSeries,
    EggVariance,
    StratumVariance,
    egg_series,
    influential_tows,
    prepare_eggs,
)
from anchovy.eggs.production import method as checked_method
from anchovy.errors import AnchovyError, FitError, InputError
from anchovy.formatting import markdown_table, number
from anchovy.report import methods
from anchovy.report.methods import Interval, Method
from anchovy.stats import Estimate, ProductEstimate, resampling
from anchovy.survey import Factors, Summary, gather_factors, survey_area_m2

if TYPE_CHECKING:
    from anchovy.bayes import Posterior

Table: TypeAlias = pd.DataFrame | str | os.PathLike


@dataclass(frozen=True)
class SurveyAnalysis:
    """The result of :func:`analyse_survey`.

    Attributes
    ----------
    headline, methods
        The method to report, and all that were tried. Each has a ``name``; a ``p0`` (eggs/m²/day)
        and a ``biomass_t``, as (estimate, low, high) of a 95% interval; a ``z``; and its
        ``warnings``, or its ``failure``.
    production, biomass
        The headline's fit, and its biomass in tonnes with the variance budget. The biomass is None
        for eggs alone.
    influence
        From :func:`~anchovy.eggs.influential_tows`.
    series, survey
        With ``by``: every survey's fit, and the name of the last, which the rest describes.
    warnings
        Every doubt about the input and the headline.
    """

    headline: Method
    methods: tuple[Method, ...]
    production: EggProduction
    biomass: ProductEstimate | None
    factors: Factors | None
    eggs: EggSamples
    adults: AdultSamples | None
    influence: pd.DataFrame
    series: EggSeries | None
    survey: Any
    posterior: "Posterior | None"
    series_posteriors: "dict[Any, Posterior] | None"
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    read: tuple[dict[str, Any], ...]
    seed: int
    command: str

    def to_html(self, path: str | os.PathLike | None = None, title: str | None = None) -> str:
        """The report, as one page that needs no other file. It is also saved, given a ``path``."""
        from anchovy.report.page import render  # Matplotlib is slow to import

        page = render(self, title)
        if path is not None:
            try:
                Path(path).write_text(page, encoding="utf-8", errors="replace")
            except OSError as error:
                raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        return page

    def _repr_markdown_(self) -> str:
        header = ["Method", "P₀ (eggs/m²/day)", "Z (per day)", "Biomass (t)"]
        rows = [
            (
                f"**{x.name}**" if x is self.headline else x.name + " (!)" * bool(x.warnings),
                spelt(x.p0) or "failed",
                x.z.value if x.z else "",
                spelt(x.biomass_t),
            )
            for x in self.methods
        ]
        key = "Brackets hold 95% intervals. The headline is bold, and (!) marks a warning."
        width = 3 if self.biomass is None else 4
        return markdown_table(header[:width], [x[:width] for x in rows], [key, *self.warnings])


def spelt(interval: Interval | None) -> str:
    return "" if interval is None else "{} ({} to {})".format(*map(number, interval))


def analyse_survey(
    eggs: Table,
    adults: Table | None = None,
    *,
    summary: Summary | str | os.PathLike | None = None,
    area_m2: float | None = None,
    model: EggModel | None = None,
    variance: EggVariance | None = None,
    z_per_day: Estimate | float | None = None,
    stratum_variance: StratumVariance = "textbook",
    by: str | None = None,
    pool_z: bool = False,
    adjust_day0: bool = False,
    fecundity: Fecundity = "line",
    follicle_days: float | None = None,
    bayes: bool = False,
    draws: int = 2000,
    replicates: int = 1000,
    seed: int = 0,
    **egg_options: Any,
) -> SurveyAnalysis:
    """Analyse a survey by every method, as ``anchovy report`` does.

    Parameters
    ----------
    eggs, adults, summary
        Tables, or the paths of files in the templates' layout. Eggs alone are enough for P₀ and Z.
    area_m2
        The whole survey's area, unless a boundary, the strata or the summary give it.
    model, variance
        The headline, if it is not to be the density fit with a clustered variance.
    by, pool_z
        As in :func:`~anchovy.eggs.egg_series`. The details, and any biomass, are those of the
        table's last survey.
    bayes, draws
        Also fit the Bayesian model, with this many draws in each of four chains.
    egg_options
        The options of :func:`~anchovy.eggs.prepare_eggs`; ``development`` may be a path. The other
        arguments are those of ``egg_production``, ``prepare_adults`` and ``adult_parameters``.
    """
    given = {name: x for name, x in locals().items() if name not in ("eggs", "adults")}
    command = _call(eggs, adults, given)
    if pool_z and by is None:
        raise InputError("pool_z needs by")
    resampling.check_replicates(replicates)
    chosen = checked_method([], model or "density", variance or "cluster")
    fit: dict[str, Any] = {
        "z_per_day": z_per_day,
        "stratum_variance": stratum_variance,
        "replicates": replicates,
        "seed": seed,
    }
    read: list[dict[str, Any]] = []

    with methods.collected() as messages:
        if isinstance(egg_options.get("development"), str | os.PathLike):
            egg_options["development"] = readers.read_development(egg_options["development"])
        options = readers.FileOptions(keep=[by] if by else [])
        rows, label = _table(eggs, "eggs", lambda path: readers.read_eggs(path, options), read)
        series = name = None
        with checks.labelled(label):
            if by is None:
                samples = prepare_eggs(rows, **egg_options)
            else:
                series = egg_series(
                    rows, by, chosen[0], chosen[1], pool_z=pool_z, **fit, **egg_options
                )
                name = list(series.fits)[-1]
                samples = series.samples[name]

        if isinstance(summary, str | os.PathLike):
            summary = readers.read_summary(Path(summary), partial=True)
        adult_samples = parameters = factors = None
        if adults is not None:
            fish, label = _table(adults, "adults", readers.read_adults, read)
            with checks.labelled(label):
                adult_samples = prepare_adults(
                    fish, fecundity=fecundity, follicle_days=follicle_days, partial=bool(summary)
                )
                parameters = adult_parameters(adult_samples, adjust_day0=adjust_day0)
        if adults is not None or summary is not None:
            # Each method puts its own P₀ in place of this one.
            area_m2 = survey_area_m2(samples, area_m2)
            factors = gather_factors(Estimate(1), parameters, area_m2, summary)
            factors.biomass()

        survey = methods.Survey(samples, adult_samples, adjust_day0, fit)
        tried = methods.classical(survey, factors, list(dict.fromkeys([chosen, *methods.CHOICES])))
        if series is not None and pool_z:
            pooled = f"{methods.name_of(chosen)}, pooled Z"
            tried.insert(0, methods.by_delta(pooled, series.fits[name], factors))
        headline = next((method for method in tried if method.fit), None)
        if headline is None or headline.fit is None:
            raise FitError(f"no method could fit the eggs: {tried[0].failure}")
        if headline is not tried[0]:
            checks.warn(f"the headline is a fallback, because {tried[0].name} failed")
        for message in headline.warnings:
            checks.warn(message)
        with methods.collected():
            z_fixed = pool_z or z_per_day is not None
            influence = influential_tows(samples, headline.fit, z_fixed=z_fixed)
            factors = None if factors is None else factors.with_p0(headline.fit.p0)
            biomass = None if factors is None else factors.biomass()

        posterior = each = None
        if bayes:
            try:
                posterior, each = _posteriors(survey, factors, series, pool_z, draws)
                tried.append(_as_method(posterior))
            except AnchovyError as error:
                tried.append(Method("Posterior", failure=str(error)))

    for message in messages:
        checks.warn(message)
    notes = [x for part in (samples, adult_samples, factors) if part for x in part.notes]
    return SurveyAnalysis(
        headline=headline,
        methods=tuple(tried),
        production=headline.fit,
        biomass=biomass,
        factors=factors,
        eggs=samples,
        adults=adult_samples,
        influence=influence,
        series=series,
        survey=name,
        posterior=posterior,
        series_posteriors=each,
        warnings=tuple(messages),
        notes=tuple(notes),
        read=tuple(read),
        seed=seed,
        command=command,
    )


def _table(
    table: Table, kind: str, reader: Callable[[Any], pd.DataFrame], read: list[dict[str, Any]]
) -> tuple[pd.DataFrame, str]:
    """The table, and what to call it. Its record is added to ``read``."""
    frame = reader(table) if isinstance(table, str | os.PathLike) else table
    if record := getattr(frame, "attrs", {}).get("read"):
        read.append(record)
    return frame, record["file"] if record else kind


def _posteriors(
    survey: methods.Survey,
    factors: Factors | None,
    series: EggSeries | None,
    pool_z: bool,
    draws: int,
) -> "tuple[Posterior, dict[Any, Posterior] | None]":
    from anchovy.bayes import surveys

    seed, z = survey.fit["seed"], survey.fit["z_per_day"]
    if z is not None and not (isinstance(z, Estimate) and z.value > 0 and z.variance > 0):
        raise InputError(
            "a supplied Z becomes the prior of Z, so it needs to be above 0, with an error"
        )
    each = None
    if series is None:
        eggs = surveys.egg_posterior(survey.eggs, seed, draws, z)
    else:
        fitted = {name: series.samples[name] for name in series.fits}
        each = surveys.series_posteriors(fitted, seed, draws, z, pool_z=pool_z)
        eggs = list(each.values())[-1]
    if factors is None:
        return eggs, each
    return surveys.survey_posterior(
        eggs, survey.adults, factors, seed, draws, adjust_day0=survey.adjust_day0
    ), each


def _as_method(posterior: "Posterior") -> Method:
    def interval(name: str) -> Interval | None:
        if name not in posterior.draws:
            return None
        return (float(np.median(posterior[name])), *posterior.interval(name))

    z = Estimate(np.median(posterior["z"]), posterior["z"].var())
    return Method(
        "Posterior", None, interval("p0"), z, interval("biomass_t"), "", tuple(posterior.problems)
    )


def _call(eggs: Table, adults: Table | None, given: dict[str, Any]) -> str:
    """The call, with its files by name and its other tables by role."""
    defaults = analyse_survey.__kwdefaults__ or {}
    options = {"eggs": eggs, "adults": adults} | given.pop("egg_options") | given

    def shown(name: str, value: object) -> str:
        if isinstance(value, str | os.PathLike):
            return repr(str(value))
        return repr(value) if isinstance(value, int | float | dict | Estimate) else name

    parts = [
        f"{name}={shown(name, value)}"
        for name, value in options.items()
        if value is not None and shown(name, value) != repr(defaults.get(name))
    ]
    return f"anchovy.analyse_survey({', '.join(parts)}).to_html(path)"
