"""The agency's two files, fetched at a pinned commit and joined into a table of tows."""

from pathlib import Path

import pandas as pd

from anchovy.studies import _download

URL = (
    "https://raw.githubusercontent.com/iml-assess/mackerel_eggsurvey/"
    "23e2bfcab6b5d2723c34d48af75039a5a16672f7/rdata/"
)
SHA256 = {
    "df_egg_index_2022_v4.Rdata": (
        "8da669e932b66ea1192ea13a9280e0004de520dc05261b79c33f795c4612565c"
    ),
    "egg_index_stage15_1979-2022.Rdata": (
        "9919992e2c7b2339ec8cd671ff01c2971066f6a7fc1f61264acf11129a9195ab"
    ),
}
MIN_TOWS = 20

_TOW = ["year", "trajet", "station", "consec"]
_NAMES = {"volume": "volume_m3", "sample_depth": "depth_m", "fraction": "fraction_sorted"}


def fetch(folder: Path | None = None, url: str = URL) -> list[Path]:
    """The two files, each checked by its hash, and downloaded if ``folder`` lacks it."""
    return _download.fetch(SHA256, url, folder)


def read_tows(paths: list[Path]) -> pd.DataFrame:
    """A wide table of the complete tows, in the surveys that have enough of them.

    A survey is one pass over the grid in one year. Stage 5 is dead or deformed eggs.
    """
    counts, water = (_download.read_rda(path).astype({"station": str}) for path in paths)
    counts["stage"] = "stage_" + counts.stage.str.extract(r"oeuf stade (\d)")[0]
    # One tow of 1999 is in the file twice.
    counts = counts.dropna(subset="stage").drop_duplicates([*_TOW, "stage"])
    tows = (
        counts.drop_duplicates(_TOW)[[*_TOW, "lon", "lat", *_NAMES]]
        .join(counts.pivot(index=_TOW, columns="stage", values="n"), _TOW)
        .join(water.drop_duplicates(_TOW).set_index(_TOW).temperature, _TOW)
        .rename(columns=_NAMES | {"temperature": "temperature_c"})
        .dropna()
        .sort_values(_TOW)
    )
    tows["survey"] = tows.year.astype(int).astype(str) + " " + tows.trajet.astype(str)
    tows["station"] += "/" + tows.consec.astype(int).astype(str)
    enough = tows.groupby("survey").station.transform("size") >= MIN_TOWS
    return tows[enough].drop(columns=["year", "trajet", "consec"]).reset_index(drop=True)
