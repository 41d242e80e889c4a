"""The three models of the chapter ``bayes_real`` on many surveys, for ``make staged-study``."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import arviz as az
import numpy as np
import pandas as pd
from chapter_cells import defined_in
from planning_study import ices_tows, records_parser

from anchovy import checks
from anchovy.bayes import Posterior, Sampler
from anchovy.eggs import Development
from anchovy.papers import data_path
from anchovy.studies import seas
from anchovy.studies.mackerel import results, source

SEED, SURVEYS, LOG_NORMAL_SURVEYS = 2021, 200, 100
MODELS = {
    "first model": ("staged_model", "as_arrays"),
    "with a map": ("spatial_model", "spatial_arrays"),
    "with uncertain development": ("development_model", "as_arrays"),
}
#: How many surveys, and by which models. The wrong table is Lockwood's, in a sea of Worley's.
CASES = {
    "right table": (SURVEYS, list(MODELS)),
    "wrong table": (SURVEYS, ["first model", "with uncertain development"]),
    "log-normal patches": (LOG_NORMAL_SURVEYS, ["first model", "with a map"]),
}
COLUMNS = ["method", "p0", "p0_low", "p0_high", "z", "z_low", "z_high", "failed_checks"]


def simulated(number: int, log_normal: bool = False) -> tuple[pd.DataFrame, float]:
    """A survey of the scenario like the mackerel, placed on a map; and its true P₀."""
    tows, p0 = seas.mackerel_tows(np.random.default_rng([SEED, number]), log_normal)
    side = seas._STATIONS_ACROSS
    east, north = np.indices((side, side)).reshape(2, -1) * seas._SPACING_KM / 111.2
    return tows.assign(lon=east, lat=north - north.mean(), area_km2=seas._SPACING_KM**2), p0


def canadian(folder: Path | None) -> dict[str, pd.DataFrame]:
    book = defined_in("bayes_real")
    surveys = book.read_agency(source.fetch(folder)).groupby(["year", "trajet"])
    return {
        f"{year:.0f} {trip}": book.with_areas(tows)
        for (year, trip), tows in surveys
        if len(tows) >= source.MIN_TOWS
    }


def ices(path: Path) -> dict[str, pd.DataFrame]:
    """Counts as the file raises them. Tows share the half-degree rectangle that they are in."""
    tows, raw = ices_tows(path), pd.read_csv(path)
    tows = tows.assign(lon=raw.declon, lat=raw.declat, fraction_sorted=1.0)
    in_rectangle = tows.groupby([tows.survey, 2 * tows.lon // 1, tows.line]).lat.transform("size")
    tows["area_km2"] = 55.6**2 * np.cos(np.radians(tows.lat)) / in_rectangle
    return {str(name): rows for name, rows in tows.groupby("survey")}


@cache
def _sampler(method: str) -> Sampler:
    model, arrays = (getattr(defined_in("bayes_real"), name) for name in MODELS[method])
    return Sampler(model(arrays(simulated(0)[0], results.worley())))


def fits(
    tows: pd.DataFrame, development: Development, methods: list[str], draws: int
) -> Iterator[tuple]:
    """A row of ``COLUMNS`` for the two classical intervals, and for each of the ``methods``."""
    book = defined_in("bayes_real")
    with checks.collected():  # the failed checks are among the results
        classical = book.classical_fits(tows, development)
        posteriors = {}
        for method in methods:
            arrays = getattr(book, MODELS[method][1])(tows, development)
            posteriors[method] = _sampler(method).sample(
                SEED, arrays, draws=draws, tune=draws // 2, chains=2, progress=False
            )
    for method, row in book.intervals(classical, posteriors).iterrows():
        # A study's short chains are judged only by what is too gross to average out.
        fit = posteriors.get(method)
        failed = fit is not None and (fit.divergences > 5 or _r_hat(fit) > 1.05)
        yield method.lower(), *row, failed


def _r_hat(fit: Posterior) -> float:
    return float(az.rhat(fit.draws[["p0", "z"]]).to_array().max())


def simulated_rows(case: str, number: int) -> list[tuple]:
    tows, p0 = simulated(number, log_normal=case == "log-normal patches")
    development = results.other_curves()["Lockwood"] if case == "wrong table" else results.worley()
    found = fits(tows, development, CASES[case][1], draws=500)
    return [(number, case, p0, seas.MACKEREL["z_per_day"], *row) for row in found]


def real_rows(survey: str, tows: pd.DataFrame) -> list[tuple]:
    """Raised counts that are not whole are rounded, since the models refuse them."""
    whole = tows.assign(**tows.filter(like="stage_").round())
    return [(survey, len(tows), *x) for x in fits(whole, results.worley(), list(MODELS), 1000)]


if __name__ == "__main__":
    given = records_parser(__doc__).parse_args()
    if given.ices:
        surveys = canadian(given.canada) | ices(given.ices)
        rows = [row for x in surveys.items() for row in real_rows(*x)]
        name, first = "real_fits", ["survey", "tows"]
    else:
        rows = [
            row for case, x in CASES.items() for n in range(x[0]) for row in simulated_rows(case, n)
        ]
        name, first = "simulated_fits", ["survey", "case", "true_p0", "true_z"]
    table = pd.DataFrame(rows, columns=[*first, *COLUMNS])
    table.to_csv(data_path("staged_study") / f"{name}.csv", index=False, float_format="%.4g")
