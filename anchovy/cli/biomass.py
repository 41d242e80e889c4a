"""Estimate spawning biomass from a survey's eggs and adults, from a table of estimates, or both."""

import argparse
from contextlib import nullcontext

from anchovy import readers
from anchovy.adults import adult_parameters, prepare_adults
from anchovy.cli import _inputs, _options, eggs
from anchovy.cli._result import Result
from anchovy.errors import InputError
from anchovy.formatting import number
from anchovy.stats import Estimate
from anchovy.survey import bootstrap_survey, gather_factors, survey_area_m2
from anchovy.units import M2_PER_KM2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_survey_options(parser)
    _options.add_egg_options(parser)
    _options.add_file_options(parser)
    _options.add_bayes_options(parser)
    _options.add_json_option(parser)


def run(arguments: argparse.Namespace) -> str:
    has_area = arguments.area_km2 or arguments.stratum_area or arguments.boundary
    if arguments.summary is None and not (arguments.eggs and arguments.adults and has_area):
        raise InputError(
            "give all of --eggs, --adults and --area-km2; or --summary FILE for what they lack"
        )
    files, settings = _inputs.survey_files(arguments), _inputs.fit_settings(arguments)
    result = Result({})
    egg_samples = production = adult_samples = adults = None
    if arguments.eggs is not None:
        egg_samples, production, result = eggs.fit(arguments, files)
    if arguments.adults is not None:
        rows = files.adults()
        with readers.naming(arguments.adults):
            adult_samples = prepare_adults(
                rows,
                fecundity=arguments.fecundity,
                follicle_days=arguments.follicle_days,
                partial=arguments.summary is not None,
            )
            adults = adult_parameters(adult_samples, adjust_day0=arguments.adjust_day0)
        fish = f"{len(rows)} fish from " if "sex" in rows else "the means of "
        result.remarks.append(f"Adults: {fish}{len(adult_samples.trawls)} trawls.")
        result.notes += adult_samples.notes

    summary = files.summary()
    area_m2 = survey_area_m2(egg_samples, arguments.area_km2 and arguments.area_km2 * M2_PER_KM2)
    with readers.naming(arguments.summary) if summary else nullcontext():
        factors = gather_factors(production, adults, area_m2, summary)
        biomass = factors.biomass()
    result.estimates |= factors.estimates | {"biomass_t": biomass}
    result.notes += factors.notes

    interval_t, method = biomass.lognormal_interval(), "log-normal"
    if production is not None and production.variance == "bootstrap":
        draws = bootstrap_survey(
            egg_samples,
            adult_samples,
            area_m2,
            production.model,
            z_per_day=settings["z_per_day"],
            adjust_day0=arguments.adjust_day0,
            replicates=arguments.replicates,
            seed=arguments.seed,
            summary=summary,
        ).biomass_t
        result.estimates["biomass_t"] = Estimate(biomass.value, draws.var())
        interval_t, method = tuple(draws.quantile([0.025, 0.975])), "bootstrap percentile"
    result.details |= {
        "interval_t": list(interval_t),
        "interval_method": method,
        "cv_squared_budget": dict(biomass.budget),
    }
    result.remarks.append(
        f"Biomass, 95% {method} interval: {' to '.join(map(number, interval_t))} t."
    )
    if biomass.variance:
        listed = ", ".join(f"{name} {share:.1%}" for name, share in biomass.shares.items())
        result.remarks.append(f"Delta-method variance: {listed}.")

    if arguments.bayes:
        from anchovy.bayes.surveys import egg_posterior, survey_posterior

        effort = arguments.seed, arguments.draws
        z = settings["z_per_day"]
        tows = None if egg_samples is None else egg_posterior(egg_samples, *effort, z)
        result.posterior = survey_posterior(
            tows, adult_samples, factors, *effort, adjust_day0=arguments.adjust_day0
        )
    return result.render(arguments.json, files.read)
