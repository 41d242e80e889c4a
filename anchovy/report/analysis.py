"""The analysis as a notebook asks for it: by keywords, and with a result that can show itself."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from anchovy import checks, readers
from anchovy._keywords import keywords_of, refuse_unknown
from anchovy.adults.samples import Fecundity
from anchovy.analysis import (
    AdultOptions,
    Analysis,
    EggOptions,
    FitOptions,
    Request,
    Tables,
    analyse,
)
from anchovy.eggs import EggModel, EggVariance, StratumVariance
from anchovy.errors import InputError
from anchovy.formatting import as_plain_text, markdown_table, spelt
from anchovy.readers._files import read_boundary
from anchovy.readers._summary import summary_values
from anchovy.stats import Estimate
from anchovy.survey import Summary

Table: TypeAlias = pd.DataFrame | str | os.PathLike


@dataclass(frozen=True)
class SurveyAnalysis(Analysis):
    """The result of :func:`analyse_survey`: an :class:`~anchovy.analysis.Analysis` with a page."""

    def to_html(self, path: str | os.PathLike | None = None, title: str | None = None) -> str:
        """The report, as one page that needs no other file. It is also saved, given a ``path``."""
        from anchovy.report.page import render  # Matplotlib is slow to import

        page = render(self, title)
        if path is not None:
            try:
                Path(path).write_text(page, encoding="utf-8", errors="replace")
            except OSError as error:
                raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        return page

    __repr__ = as_plain_text

    def _repr_markdown_(self) -> str:
        header = ["Method", "P₀ (eggs/m²/day)", "Z (per day)", "Biomass (t)"]
        rows = [
            (
                f"**{x.name}**" if x is self.headline else x.name + " (!)" * bool(x.warnings),
                spelt(x.p0) or "failed",
                x.z.value if x.z else "",
                spelt(x.biomass_t),
            )
            for x in self.methods
        ]
        key = "Brackets hold 95% intervals. The headline is bold, and (!) marks a warning."
        width = 3 if self.biomass is None else 4
        return markdown_table(header[:width], [x[:width] for x in rows], [key, *self.warnings])


def analyse_survey(
    eggs: Table,
    adults: Table | None = None,
    *,
    summary: Summary | str | os.PathLike | None = None,
    area_m2: float | None = None,
    model: EggModel | None = None,
    variance: EggVariance | None = None,
    z_per_day: Estimate | float | None = None,
    stratum_variance: StratumVariance = "textbook",
    by: str | Sequence[str] | None = None,
    pool_z: bool = False,
    adjust_day0: bool = False,
    fecundity: Fecundity = "line",
    follicle_days: float | None = None,
    bayes: bool = False,
    draws: int = 2000,
    replicates: int = 1000,
    seed: int = 0,
    adults_survey: Any = None,
    **egg_options: Any,
) -> SurveyAnalysis:
    """Analyse a survey by every method, as ``anchovy report`` does.

    >>> ageing = {"development": "simulated_development.csv", "spawning_hour": 22}
    >>> files = "simulated_staged_eggs.csv", "simulated_adults.csv"
    >>> round(analyse_survey(*files, area_m2=208_675e6, **ageing).biomass.value, -2)
    469400.0

    Parameters
    ----------
    eggs, adults, summary
        Tables, or the paths of files in the templates' layout. Eggs alone are enough for P₀ and Z.
    area_m2
        The whole survey's area, unless a boundary, the strata or the summary give it.
    model, variance
        The headline, if it is not to be the density fit with the jackknife.
    by, pool_z
        As in :func:`~anchovy.eggs.egg_series`. Each survey joins the adults that have its values in
        those columns. The details are those of the last survey that has a biomass.
    adults_survey
        The survey that the adults are from, if they have none of those columns.
    bayes, draws
        Also fit the Bayesian model, with this many draws in each of four chains.
    egg_options
        The options of :func:`~anchovy.eggs.prepare_eggs`; ``development`` and ``boundary`` may be
        paths. The other arguments are those of ``egg_production``, ``prepare_adults`` and
        ``adult_parameters``.
    """
    given = {name: x for name, x in locals().items() if name not in ("eggs", "adults")}
    refuse_unknown("analyse_survey", egg_options, keywords_of(analyse_survey, EggOptions))
    command = _call(eggs, adults, given)
    with checks.replayed() as messages:
        development = _opened(egg_options.pop("development", None), readers.read_development)
        boundary = _opened(egg_options.pop("boundary", None), read_boundary)
        skip_incomplete = egg_options.get("skip_incomplete", False)
        request = Request(
            EggOptions(development=development, boundary=boundary, **egg_options),
            FitOptions(model, variance, z_per_day, stratum_variance, replicates, seed),
            AdultOptions(fecundity, follicle_days, adjust_day0, skip_incomplete),
            by=by,
            pool_z=pool_z,
            draws=draws if bayes else None,
            compare=True,
            adults_survey=adults_survey,
        )
        result = analyse(_tables(eggs, adults, summary, area_m2, request), request)
    return SurveyAnalysis(**vars(replace(result, warnings=tuple(messages), command=command)))


def _tables(
    eggs: Table, adults: Table | None, summary: Any, area_m2: float | None, request: Request
) -> Tables:
    if eggs is None:
        raise InputError("a report needs eggs. For a biomass without them, use survey_biomass")
    by, skip_incomplete = request.by_columns, request.adults.skip_incomplete
    frames = (
        _opened(eggs, partial(readers.read_eggs, options=readers.FileOptions(keep=by))),
        _opened(
            adults,
            partial(
                readers.read_adults,
                options=readers.FileOptions(keep_if_present=by),
                skip_incomplete=skip_incomplete,
            ),
        ),
    )
    if isinstance(summary, pd.DataFrame):
        summary = summary_values(summary)
    records = [getattr(frame, "attrs", {}).get("read") for frame in frames]
    return Tables(
        *frames,
        _opened(summary, lambda path: readers.read_summary(path, partial=True)),
        area_m2,
        str(summary) if isinstance(summary, str | os.PathLike) else "summary",
        tuple(filter(None, records)),
    )


def _opened(table: Any, reader: Callable[[Any], Any]) -> Any:
    return reader(table) if isinstance(table, str | os.PathLike) else table


def _call(eggs: Table, adults: Table | None, given: dict[str, Any]) -> str:
    """The call, with its files by name and its other tables by role."""
    defaults = analyse_survey.__kwdefaults__ or {}
    options = {"eggs": eggs, "adults": adults} | given.pop("egg_options") | given

    def shown(name: str, value: object) -> str:
        if isinstance(value, str | os.PathLike):
            return repr(str(value))
        return repr(value) if isinstance(value, int | float | dict | list | Estimate) else name

    parts = [
        f"{name}={shown(name, value)}"
        for name, value in options.items()
        if value is not None and shown(name, value) != repr(defaults.get(name))
    ]
    return f"anchovy.analyse_survey({', '.join(parts)}).to_html(path)"
