"""Estimate daily egg production and egg mortality from aged egg counts."""

import argparse
import math
from typing import TYPE_CHECKING

from anchovy import readers
from anchovy.cli import _options
from anchovy.cli._report import Report
from anchovy.eggs import EggProduction, EggSamples, egg_production, prepare_eggs
from anchovy.errors import InputError

if TYPE_CHECKING:
    from anchovy.bayes import Posterior


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "eggs",
        metavar="FILE",
        help="columns station, age_days, eggs, sampled_area_m2; optional weight, stratum",
    )
    _options.add_egg_options(parser)
    _options.add_file_options(parser)
    _options.add_bayes_options(parser)


def run(arguments: argparse.Namespace) -> str:
    columns = _options.file_columns(arguments, readers.EGGS.names)
    samples, _, report = fit(arguments, _options.file_options(arguments, columns))
    if arguments.bayes:
        report.posterior = posterior(arguments, samples)
    return report.render(arguments.json)


def fit(
    arguments: argparse.Namespace, options: readers.FileOptions
) -> tuple[EggSamples, EggProduction, Report]:
    z = _options.supplied_z(arguments)
    rows = readers.read_eggs(arguments.eggs, options)
    settings = {"min_age_days": arguments.min_age, "max_age_days": arguments.max_age}
    with readers.naming(arguments.eggs):
        if arguments.spawning_hour is not None:
            if "age_days" in rows:
                raise InputError("column age_days gives the ages, so --spawning-hour has no use")
            settings["spawning_hour"] = arguments.spawning_hour
        samples = prepare_eggs(rows, **settings)
        result = egg_production(
            samples,
            arguments.model,
            arguments.variance,
            z_per_day=z,
            stratum_variance=arguments.stratum_variance,
            replicates=arguments.replicates,
            seed=arguments.seed,
        )
    return samples, result, _report(samples, result)


def _report(samples: EggSamples, result: EggProduction) -> Report:
    stations, rows = samples.in_stratum1.size, samples.eggs.size
    report = Report(
        {"p0": result.p0, "z": result.z},
        {
            "model": result.model,
            "variance": result.variance,
            "stations": stations,
            "rows_fitted": rows,
        },
        [f"Eggs: {result.model} fit, {result.variance} variance; {rows} rows, {stations} tows."],
    )
    if not samples.in_stratum1.all():
        report.estimates["stratum1_p0"] = result.stratum1_p0
        report.details["area_fraction"] = samples.area_fraction
        report.remarks.append(
            f"p0 is for the whole survey; stratum 1 is {samples.area_fraction:.1%} of it."
        )
    if samples.rows_outside_window:
        report.notes.append(f"rows outside the age window: {samples.rows_outside_window}")
    if result.variance == "model" and rows > samples.in_stratum1.sum():
        report.remarks.append(
            "This takes a station's rows as independent; --variance cluster does not."
        )
    return report


def posterior(arguments: argparse.Namespace, samples: EggSamples) -> "Posterior":
    from anchovy.bayes import Sampler, egg_model, with_priors

    z = _options.supplied_z(arguments)
    prior = with_priors(z=(z.value, math.sqrt(math.log1p(z.cv**2)))) if z else None
    return Sampler(egg_model(samples)).sample(arguments.seed, prior, draws=arguments.draws)
