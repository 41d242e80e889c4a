"""Every method on one survey, each with its own warnings or its cause of failure."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from tqdm import tqdm

from anchovy._progress import show_progress
from anchovy.adults import AdultSamples
from anchovy.eggs import (
    EggModel,
    EggProduction,
    EggSamples,
    EggVariance,
    bootstrap_eggs,
    egg_production,
)
from anchovy.errors import AnchovyError, AnchovyWarning
from anchovy.stats import Estimate
from anchovy.survey import Factors, bootstrap_survey

Choice = tuple[EggModel, EggVariance]
#: An estimate, and the limits of its 95% interval.
Interval = tuple[float, float, float]

#: In order of preference: the first that works is the headline, unless the user chooses.
CHOICES: list[Choice] = [
    ("density", "cluster"),
    ("density", "bootstrap"),
    ("negbin", "cluster"),
    ("quasipoisson", "cluster"),
    ("nls", "cluster"),
    ("nls", "model"),
]
_MODELS = {
    "density": "Density fit",
    "negbin": "Negative binomial",
    "quasipoisson": "Quasi-Poisson",
    "nls": "Least squares",
}
_VARIANCES = {"cluster": "clustered", "bootstrap": "bootstrap", "model": "model variance"}


@dataclass(frozen=True)
class Method:
    """One method's result. It has either a ``p0`` in eggs/m²/day, or a ``failure``."""

    name: str
    fit: EggProduction | None = None
    p0: Interval | None = None
    z: Estimate | None = None
    biomass_t: Interval | None = None
    failure: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Survey:
    """What every method is given. ``fit`` holds the options of ``egg_production``."""

    eggs: EggSamples
    adults: AdultSamples | None
    adjust_day0: bool
    fit: dict[str, Any]


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the package's warnings, each once, in place of showing them."""
    messages: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", AnchovyWarning)
        show = warnings.showwarning

        def keep(
            message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any
        ) -> None:
            if not issubclass(category, AnchovyWarning):
                show(message, category, *args, **kwargs)
            elif not any(text.endswith(str(message)) for text in messages):
                messages.append(str(message))

        warnings.showwarning = keep
        yield messages


def name_of(choice: Choice) -> str:
    return f"{_MODELS[choice[0]]}, {_VARIANCES[choice[1]]}"


def classical(survey: Survey, factors: Factors | None, choices: list[Choice]) -> list[Method]:
    """``factors`` gives all but P₀, where there is a biomass to estimate."""
    methods = []
    for choice in tqdm(choices, "Methods", leave=False, delay=1, disable=not show_progress()):
        with collected() as messages:
            try:
                method = _one(survey, factors, choice)
            except AnchovyError as error:
                method = Method(name_of(choice), failure=str(error))
        methods.append(replace(method, warnings=tuple(messages)))
    return methods


def by_delta(name: str, fit: EggProduction, factors: Factors | None) -> Method:
    biomass_t = None
    if factors is not None:
        with collected():  # the factors have been checked already
            biomass = factors.with_p0(fit.p0).biomass()
        biomass_t = (biomass.value, *biomass.lognormal_interval())
    return Method(name, fit, (fit.p0.value, *fit.p0.lognormal_interval()), fit.z, biomass_t)


def _one(survey: Survey, factors: Factors | None, choice: Choice) -> Method:
    model, variance = choice
    if variance != "bootstrap":
        fit = egg_production(survey.eggs, model, variance, **survey.fit)
        return by_delta(name_of(choice), fit, factors)
    point = by_delta(
        name_of(choice), egg_production(survey.eggs, model, "cluster", **survey.fit), factors
    )
    options = {name: survey.fit[name] for name in ("z_per_day", "replicates", "seed")}
    if factors is None:
        draws = bootstrap_eggs(survey.eggs, model, **options)
    else:
        summary = factors.estimates, factors.covariances
        draws = bootstrap_survey(
            survey.eggs,
            survey.adults,
            None,
            model,
            adjust_day0=survey.adjust_day0,
            summary=summary,
            **options,
        )

    def percentiles(interval: Interval | None, name: str) -> Interval | None:
        if interval is None:
            return None
        return interval[0], draws[name].quantile(0.025), draws[name].quantile(0.975)

    return replace(
        point,
        p0=percentiles(point.p0, "p0"),
        z=point.z and Estimate(point.z.value, draws.z.var()),
        biomass_t=percentiles(point.biomass_t, "biomass_t"),
    )
