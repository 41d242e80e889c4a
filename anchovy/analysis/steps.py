"""The steps of an analysis: check the tables, fit the eggs, join the adults, and then sample."""

from contextlib import nullcontext
from dataclasses import replace

from anchovy import checks
from anchovy.adults import AdultParameters, AdultSamples, adult_parameters, prepare_adults
from anchovy.analysis import methods
from anchovy.analysis.methods import Method, Survey
from anchovy.analysis.posteriors import with_posterior
from anchovy.analysis.request import AdultOptions, Request, Tables
from anchovy.analysis.result import Analysis
from anchovy.checks import egg_doubts
from anchovy.eggs import EggSamples, EggSeries, influential_tows, prepare_eggs
from anchovy.eggs.diagnostics import paired_ratio
from anchovy.eggs.series import fit_series, prepare_series
from anchovy.errors import FitError
from anchovy.stats import Estimate
from anchovy.survey import Factors, gather_factors, survey_area_m2

_DENSITY_AND_MEAN: list[methods.Choice] = [("density", "jackknife"), ("mean", "jackknife")]


def analyse(tables: Tables, request: Request) -> Analysis:
    """A survey's results. Its warnings are issued, and also kept in the result."""
    # Two rounds, so that a doubt about the input is heard before the long wait for a posterior.
    with checks.replayed() as messages:
        result = _classical(tables, request)
    if request.draws is not None:
        with checks.replayed() as later:
            result = with_posterior(result, request)
        messages += [message for message in later if message not in messages]
    return replace(result, warnings=tuple(messages))


def _classical(tables: Tables, request: Request) -> Analysis:
    eggs, series = _eggs(tables, request)
    adults, parameters = _adults(tables, request)
    factors = _factors(tables, eggs, parameters)
    if factors is not None and series is not None and series.names[-1] in series.failed:
        raise FitError(
            f"the biomass is for the last survey, {series.by} {series.names[-1]}, which has no fit"
        )
    if eggs is None:
        tried = [methods.by_delta("Summary", None, factors)]
    else:
        survey = Survey(eggs, adults, request.adults.adjust_day0, request.fit)
        with checks.labelled(tables.name("eggs"), warnings_too=False):
            tried = _methods(survey, factors, series, request)
    headline = _headline(tried)

    biomass = influence = None
    if factors is not None:
        factors = factors.with_p0(headline.fit.p0) if headline.fit else factors
        with checks.labelled(tables.summary_name) if tables.summary else nullcontext():
            biomass = factors.biomass()
    if request.compare and eggs is not None and headline.fit is not None:
        z_fixed = request.pool_z or request.fit.z_per_day is not None
        influence = influential_tows(eggs, headline.fit, z_fixed=z_fixed)
    return Analysis(
        headline=headline,
        methods=tuple(tried),
        production=headline.fit,
        biomass=biomass,
        factors=factors,
        eggs=eggs,
        adults=adults,
        influence=influence,
        series=series,
        survey=None if series is None else list(series.fits)[-1],
        notes=tuple(note for part in (eggs, adults, factors) if part for note in part.notes),
        read=tables.read,
        seed=request.fit.seed,
        request=request,
    )


def _eggs(tables: Tables, request: Request) -> tuple[EggSamples | None, EggSeries | None]:
    """The survey to describe. In a series that is the last, and all of them are fitted."""
    if tables.eggs is None:
        return None, None

    def asked(samples: EggSamples) -> EggSamples:
        # Only a plain table defaults to the paper's method.
        return replace(samples, plain=False) if request.compare else samples

    with checks.labelled(tables.name("eggs")):
        if request.by is None:
            return asked(prepare_eggs(tables.eggs, **vars(request.eggs))), None
        series = prepare_series(tables.eggs, request.by, **vars(request.eggs))
        series = replace(series, samples={name: asked(x) for name, x in series.samples.items()})
        series = fit_series(series, request.pool_z, **vars(request.fit))
    return series.samples[list(series.fits)[-1]], series


def _adults(tables: Tables, request: Request) -> tuple[AdultSamples | None, AdultParameters | None]:
    if tables.adults is None:
        if request.adults != AdultOptions():
            checks.warn("no adults were given, so their options have no effect")
        return None, None
    with checks.labelled(tables.name("adults")):
        samples = prepare_adults(
            tables.adults,
            fecundity=request.adults.fecundity,
            follicle_days=request.adults.follicle_days,
            partial=tables.summary is not None,
        )
        return samples, adult_parameters(samples, adjust_day0=request.adults.adjust_day0)


def _factors(
    tables: Tables, eggs: EggSamples | None, adults: AdultParameters | None
) -> Factors | None:
    """The factors of the biomass, if there is one. Each method puts in its own P₀."""
    if adults is None and tables.summary is None:
        return None
    area_m2 = survey_area_m2(eggs, tables.area_m2)
    with checks.labelled(tables.summary_name) if tables.summary else nullcontext():
        p0 = None if eggs is None else Estimate(1)
        factors = gather_factors(p0, adults, area_m2, tables.summary)
        factors.biomass()  # a fault here belongs to the input, and not to a method
    return factors


def _methods(
    survey: Survey, factors: Factors | None, series: EggSeries | None, request: Request
) -> list[Method]:
    """The method that was asked for, and then any others."""
    asked = methods.requested(survey)
    if series is not None:
        fit = list(series.fits.values())[-1]
        first = methods.from_series(survey, factors, fit, pooled=request.pool_z)
    elif request.compare and request.fit.model is request.fit.variance is None:
        # Only a default may give way to another method.
        first = methods.attempt(survey, factors, survey.fit)
    else:
        first = methods.estimate(survey, factors, survey.fit)
    if not request.compare:
        return [first]
    # A pooled fit is set beside the survey's own, by the same method.
    done = set() if request.pool_z else {first.name, methods.name_of(asked)}
    choices = [
        x for x in dict.fromkeys([asked, *methods.CHOICES]) if methods.name_of(x) not in done
    ]
    tried = [first, *methods.classical(survey, factors, choices)]
    _compare_with_the_mean(tried)
    for name in [] if series is None else list(series.fits)[:-1]:
        assert series is not None
        earlier = replace(survey, eggs=series.samples[name])
        with checks.labelled(f"{series.by} {name}"):
            _compare_with_the_mean(methods.classical(earlier, None, _DENSITY_AND_MEAN))
    return tried


def _compare_with_the_mean(tried: list[Method]) -> None:
    fits = {method.name: method.fit for method in tried}
    density, mean = (fits.get(methods.name_of(choice)) for choice in _DENSITY_AND_MEAN)
    if density and mean:
        ratio = paired_ratio(density, mean)
        egg_doubts.about_mean_of_tows(ratio.value, *ratio.lognormal_interval(0.99))


def _headline(tried: list[Method]) -> Method:
    headline = next((method for method in tried if not method.failure), None)
    if headline is None:
        raise FitError(f"no method could fit the eggs: {tried[0].failure}")
    if headline is not tried[0]:
        checks.warn(f"the headline is a fallback, because {tried[0].name} failed")
    for message in headline.warnings:
        checks.warn(message)
    return headline
