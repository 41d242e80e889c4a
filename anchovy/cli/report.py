"""Analyse a survey by every method, and write one page that can go to a working group."""

import argparse
from dataclasses import replace
from pathlib import Path

from anchovy import checks
from anchovy.cli import _inputs, _options
from anchovy.errors import InputError
from anchovy.formatting import spelt
from anchovy.report import SurveyAnalysis


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the eggs, in place of --eggs")
    parser.add_argument("--out", required=True, metavar="FILE.html", help="the page to write")
    parser.add_argument("--title", help="the page's heading")
    _options.add_survey_options(parser)
    _options.add_egg_options(parser)
    _options.add_series_options(parser)
    _options.add_file_options(parser)
    _options.add_bayes_options(parser)


def run(arguments: argparse.Namespace) -> str:
    if (arguments.file is None) == (arguments.eggs is None):
        raise InputError("give the eggs once, as --eggs FILE")
    arguments.eggs = arguments.eggs or arguments.file
    out = Path(arguments.out)
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out must end in .html, so that no data file is overwritten; got {out}")
    if not out.parent.is_dir():
        raise InputError(f"{out}: cannot be written: there is no folder {out.parent}")

    with checks.replayed() as messages:  # the page lists the readers' warnings too
        analysis = _inputs.analysed(arguments, compare=True)
    analysis = replace(analysis, warnings=tuple(messages), command=arguments.command)
    SurveyAnalysis(**vars(analysis)).to_html(out, arguments.title)

    headline = analysis.headline
    survey = f"{arguments.by} {analysis.survey}: " if arguments.by else ""
    lines = [
        f"{survey}{headline.name}, with 95% intervals:",
        f"  p0 {spelt(headline.p0)} eggs/m²/day",
    ]
    if headline.biomass_t:
        lines.append(f"  biomass {spelt(headline.biomass_t)} t")
    return "\n".join([*lines, f"Wrote {out}"])
