"""What the bootstraps share."""

import numpy as np

from anchovy.checks import FloatArray, warn
from anchovy.errors import FitError, InputError

Seed = int | np.random.SeedSequence | np.random.Generator

_MAX_REPLICATES = 1_000_000
_MAX_FAILED_SHARE = 0.05


def check_replicates(replicates: int) -> None:
    if not 2 <= replicates <= _MAX_REPLICATES:
        raise InputError(f"replicates must lie between 2 and {_MAX_REPLICATES:,}; got {replicates}")


def multiplicities(rng: np.random.Generator, replicates: int, units: int) -> FloatArray:
    """How often each unit is drawn in each resample: one row for each replicate."""
    draws = rng.integers(units, size=(replicates, units))
    draws += units * np.arange(replicates)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape).astype(float)


def successful(estimates: FloatArray, units: str) -> np.ndarray:
    """Which replicates (rows) gave an estimate. A few failures warn, and many are an error."""
    worked = np.isfinite(estimates.sum(axis=1))
    problem = f"{np.sum(~worked)} of {worked.size} resamples of the {units} gave no estimate"
    if 1 - worked.mean() > _MAX_FAILED_SHARE:
        raise FitError(f"{problem}: there are too few informative {units} for a bootstrap")
    if not worked.all():
        warn(f"{problem} and were left out, so the bootstrap understates the uncertainty")
    return worked
