"""Estimate daily egg production and egg mortality from aged or staged egg counts."""

import argparse
import json
from typing import Any

import pandas as pd

from anchovy.analysis import Analysis
from anchovy.cli import _inputs, _options
from anchovy.cli._result import Result, posterior_rows, reading_lines
from anchovy.eggs import EggProduction, EggSamples, EggSeries
from anchovy.formatting import number, spelt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(**_options.defaults(_options.add_survey_options))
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
    analysis = _inputs.analysed(arguments)
    if analysis.series is None:
        assert analysis.eggs is not None and analysis.production is not None
        result = egg_result(analysis.eggs, analysis.production)
        result.posterior = analysis.posterior
        return result.render(arguments.json, analysis.read)
    if arguments.json:
        return _series_json(analysis.series, analysis)
    return _series_table(analysis.series, analysis, arguments.pool_z)


def egg_result(samples: EggSamples, fit: EggProduction) -> Result:
    stations, rows = samples.in_stratum1.size, samples.eggs.size
    result = Result(
        {"p0": fit.p0, "z": fit.z},
        {"model": fit.model, "variance": fit.variance, "stations": stations, "rows_fitted": rows},
        [f"Eggs: {fit.model} fit, {fit.variance} variance; {rows} rows, {stations} tows."],
        list(samples.notes),
    )
    _add_intervals(result, fit)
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
            "This takes a station's rows as independent; --variance jackknife does not."
        )
    return result


def _add_intervals(result: Result, fit: EggProduction) -> None:
    result.details |= {"p0_interval": list(fit.p0_interval), "z_interval": list(fit.z_interval)}
    of_z = f"; z {_limits(fit.z_interval)}" if fit.z.variance else ""
    result.remarks.append(f"95% intervals: p0 {_limits(fit.p0_interval)}{of_z}.")
    if fit.development_response is not None:
        result.details["p0_development_cv"] = cv = abs(fit.development_response[0])
        result.remarks.append(
            f"These include the development table's error, which is {cv:.1%} of p0."
        )


def _limits(interval: tuple[float, float]) -> str:
    return " to ".join(map(number, interval))


def _series_json(series: EggSeries, analysis: Analysis) -> str:
    def fields(name: Any) -> dict[str, Any]:
        if name in series.failed:
            return {"error": series.failed[name]}
        result = egg_result(series.samples[name], series.fits[name])
        result.posterior = (analysis.series_posteriors or {}).get(name)
        return result.fields(analysis.read)

    items = [{series.by: name} | fields(name) for name in series.names]
    return json.dumps(items, indent=2, allow_nan=False)


def _series_table(series: EggSeries, analysis: Analysis, pool_z: bool) -> str:
    table, shared = series.to_frame(), []
    table.insert(3, "p0 (95%)", [_limits(fit.p0_interval) for fit in series.fits.values()])
    if posteriors := analysis.series_posteriors:
        rows_of = [posterior_rows(posterior, ["p0", "z"]) for posterior in posteriors.values()]
        for x in ("p0", "z"):
            table[f"posterior {x} (95%)"] = [_spelt(row[x]) for row in rows_of]
        shared = [
            f"Posterior {x}: {_spelt(row)}" for x, row in rows_of[0].items() if x not in table
        ]
    first = next(iter(series.fits.values()))
    variances = " or ".join(dict.fromkeys(fit.variance for fit in series.fits.values()))
    pooled = ", one Z for all" if pool_z else ""
    notes = pd.DataFrame(
        [note.rpartition(": ")[::2] for x in series.samples.values() for note in x.notes],
        columns=["cause", "count"],
    )
    totals = notes.astype({"count": int}).groupby("cause", sort=False)["count"].sum()
    return "\n".join(
        [
            table.reset_index().to_string(index=False, float_format=number),
            "",
            f"Eggs: {first.model} fit, {variances} variance{pooled}. "
            "p0 is in eggs/m²/day, and z is per day.",
            *shared,
            *(f"{series.by} {name} has no fit: {cause}" for name, cause in series.failed.items()),
            *(f"Note - {cause}: {count}" for cause, count in totals.items()),
            *reading_lines(analysis.read),
        ]
    )


def _spelt(row: dict[str, Any]) -> str:
    return spelt((row["median"], *row["interval"]))
