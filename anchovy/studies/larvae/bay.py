"""How much stations differ in the sizes of their anchovy, in the upper San Francisco Estuary.

The fish were measured by the 20-mm Survey of the California Department of Fish and Wildlife, and
compiled in the R package LTMRdata. They cannot give a mortality rate.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from anchovy.checks import FloatArray
from anchovy.studies._download import read_rda
from anchovy.studies.larvae import sea

URL = (
    "https://raw.githubusercontent.com/sbashevkin/LTMRdata/"
    "988ec3f978d6208354100dee9d4511f27babe9ec/data/"
)
SHA256 = {
    "TMM.rda": "9a90bee431a27163c92b326b9b2e3abd2440bc5027454d0ddd808fbe4f95604f",
    "TMM_measured_lengths.rda": "e4315f264d57ecbc418ef2b0e8b725901104af71ab05bb543df57b33f90c2b6f",
}
SEED, REPLICATES = 1989, 400
MIN_FISH, MIN_VISITS = 50, 5
CLASS_VARIANCES = (0, 0.1, 0.3, 1, 3)
#: The SDs of β among tows, in a sea whose tows differ only by a smooth tilt.
_TILTS = (0.5, 1, 2)
#: Each set of fish is those under one of these lengths. The paper's larvae are under 10 mm.
BELOW_MM = (10, 20, np.inf)


def read_fish(paths: list[Path]) -> pd.DataFrame:
    """The ``measured`` anchovy by length, at the stations where ten tows or more caught some."""
    tows, fish = map(read_rda, paths)
    fish = fish[fish.Taxa == "Engraulis mordax"].merge(
        tows.drop_duplicates("SampleID")[["SampleID", "Station", "Survey", "Date"]]
    )
    fish = fish[fish.groupby("Station").SampleID.transform("nunique") >= 10]
    names = {"Station": "station", "Survey": "survey", "Length": "length_mm", "Count": "measured"}
    year = pd.to_datetime(fish.Date, unit="s").dt.year
    return fish[list(names)].rename(columns=names).assign(year=year)


def error_ratio(counts: np.ndarray, length_mm: FloatArray) -> FloatArray:
    """The error of mean log length between visits, over that for independent fish.

    The last two axes of ``counts`` are visits and lengths.
    """
    visits, fish = counts.shape[-2], counts.sum(axis=(-2, -1))
    mean = counts.sum(axis=-2) @ np.log(length_mm) / fish
    miss = np.log(length_mm) - mean[..., None, None]
    between = ((counts * miss).sum(axis=-1) ** 2).sum(axis=-1) * visits / (visits - 1)
    independent = (counts * miss**2).sum(axis=(-2, -1)) * fish / (fish - 1)
    return np.sqrt(between / independent)


def _jagged_ratio(counts: np.ndarray, length_mm: FloatArray) -> float:
    """As :func:`error_ratio`, for all that a parabola in log length leaves of a visit's mix."""
    share = counts.sum(axis=0) / counts.sum()
    counts, x, root = counts[:, share > 0], np.log(length_mm[share > 0]), share[share > 0] ** 0.5
    if x.size < 4:
        return np.nan
    # Polynomials in log length, each with a variance of 1 among the fish, and uncorrelated.
    shapes = np.linalg.qr(root[:, None] * np.vander(x - x.mean(), increasing=True))[0][:, 3:]
    between = np.sum((counts / root @ shapes) ** 2, axis=0).mean()
    return float(np.sqrt(between / counts.sum() * len(counts) / (len(counts) - 1)))


def _tilted(mixes: pd.DataFrame, sd: float, rng: np.random.Generator) -> pd.DataFrame:
    growth = sea.growth_table()
    log_age = np.log(np.interp(mixes.columns.to_numpy(float), growth.length_mm, growth.age_days))
    tilted = mixes * np.exp(-np.outer(rng.normal(0, sd, len(mixes)), log_age))
    return tilted.div(tilted.sum(axis=1), axis=0)


def compare(fish: pd.DataFrame, replicates: int = REPLICATES) -> pd.DataFrame:
    """The ratio for each year and each pass, beside its median in the paper's sea.

    A visit is the tows of one station on one pass. The sea is given the same catch at each visit,
    because the ratio grows with the catches. A row with no ``survey`` is a whole year.
    """
    rng = np.random.default_rng(SEED)
    seas = {f"simulated_{x:g}": sea.tow_mixes(x, 20_000, rng) for x in CLASS_VARIANCES}
    seas |= {f"simulated_tilt_{x:g}": _tilted(seas["simulated_0"], x, rng) for x in _TILTS}
    rows = []
    for below_mm in BELOW_MM:
        small = fish[fish.length_mm < below_mm]
        for names in (["year"], ["year", "survey"]):
            for name, own in small.groupby(names):
                table = own.pivot_table("measured", ["survey", "station"], "length_mm", "sum", 0)
                counts = table.to_numpy(int)
                if counts.sum() < MIN_FISH or len(counts) < MIN_VISITS:
                    continue
                row = dict(zip(names, name, strict=True))
                row |= {"below_mm": below_mm, "visits": len(counts), "fish": counts.sum()}
                row["ratio"] = error_ratio(counts, table.columns.to_numpy(float))
                row["jagged"] = _jagged_ratio(counts, table.columns.to_numpy(float))
                for column, mixes in seas.items():
                    lengths = mixes.columns.to_numpy(float)
                    shares = rng.choice(mixes.to_numpy(), (replicates, len(counts)))
                    caught = rng.multinomial(counts.sum(axis=1), shares)
                    with np.errstate(invalid="ignore"):  # when all the larvae are in one class
                        row[column] = np.nanmedian(error_ratio(caught, lengths))
                    row[f"jagged_{column}"] = _jagged_ratio(caught[0], lengths)
                rows.append(row)
    return pd.DataFrame(rows).set_index(["below_mm", "year", "survey"]).reset_index()
