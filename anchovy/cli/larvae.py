"""Fit the Pareto mortality curve to larval production at age."""

import argparse
from typing import get_args

from anchovy import readers
from anchovy.cli import _inputs, _options
from anchovy.cli._result import Result
from anchovy.larvae import ParetoMethod, fit_pareto


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="columns age_days, production")
    parser.add_argument(
        "--hatch-age",
        type=_options.positive_number,
        required=True,
        metavar="DAYS",
        help="age at hatching; all ages count from fertilisation",
    )
    parser.add_argument(
        "--fit",
        choices=get_args(ParetoMethod),
        default="nls",
        help="least squares on production (nls, the default) or on its logarithm (log); "
        "--bayes puts its errors on the same scale",
    )
    _options.add_file_options(parser)
    _options.add_bayes_options(parser)
    _options.add_json_option(parser)


def run(arguments: argparse.Namespace) -> str:
    files = _inputs.Files(arguments, {"larvae": readers.LARVAE})
    rows = files.noted(readers.read_larvae(arguments.file, files.options("larvae")))
    with readers.naming(arguments.file):
        fit = fit_pareto(rows.age_days, rows.production, arguments.hatch_age, arguments.fit)
    result = Result(
        {"p_h": fit.p_h, "beta": fit.beta},
        {"fit": fit.method, "rows_fitted": len(rows)},
        [f"Larvae: {fit.method} fit to {len(rows)} rows, hatching at {fit.hatch_age_days:g} days."],
    )
    if arguments.bayes:
        from anchovy.bayes import Sampler, production_model

        model = production_model(
            rows.age_days,
            rows.production,
            arguments.hatch_age,
            error="normal" if arguments.fit == "nls" else "lognormal",
        )
        result.posterior = Sampler(model).sample(arguments.seed, draws=arguments.draws)
    return result.render(arguments.json, files.read)
