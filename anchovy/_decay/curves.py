"""A fitted curve of decay, and the covariance of its parameters. Eggs and larvae share it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from anchovy._decay.equations import Rows, fit_decay
from anchovy.checks import FloatArray
from anchovy.errors import FitError
from anchovy.stats.uncertainty import Estimate

# Refits are made in batches of about this many cells, to bound the memory.
BATCH_CELLS = 200_000


@dataclass(frozen=True)
class DecayCurve:
    """One Z, and a P₀ for each group. For the models of density, ``rows`` holds numbers per m²."""

    model: str
    given_z: Estimate | None
    rows: Rows
    weight: FloatArray
    p0: FloatArray
    z: float
    shape: float = np.inf

    @property
    def tow(self) -> np.ndarray:
        """Each row's tow."""
        return self.rows.tow

    @property
    def mean(self) -> FloatArray:
        """The fitted value of each row."""
        height = np.exp(self.rows.ages.log_survivors(self.z))
        return self.p0[self.rows.group] * self.rows.area * height

    def refit(self, weights: FloatArray, z_start: FloatArray) -> tuple[FloatArray, FloatArray]:
        """P₀ and Z for each row of ``weights``."""
        p0, z = fit_decay(
            self.rows,
            weights,
            z_start,
            model=self.model,
            z_fixed=self.given_z is not None,
            shape=self.shape,
        )
        # Beyond these limits the variances overflow.
        usable = (p0.max(axis=1) > 1e-60) & (p0.max(axis=1) < 1e60)
        return np.where(usable[:, None], p0, np.nan), np.where(usable, z, np.nan)

    def moved_by_z(self) -> FloatArray:
        """How far each P₀ moves for one standard error of a supplied Z."""
        if self.given_z is None:
            return np.zeros(self.p0.size)
        nudge = 1e-4
        p0, _ = self.refit(np.tile(self.weight, (2, 1)), self.z + np.array([nudge, -nudge]))
        return (p0[0] - p0[1]) / (2 * nudge) * self.given_z.se


def covariance(curve: DecayCurve, clustered: bool) -> FloatArray:
    """The covariance matrix of every P₀ and, last, Z."""
    # A group with no eggs has a P₀ of 0 with no error, and says nothing about Z.
    use = curve.mean > 0
    mean, group, tow = curve.mean[use], curve.rows.group[use], curve.tow[use]
    residual = curve.rows.eggs[use] - mean
    precision = curve.weight[use] / (1 if curve.model == "nls" else mean + mean**2 / curve.shape)
    # With respect to log P₀ and Z, so that the units of the counts do not matter.
    by_level = sparse.coo_array((mean, (np.arange(mean.size), group)), (mean.size, curve.p0.size))
    by_z = -curve.rows.ages.mean(curve.z)[use] * mean
    gradient = sparse.hstack([by_level, sparse.coo_array(by_z[:, None])]).tocsr()
    information = (gradient.T @ (gradient * precision[:, None])).toarray()

    free = np.flatnonzero(np.append(curve.p0 > 0, curve.given_z is None))
    bread = np.zeros_like(information)
    try:
        bread[np.ix_(free, free)] = np.linalg.inv(information[np.ix_(free, free)])
    except np.linalg.LinAlgError:
        bread[:] = np.nan
    if clustered:
        tows = np.bincount(group[np.unique(tow, return_index=True)[1]])[group]
        scaled = precision * residual * np.sqrt(tows / np.maximum(tows - 1, 1))
        scores = sparse.coo_array((scaled, (tow, np.arange(tow.size)))) @ gradient
        influence = scores @ bread
        matrix = influence.T @ influence
    elif curve.model == "negbin":
        matrix = bread
    else:
        matrix = bread * np.sum(precision * residual**2) / max(mean.size - free.size, 1)
    if curve.given_z is not None:
        # By the same linear model as the rest of the matrix, and not by refitting.
        response_to_z = np.append(-(bread @ information[:, -1])[:-1], 1.0)
        matrix = matrix + np.outer(response_to_z, response_to_z) * curve.given_z.variance
    if not (np.diag(matrix) >= 0).all():
        raise FitError(
            "the mortality curve rests on eggs of one age; supply Z, or try another model"
        )
    scale = np.append(curve.p0, 1)
    return matrix * np.outer(scale, scale)
