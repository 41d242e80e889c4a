"""Tables of posteriors. This module does not itself load PyMC."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from anchovy.formatting import number
from anchovy.plotting.tables import Markdown, table

if TYPE_CHECKING:
    from anchovy.bayes.sampling import Posterior

__all__ = ["posterior_table", "sensitivity_table"]


def posterior_table(
    posterior: "Posterior", labels: Mapping[str, str], truth: Mapping[str, float] | None = None
) -> Markdown:
    """Median, 95% interval, R-hat and the lower of bulk and tail ESS, for each labelled name."""
    rows = posterior.summary(list(labels))
    rows["ESS"] = rows[["ess_bulk", "ess_tail"]].min(axis=1)
    rows = rows[["median", "low", "high", "r_hat", "ESS"]]
    rows.columns = ["Median", "2.5%", "97.5%", "R-hat", "ESS"]
    if truth:
        rows.insert(0, "Simulated truth", [truth[name] for name in labels])
    return table(rows.rename(labels).rename_axis("Quantity"), {"R-hat": ".3f", "ESS": ",.0f"})


def sensitivity_table(fits: Mapping[str, "Posterior"], labels: Mapping[str, str]) -> Markdown:
    """A row for each fit, with the median and 95% interval of each labelled variable."""

    def cell(fit: "Posterior", name: str) -> str:
        low, high = fit.interval(name)
        return f"{number(float(np.median(fit[name])))} ({number(low, 2)} – {number(high, 2)})"

    rows = {case: {labels[name]: cell(fit, name) for name in labels} for case, fit in fits.items()}
    return table(pd.DataFrame(rows).T.rename_axis("Median (95% interval)"))
