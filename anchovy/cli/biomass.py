"""Estimate spawning biomass from a survey's eggs and adults, or from a table of estimates."""

import argparse
from dataclasses import replace

from anchovy import readers
from anchovy.adults import adult_parameters, prepare_adults
from anchovy.biomass import spawning_biomass
from anchovy.cli import _options, eggs
from anchovy.cli._report import Report
from anchovy.errors import InputError
from anchovy.formatting import number
from anchovy.stats import Estimate, ProductEstimate
from anchovy.survey import bootstrap_survey, survey_biomass
from anchovy.units import M2_PER_KM2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--summary", metavar="FILE", help="columns parameter, estimate, variance")
    _add_survey_arguments(parser)
    _options.add_file_options(parser)
    _options.add_bayes_options(parser)


def _add_survey_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a survey's own rows, in place of --summary").add_argument
    add("--eggs", metavar="FILE", help="as for the eggs command")
    add("--adults", metavar="FILE", help="one row for each fish")
    add("--area-km2", type=_options.positive_number, metavar="N", help="with stratum 0 included")
    add("--adjust-day0", action="store_true", help="correct for oversampled day-0 females")
    add(
        "--code",
        action="append",
        default=[],
        metavar="NAME:YOURS=OURS",
        help="translate a code in the adults' file, such as sex:2=female",
    )
    add("--adults-sheet", metavar="SHEET", help="as --sheet, for the adults' file")
    _options.add_egg_options(parser)


def run(arguments: argparse.Namespace) -> str:
    if arguments.summary is None:
        if None in (arguments.eggs, arguments.adults, arguments.area_km2):
            raise InputError("give --summary FILE, or all of --eggs, --adults and --area-km2")
        return _from_survey(arguments).render(arguments.json)
    survey_parser = argparse.ArgumentParser()
    _add_survey_arguments(survey_parser)
    for name, default in vars(survey_parser.parse_args([])).items():
        if getattr(arguments, name) != default:
            raise InputError(f"--{name.replace('_', '-')} cannot be used with --summary")
    return _from_summary(arguments).render(arguments.json)


def _from_summary(arguments: argparse.Namespace) -> Report:
    columns = _options.file_columns(arguments, readers.SUMMARY.names)
    values, covariances = readers.read_summary(
        arguments.summary, _options.file_options(arguments, columns)
    )
    estimates = {name: Estimate(*pair) for name, pair in values.items()}
    report = Report(dict(estimates))
    with readers.naming(arguments.summary):
        _add_delta(report, spawning_biomass(**estimates, covariances=covariances))
        if arguments.bayes:
            from anchovy.bayes import Sampler, summary_model

            sampler = Sampler(summary_model(estimates, covariances))
            report.posterior = sampler.sample(arguments.seed, draws=arguments.draws)
    return report


def _from_survey(arguments: argparse.Namespace) -> Report:
    egg_options, adult_options = _survey_file_options(arguments)
    area_m2, adjust_day0 = arguments.area_km2 * M2_PER_KM2, arguments.adjust_day0
    egg_samples, production, report = eggs.fit(arguments, egg_options)
    fish = readers.read_adults(arguments.adults, adult_options)
    with readers.naming(arguments.adults):
        adult_samples = prepare_adults(fish)
        adults = adult_parameters(adult_samples, adjust_day0=adjust_day0)
    report.estimates["area"] = Estimate(area_m2)
    report.estimates |= {
        name: value for name, value in vars(adults).items() if name != "covariances"
    }
    report.remarks.append(f"Adults: {len(fish)} fish from {len(adult_samples.trawls)} trawls.")
    report.notes += adult_samples.notes

    biomass = survey_biomass(production, adults, area_m2)
    if arguments.variance == "bootstrap":
        draws = bootstrap_survey(
            egg_samples,
            adult_samples,
            area_m2,
            arguments.model,
            z_per_day=_options.supplied_z(arguments),
            adjust_day0=adjust_day0,
            replicates=arguments.replicates,
            seed=arguments.seed,
        ).biomass_t
        report.estimates["biomass_t"] = Estimate(biomass.value, draws.var())
        _add_interval(report, tuple(draws.quantile([0.025, 0.975])), "bootstrap percentile")
        _add_budget(report, biomass)
    else:
        _add_delta(report, biomass)

    if arguments.bayes:
        from anchovy.bayes import Sampler, adult_model, posterior_biomass

        sampler = Sampler(adult_model(adult_samples, adjust_day0=adjust_day0))
        adult_posterior = sampler.sample(arguments.seed + 1, draws=arguments.draws)
        egg_posterior = eggs.posterior(arguments, egg_samples)
        report.posterior = posterior_biomass(egg_posterior, adult_posterior, area_m2)
    return report


def _survey_file_options(
    arguments: argparse.Namespace,
) -> tuple[readers.FileOptions, readers.FileOptions]:
    columns = _options.file_columns(arguments, readers.EGGS.names + readers.ADULTS.names)
    for_eggs = {name: columns.pop(name) for name in readers.EGGS.names if name in columns}
    codes: dict[str, dict[str, str]] = {}
    for translation in arguments.code:
        name, colon, rest = translation.partition(":")
        yours, equals, ours = rest.rpartition("=")
        if not (colon and equals):
            raise InputError(
                f"--code takes NAME:YOURS=OURS, such as sex:2=female; got {translation!r}"
            )
        codes.setdefault(name, {})[yours] = ours
    options = _options.file_options(arguments, for_eggs)
    return options, replace(options, columns=columns, codes=codes, sheet=arguments.adults_sheet)


def _add_delta(report: Report, biomass: ProductEstimate) -> None:
    report.estimates["biomass_t"] = biomass
    _add_interval(report, biomass.lognormal_interval(), "log-normal")
    _add_budget(report, biomass)


def _add_interval(report: Report, interval_t: tuple[float, ...], method: str) -> None:
    report.details |= {"interval_t": list(interval_t), "interval_method": method}
    report.remarks.append(
        f"Biomass, 95% {method} interval: {' to '.join(map(number, interval_t))} t."
    )


def _add_budget(report: Report, biomass: ProductEstimate) -> None:
    report.details["cv_squared_budget"] = dict(biomass.budget)
    if biomass.variance:
        listed = ", ".join(f"{name} {share:.1%}" for name, share in biomass.shares.items())
        report.remarks.append(f"Delta-method variance: {listed}.")
