"""The mortality curve without each tow in turn, at a cost that grows in step with the tows.

A tow that barely moves the curve needs only one step of Newton's method from the full fit. So every
tow gets that step, and those that it moves most are then refitted in full.
"""

from dataclasses import dataclass, replace

import numpy as np

from anchovy._decay.curves import BATCH_CELLS, DecayCurve
from anchovy.checks import FloatArray

_REFITTED = 100
_NUDGE = 1e-5


@dataclass(frozen=True)
class LeftOut:
    """For each ``tow``: its ``group``, and every group's ``p0`` and the ``z`` without it."""

    tow: np.ndarray
    group: np.ndarray
    p0: FloatArray
    z: FloatArray


def left_out(curve: DecayCurve) -> LeftOut:
    """The fits without each tow. One with no finite fit is NaN.

    The other n − 1 tows of its group count n / (n − 1) times, so that the group keeps its say in Z.
    """
    fits = _one_step(curve, own_curvature=False)
    level = fits.p0[np.arange(fits.tow.size), fits.group] / curve.p0[fits.group]
    moved = np.abs(level - 1) + np.abs(fits.z - curve.z) * curve.rows.ages.middle.max()
    # In a stratum of a few tows every step is long, and for these two models it is then too rough.
    rough = np.sum(moved > 0.1) if curve.model in ("nls", "negbin") else 0
    strongest = np.argsort(-np.nan_to_num(moved, nan=np.inf))[: max(_REFITTED, rough)]
    batch, tows = max(1, BATCH_CELLS // curve.tow.size), np.bincount(fits.group)
    for chosen in np.split(strongest, range(batch, strongest.size, batch)):
        if chosen.size:
            group = fits.group[chosen, None]
            raised = np.where(curve.rows.group == group, tows[group] / (tows[group] - 1), 1)
            weights = curve.weight * raised * (curve.tow != fits.tow[chosen, None])
            fits.p0[chosen], fits.z[chosen] = curve.refit(weights, np.full(chosen.size, curve.z))
    return fits


def sandwich(curve: DecayCurve) -> FloatArray:
    """The clustered covariance of every P₀ and Z, for a model that has no formula for it."""
    steps = _one_step(curve, own_curvature=True)
    tows = np.bincount(steps.group)[steps.group]
    moves = np.column_stack([steps.p0 - curve.p0, steps.z - curve.z])
    from_z = np.append(curve.moved_by_z(), curve.given_z.se if curve.given_z else 0)
    return moves.T @ (moves * (tows / (tows - 1))[:, None]) + np.outer(from_z, from_z)


def _one_step(curve: DecayCurve, *, own_curvature: bool) -> LeftOut:
    """Newton's step without each tow. If the tow keeps its ``own_curvature``, it is the sandwich's.

    A tow that is alone in its group, or whose group has no eggs, shows no error and is passed over.
    """
    tows, first = np.unique(curve.tow, return_index=True)
    group = curve.rows.group[first]
    group_tows = np.bincount(group)[group]
    level_score, z_score = _scores(curve, 0, 0)[:, tows]
    # Each tow's share of the slopes of the two equations, against its group's level and against Z.
    by_level = (_scores(curve, _NUDGE, 0) - _scores(curve, -_NUDGE, 0))[:, tows] / (2 * _NUDGE)
    by_z = (_scores(curve, 0, _NUDGE) - _scores(curve, 0, -_NUDGE))[:, tows] / (2 * _NUDGE)
    own = np.vstack([by_level, by_z])
    totals = np.array([np.bincount(group, slopes) for slopes in own])
    a, c, b, d = totals[:, group] - (0 if own_curvature else own)

    with np.errstate(all="ignore"):
        # Any other group's level only follows Z, which takes its equation out of the system.
        follows = np.where(curve.p0 > 0, -totals[2] / totals[0], 0)
        profile = totals[3] + totals[1] * follows
        raised = 1 if own_curvature else group_tows / (group_tows - 1)
        z_slope = profile.sum() - profile[group] + raised * (d - c * b / a)
        z_miss = raised * (z_score - c * level_score / a)
        z_miss -= (raised - 1) * np.bincount(group, z_score)[group]
        z_step = np.zeros(tows.size) if curve.given_z else z_miss / z_slope
        level_step = np.outer(z_step, follows)
        level_step[np.arange(tows.size), group] = (level_score - b * z_step) / a
    use = (group_tows > 1) & (curve.p0[group] > 0)
    return LeftOut(tows[use], group[use], curve.p0 * (1 + level_step[use]), curve.z + z_step[use])


def _scores(curve: DecayCurve, level_change: float, z_change: float) -> FloatArray:
    """Each tow's term in the equation for its group's P₀, and in that for Z, near the fit."""
    near = replace(curve, p0=curve.p0 * (1 + level_change), z=curve.z + z_change)
    rows, mean, p0 = near.rows, near.mean, near.p0[near.rows.group]
    if near.model == "mean":
        height = np.exp(rows.ages.log_survivors(near.z))
        own_p0 = rows.tow_total(rows.eggs) / rows.tow_total(height)
        for_level, for_z = (own_p0 - p0) / rows.tow_total(1), rows.eggs - own_p0 * height
    elif near.model == "nls":
        for_level = (rows.eggs - mean) * np.exp(rows.ages.log_survivors(near.z))
        for_z = for_level * p0
    else:
        for_level = for_z = (rows.eggs - mean) / (1 + mean / near.shape)
    terms = for_level, for_z * rows.ages.mean(near.z)
    return np.array([np.bincount(near.tow, near.weight * term) for term in terms])
