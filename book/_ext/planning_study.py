"""Remake ``data/planning``, with the functions that the chapter on planning defines."""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from chapter_cells import defined_in

from anchovy import checks, egg_production, prepare_eggs
from anchovy.eggs import merge_stages
from anchovy.errors import AnchovyError, NothingToFit
from anchovy.papers import data_path
from anchovy.stats import Estimate
from anchovy.studies.mackerel import results, source

SURVEYS = 1000
LINES, TRAWLS = (8, 12, 16, 20), (22, 45, 67, 90)


def one_survey(sea: str, survey: int) -> dict:
    """Both errors of one simulated survey, and its correlations."""
    book = defined_in("planning")
    rng = np.random.default_rng([list(book.SEAS).index(sea), survey])
    eggs, lasting = book.sail(rng, **book.SEAS[sea])
    with checks.collected():
        fits = {"tow": book.fit(eggs), "line": book.fit(eggs, "line")}
    p0 = fits["tow"].value
    row = {"sea": sea, "miss": np.log(p0 / lasting.mean())}
    row["miss_of_usual"] = np.log(p0 / book.P0)
    for unit, fit in fits.items():
        row[f"cv_by_{unit}"] = fit.cv
        row[f"reach_by_{unit}"] = np.log(fit.lognormal_interval()[1] / p0)
    return row | book.likeness(book.as_tows(eggs))


def one_design(lines: int, trawls: int, surveys: int = SURVEYS) -> dict | None:
    """The error of ln biomass, if tows take the rest of the ship's time; or None if too few fit."""
    book = defined_in("planning")
    hours, price = book.prices(book.ship)
    spare = hours - lines * price.lines - trawls * price.trawls
    stations = book.how_many_fit(spare, lines * price.tows)
    if stations < 4:
        return None
    trawl_variance, misses = book.unit_variances(book.last).trawls, []
    for survey in range(surveys):
        # Each design meets the same seas, which sharpens their comparison.
        rng = np.random.default_rng([1982, survey])
        eggs, lasting = book.sail(rng, new=0.5, lines=lines, stations=stations)
        with checks.collected():
            p0 = egg_production(prepare_eggs(eggs), "density", "cluster").p0.value
        of_trawls = np.random.default_rng([1983, survey])
        fecundity = of_trawls.gamma(1 / trawl_variance, trawl_variance, trawls).mean()
        misses.append(np.log(p0 / lasting.mean() / fecundity))
    return {
        "lines": lines,
        "tows": lines * stations,
        "trawls": trawls,
        "error": np.sqrt(np.mean(np.square(misses))),
        "first_miss": misses[0],
    }


def canadian_tows(folder: Path | None) -> pd.DataFrame:
    """A station is named line.place. The three in the Baie des Chaleurs count as one line."""
    tows = merge_stages(source.read_tows(source.fetch(folder)), {5: 1})
    line = tows.station.str.split(".").str[0].astype(int).clip(upper=10)
    return tows.assign(source="Canada", line=line, km=111.2 * tows.lat)


def ices_tows(path: Path) -> pd.DataFrame:
    """Its lines run east and west, one in each half degree of latitude."""
    raw = pd.read_csv(path)
    names = {"Unique ID": "station", "Temp20m": "temperature_c", "VolFilt": "volume_m3"}
    names |= {"Sdepth": "depth_m"} | {f"Raised_MacStage{x}": f"stage_{x}" for x in range(1, 6)}
    tows = raw[list(names)].rename(columns=names)
    tows = tows.assign(
        source="ICES",
        survey=raw.Period.map("period {:.0f}".format),
        line=(2 * raw.declat // 1).astype(int),
        km=111.2 * raw.declon * np.cos(np.radians(raw.declat.median())),
    )
    return merge_stages(tows.dropna(), {5: 4})


def real_survey(tows: pd.DataFrame) -> dict:
    """Both errors, the correlations, and odd lines against even in units of each error."""

    def fit(rows: pd.DataFrame, block: str | None) -> Estimate:
        with checks.collected():
            return egg_production(prepare_eggs(rows, development=results.worley(), block=block)).p0

    per_m2 = tows.depth_m / tows.volume_m3 / tows.get("fraction_sorted", 1)
    total = tows.filter(like="stage_").sum(axis=1) * per_m2
    row = {"source": tows.source.iloc[0], "survey": tows.survey.iloc[0]}
    row["lines"] = tows.line.nunique()
    row |= defined_in("planning").likeness(tows.assign(young=tows.stage_1 * per_m2, total=total))
    row |= {"cv_by_tow": fit(tows, None).cv, "cv_by_line": fit(tows, "line").cv}
    try:
        for unit, block in [("line", "line"), ("tow", None)]:
            odd, even = (fit(tows[tows.line % 2 == x], block) for x in (1, 0))
            row[f"halves_by_{unit}"] = np.log(odd.value / even.value) / np.hypot(odd.cv, even.cv)
    except NothingToFit:
        pass  # a half has eggs on too few lines, so the survey has no such comparison
    return row


def _save(name: str, rows: list) -> None:
    table = pd.DataFrame(list(filter(None, rows)))
    table.to_csv(data_path("planning") / f"{name}.csv", index=False, float_format="%.4g")


def records_parser(description: str) -> argparse.ArgumentParser:
    """The options of a study that can be remade from the real records."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--ices", type=Path, help="the eggs of 2019; remakes only the real surveys")
    parser.add_argument("--canada", type=Path, help="the folder of that agency's files")
    return parser


if __name__ == "__main__":
    parser = records_parser(__doc__)
    given = parser.parse_args()
    if given.ices:
        try:
            sources = canadian_tows(given.canada), ices_tows(given.ices)
        except (AnchovyError, OSError, KeyError) as problem:
            parser.error(f"the records cannot be read: {problem}")
        _save("real_surveys", [real_survey(y) for x in sources for _, y in x.groupby("survey")])
        raise SystemExit
    book = defined_in("planning")
    with ProcessPoolExecutor() as pool:
        seas, surveys = zip(*itertools.product(book.SEAS, range(SURVEYS)), strict=True)
        _save("simulated_seas", list(pool.map(one_survey, seas, surveys, chunksize=50)))
        best = book.best_plan(book.last, book.ship)
        designs = [*itertools.product(LINES, TRAWLS), (best.lines, best.trawls)]
        lines, trawls = zip(*designs, strict=True)
        _save("simulated_designs", list(pool.map(one_design, lines, trawls)))
