"""Estimate the adults' weight, sex ratio, batch fecundity and spawning fraction."""

import argparse
from dataclasses import asdict

from anchovy.analysis import Analysis
from anchovy.cli import _config, _inputs, _options, _series
from anchovy.cli._result import Result
from anchovy.errors import InputError

_LACKING = {
    "weight": "no weighed mature female",
    "sex_ratio": "no sexed random sample with males",
    "fecundity": "no batch_fecundity",
    "spawning_fraction": "no reading of the ovaries",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(**_options.defaults(_options.add_report_options))
    parser.add_argument("adults", nargs="?", metavar="FILE", help="a row for each fish or trawl")
    _config.add_option(parser)
    _options.add_adult_options(parser)
    _options.add_by_option(parser.add_argument)
    _options.add_code_options(parser)
    _options.add_file_options(parser)
    _options.add_json_option(parser)


def run(arguments: argparse.Namespace) -> str:
    if arguments.adults is None:
        raise InputError("name the file of adults")
    arguments.adults_sheet = arguments.adults_sheet or arguments.sheet
    analysis = _inputs.analysed(arguments)
    if analysis.each is None:
        return _result(analysis).render(arguments.json, analysis.read)
    results = {name: _result(one) for name, one in analysis.each.items()}
    return _series.render(results, analysis, list(_LACKING), arguments.json)


def add_adults(result: Result, analysis: Analysis) -> None:
    """Say what the adults were taken to be."""
    samples = analysis.adults
    assert samples is not None
    result.details["trawls"] = len(samples.trawls)
    fish = f"{samples.fish} fish from " if samples.fish else "the means of "
    result.remarks.append(f"Adults: {fish}{len(samples.trawls)} trawls.")
    if (line := samples.fecundity_line) is not None and samples.fecundity_power is None:
        result.details["fecundity_line"] = asdict(line)
        result.remarks.append(f"A batch is {line.in_words()}.")
    if samples.fish and "spawning_fraction" in samples.factors:
        result.details["follicle_days"] = days = samples.follicle_days
        counted, read = (int(samples.trawls[name].sum()) for name in ("day1", "read"))
        result.remarks.append(
            f"Of {read} ovaries read, {counted} had the counted follicles. S is divided by the "
            f"{days:g} day{'s' * (days != 1)} that those stand for."
        )


def _result(analysis: Analysis) -> Result:
    found = {name: getattr(analysis.parameters, name) for name in _LACKING}
    assert analysis.parameters is not None
    result = Result({name: x for name, x in found.items() if x}, notes=list(analysis.notes))
    add_adults(result, analysis)
    result.remarks += [f"No {x}: there is {_LACKING[x]}." for x in found if found[x] is None]
    covariances = analysis.parameters.covariances
    result.details["covariances"] = {" × ".join(pair): x for pair, x in covariances.items()}
    return result
