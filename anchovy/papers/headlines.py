"""The few claims that each paper is read for, and the disagreements ranked against them."""

import re

import pandas as pd

from anchovy.papers.ledger import ledger_frame, reproduce

_OURS = "from our simulation"
#: Each claim, with the address and the variant of the ledger's row that tests it.
CLAIMS = {
    "parker1980": {
        ("biomass", ""): "The 1978 spawning biomass (t)",
        ("biomass_cv", ""): "Its CV",
        ("production_over_rest", ""): "Eggs bring this many times the variance of all else",
    },
    "richardson1981": {
        ("lowest_1975", ""): "The lowest estimate for 1975 (t)",
        ("highest_1975", ""): "The highest for 1975 (t)",
        ("lowest_1976", ""): "The lowest estimate for 1976 (t)",
        ("highest_1976", ""): "The highest for 1976 (t)",
    },
    "picquelle1983": {
        ("biomass", ""): "The 1982 biomass from eggs (t)",
        ("biomass_cv", ""): "Its CV, by equation 5 as printed",
        ("census_biomass", ""): "The larval-census equivalent, which set the quota (t)",
        ("census_over_egg_estimate", ""): "The census is this many times the egg estimate",
    },
    "lo1989": {
        ("table4/100/cv", _OURS): "The cv of b from 50 positive tows",
        ("table5/1.0/100/mean", ""): "The mean estimate when β = 1",
        ("table5/3.0/100/mean", ""): "The mean estimate when β = 3",
        ("table8/1/mean", ""): "The mean estimate when β = 1.5 and growth is half that assumed",
        ("distinct_pairs", ""): "Pairs of years that differ by over 0.5",
    },
}


def headline_rows() -> pd.DataFrame:
    """The ledger's rows for the claims, each with its claim as its ``quantity``."""
    claims = [(paper, *row, text) for paper, rows in CLAIMS.items() for row, text in rows.items()]
    keys = pd.DataFrame(claims, columns=["paper", "address", "variant", "quantity"])
    return keys.merge(ledger_frame().drop(columns="quantity"), validate="1:1").assign(unit="")


def causes() -> pd.DataFrame:
    """A row for each cause of disagreement, by ``paper`` and ``note``, the weightiest first.

    ``headline_gap`` is the largest relative gap that it makes in a headline claim, or 0, and
    ``largest_gap`` is the largest in any row.
    """

    def gaps(rows: pd.DataFrame) -> pd.Series:
        rows = rows[rows.verdict == "differs"]
        gap = (rows.computed / rows.printed.astype(float) - 1).abs()
        return gap.groupby([rows.paper, rows.note]).max()

    both = pd.DataFrame(
        {"headline_gap": gaps(headline_rows()), "largest_gap": gaps(ledger_frame())}
    )
    return both.fillna(0).sort_values(list(both), ascending=False)


def erratum_label(paper: str, note: str) -> str:
    """The anchor of a cause among the errata. It is named for the first number that it explains."""
    first = next(x for x in reproduce(paper) if x.verdict == "differs" and x.note == note)
    return (
        re.sub(r"[\W_]+", "-", f"erratum {paper} {first.address} {first.variant}")
        .strip("-")
        .lower()
    )
