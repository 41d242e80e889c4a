"""Estimate daily egg production and egg mortality from aged or staged egg counts."""

import argparse
import json
from typing import Any

import pandas as pd

from anchovy import readers
from anchovy.cli import _inputs, _options
from anchovy.cli._result import Result, posterior_rows, reading_lines
from anchovy.eggs import EggProduction, EggSamples, egg_production, egg_series, prepare_eggs
from anchovy.formatting import number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "eggs",
        metavar="FILE",
        help="columns station, age_days, eggs, sampled_area_m2; or staged counts, such as station, "
        "temperature_c, stage_1, stage_2, volume_m3, depth_m, fraction_sorted",
    )
    _options.add_egg_options(parser)
    _options.add_series_options(parser)
    _options.add_file_options(parser)
    _options.add_bayes_options(parser)
    _options.add_json_option(parser)


def run(arguments: argparse.Namespace) -> str:
    files = _inputs.Files(arguments, {"eggs": readers.EGGS})
    if arguments.by is not None:
        return _series(arguments, files)
    samples, _, result = fit(arguments, files)
    if arguments.bayes:
        from anchovy.bayes.surveys import egg_posterior

        z = _inputs.fit_settings(arguments)["z_per_day"]
        result.posterior = egg_posterior(samples, arguments.seed, arguments.draws, z)
    return result.render(arguments.json, files.read)


def fit(
    arguments: argparse.Namespace, files: _inputs.Files
) -> tuple[EggSamples, EggProduction, Result]:
    settings = _inputs.fit_settings(arguments)
    rows, options = files.eggs()
    with readers.naming(arguments.eggs):
        samples = prepare_eggs(rows, **options)
    with readers.naming(arguments.eggs, warnings_too=False):
        production = egg_production(samples, **settings)
    return samples, production, _result(samples, production)


def _result(samples: EggSamples, fit: EggProduction) -> Result:
    stations, rows = samples.in_stratum1.size, samples.eggs.size
    result = Result(
        {"p0": fit.p0, "z": fit.z},
        {"model": fit.model, "variance": fit.variance, "stations": stations, "rows_fitted": rows},
        [f"Eggs: {fit.model} fit, {fit.variance} variance; {rows} rows, {stations} tows."],
        list(samples.notes),
    )
    if samples.area_fraction < 1 - 1e-9:
        result.estimates["stratum1_p0"] = fit.stratum1_p0
        result.details["area_fraction"] = samples.area_fraction
        positive = "the strata with eggs are" if fit.strata else "stratum 1 is"
        result.remarks.append(
            f"p0 is for the whole survey; {positive} {samples.area_fraction:.1%} of it."
        )
    for (name, p0), share in zip(fit.strata.items(), samples.shares, strict=False):
        stratum = {"stratum": name, "p0": p0.value, "p0_se": p0.se, "area_fraction": share}
        result.details.setdefault("strata", []).append(stratum)
        result.remarks.append(
            f"Stratum {name}: p0 {number(p0.value)} ± {number(p0.se)}, on {share:.1%} of the area."
        )
    if fit.variance == "model" and rows > samples.in_stratum1.sum():
        result.remarks.append(
            "This takes a station's rows as independent; --variance cluster does not."
        )
    return result


def _series(arguments: argparse.Namespace, files: _inputs.Files) -> str:
    by, settings = arguments.by, _inputs.fit_settings(arguments)
    rows, options = files.eggs()
    with readers.naming(arguments.eggs):
        series = egg_series(rows, by, pool_z=arguments.pool_z, **settings, **options)
    results = {name: _result(series.samples[name], fit) for name, fit in series.fits.items()}
    if arguments.bayes:
        from anchovy.bayes.surveys import series_posteriors

        posteriors = series_posteriors(
            {name: series.samples[name] for name in results},
            arguments.seed,
            arguments.draws,
            settings["z_per_day"],
            pool_z=arguments.pool_z,
        )
        for name, result in results.items():
            result.posterior = posteriors[name]
    if arguments.json:
        items: list[dict[str, Any]] = [
            {by: name}
            | (
                results[name].fields(files.read)
                if name in results
                else {"error": series.failed[name]}
            )
            for name in series.names
        ]
        return json.dumps(items, indent=2, allow_nan=False)

    table, shared = series.to_frame(), []
    if arguments.bayes:
        rows_of = [posterior_rows(posteriors[name], ["p0", "z"]) for name in results]
        for x in ("p0", "z"):
            table[f"posterior {x} (95%)"] = [_spelt(row[x]) for row in rows_of]
        shared = [
            f"Posterior {x}: {_spelt(row)}" for x, row in rows_of[0].items() if x not in table
        ]
    first = next(iter(series.fits.values()))
    pooled = ", one Z for all" if arguments.pool_z else ""
    notes = pd.DataFrame(
        [note.rpartition(": ")[::2] for x in series.samples.values() for note in x.notes],
        columns=["cause", "count"],
    )
    totals = notes.astype({"count": int}).groupby("cause", sort=False)["count"].sum()
    return "\n".join(
        [
            table.reset_index().to_string(index=False, float_format=number),
            "",
            f"Eggs: {first.model} fit, {first.variance} variance{pooled}. "
            "p0 is in eggs/m²/day, and z is per day.",
            *shared,
            *(f"{by} {name} has no fit: {cause}" for name, cause in series.failed.items()),
            *(f"Note - {cause}: {count}" for cause, count in totals.items()),
            *reading_lines(files.read),
        ]
    )


def _spelt(row: dict[str, Any]) -> str:
    return "{} ({} to {})".format(*map(number, [row["median"], *row["interval"]]))
