"""Sampling and its diagnostics. The results are plain arrays and frames on every ArviZ version."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from numpy.typing import ArrayLike

from anchovy._validate import FloatArray
from anchovy.bayes._background import BackgroundNuts
from anchovy.bayes._nuts import Nuts
from anchovy.bayes._report import Report
from anchovy.errors import ConvergenceWarning, InputError

__all__ = ["Posterior", "Sampler"]

MAX_R_HAT = 1.01
MIN_ESS = 400


@dataclass(frozen=True)
class Posterior:
    """The draws of one fit. ``posterior["z"]`` gives a variable's draws, with the chains joined."""

    draws: xr.Dataset
    divergences: int

    def __getitem__(self, name: str) -> FloatArray:
        values = self.draws[name].to_numpy()
        return values.reshape(-1, *values.shape[2:])

    def interval(self, name: str) -> tuple[float, float]:
        """The equal-tailed 95% interval of a scalar variable."""
        low, high = np.quantile(self[name], [0.025, 0.975])
        return float(low), float(high)

    def summary(self, names: Sequence[str]) -> pd.DataFrame:
        """Median, SD, 95% interval and diagnostics, a row for each named scalar variable."""
        rows = [
            (np.median(self[name]), self[name].std(ddof=1), *self.interval(name)) for name in names
        ]
        index = pd.Index(names, name="variable")
        return pd.DataFrame(rows, index, ["median", "sd", "low", "high"]).join(self.diagnostics)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """The worst ``r_hat``, ``ess_bulk`` and ``ess_tail`` of each variable that is not fixed."""
        varying = self.draws[[name for name in self.draws if np.ptp(self[str(name)], axis=0).all()]]
        checks = {
            "r_hat": az.rhat(varying).max(),
            "ess_bulk": az.ess(varying, method="bulk").min(),
            "ess_tail": az.ess(varying, method="tail", prob=(0.05, 0.95)).min(),
        }
        return pd.DataFrame(
            {
                check: {name: float(values[name]) for name in varying}
                for check, values in checks.items()
            }
        )

    @property
    def problems(self) -> list[str]:
        """How the fit misses R-hat ≤ 1.01, bulk and tail ESS ≥ 400, and no divergences."""
        if self.diagnostics.empty:
            return ["the chains never moved"]
        problems = [f"{self.divergences} divergences"] if self.divergences else []
        r_hat = self.diagnostics.r_hat.fillna(np.inf)
        if r_hat.max() > MAX_R_HAT:
            problems.append(f"R-hat is {r_hat.max():.3f} for {r_hat.idxmax()} (limit {MAX_R_HAT})")
        ess = self.diagnostics[["ess_bulk", "ess_tail"]].fillna(0).min(axis=1)
        if ess.min() < MIN_ESS:
            problems.append(
                f"the effective sample size is {ess.min():.0f} for {ess.idxmin()} (need {MIN_ESS})"
            )
        return problems


class Sampler:
    """A model compiled once with nutpie, to be fitted any number of times.

    With ``background``, a second process compiles the model while you go on, and the first fit
    waits for it. A script must then keep its work under ``if __name__ == "__main__":``.
    """

    def __init__(self, model: pm.Model, *, background: bool = False) -> None:
        self.model = model
        self._nuts = BackgroundNuts(model) if background else Nuts(model)
        self._report = Report(model)

    def sample(
        self,
        seed: int,
        data: Mapping[str, ArrayLike] | None = None,
        *,
        draws: int = 2000,
        tune: int = 1000,
        chains: int = 4,
        target_accept: float = 0.95,
    ) -> Posterior:
        """Run NUTS, and issue a ``ConvergenceWarning`` if the draws fail the checks.

        ``data`` replaces the model's ``pm.Data`` by name, for this fit only. Lengths may change.
        """
        if not 10 <= draws <= 1_000_000:
            raise InputError(f"draws must lie between 10 and 1,000,000; got {draws}")
        data = data or {}
        if unknown := data.keys() - {variable.name for variable in self.model.data_vars}:
            raise InputError(f"the model has no data or prior named {', '.join(sorted(unknown))}")
        typed = {
            name: np.array(value, dtype=self.model[name].dtype, order="C")
            for name, value in data.items()
        }
        options = {"draws": draws, "tune": tune, "chains": chains, "target_accept": target_accept}
        points, divergences = self._nuts.run(typed, options | {"seed": seed})
        posterior = Posterior(self._report(points, typed), divergences)
        if posterior.problems:
            warnings.warn(
                f"do not trust this posterior: {'; '.join(posterior.problems)}. Take more draws; "
                "if that does not help, the data are too few for this model or do not suit it",
                ConvergenceWarning,
                stacklevel=2,
            )
        return posterior
