"""Analyse a survey by every method, and write one page that can go to a working group."""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

from anchovy.cli import _inputs, _options
from anchovy.errors import AnchovyWarning, InputError
from anchovy.report import analyse_survey
from anchovy.report.analysis import spelt
from anchovy.report.methods import collected
from anchovy.units import M2_PER_KM2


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

    files, settings = _inputs.survey_files(arguments), _inputs.fit_settings(arguments)
    messages: list[str] = []
    try:
        with collected() as messages:
            eggs, options = files.eggs()
            analysis = analyse_survey(
                eggs,
                None if arguments.adults is None else files.adults(),
                summary=files.summary(),
                area_m2=arguments.area_km2 and arguments.area_km2 * M2_PER_KM2,
                by=arguments.by,
                pool_z=arguments.pool_z,
                adjust_day0=arguments.adjust_day0,
                fecundity=arguments.fecundity,
                follicle_days=arguments.follicle_days,
                bayes=arguments.bayes,
                draws=arguments.draws,
                **settings,
                **options,
            )
    finally:
        for message in messages:
            warnings.warn(message, AnchovyWarning, stacklevel=1)
    whole = replace(
        analysis, warnings=tuple(messages), read=tuple(files.read), command=arguments.command
    )
    whole.to_html(out, arguments.title)

    headline = analysis.headline
    lines = [f"{headline.name}, with 95% intervals:", f"  p0 {spelt(headline.p0)} eggs/m²/day"]
    if headline.biomass_t:
        lines.append(f"  biomass {spelt(headline.biomass_t)} t")
    return "\n".join([*lines, f"Wrote {out}"])
