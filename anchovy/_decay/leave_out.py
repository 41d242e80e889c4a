"""The mortality curve without each tow in turn, or without each block of tows.

A tow that barely moves the curve needs only one step of Newton's method from the full fit. So every
tow gets that step, and those that it moves most are then refitted in full. So is every block.
"""

from dataclasses import dataclass, replace

import numpy as np

from anchovy._decay.curves import BATCH_CELLS, DecayCurve
from anchovy.checks import FloatArray
from anchovy.stats import _blocks

_REFITTED = 100
_NUDGE = 1e-5


@dataclass(frozen=True)
class LeftOut:
    """For each ``unit``: its ``group``, and every group's ``p0`` and the ``z`` without it.

    A unit is a tow or a block. Groups that share a block count as one ``group``.
    """

    unit: np.ndarray
    group: np.ndarray
    p0: FloatArray
    z: FloatArray


def left_out(curve: DecayCurve, block: np.ndarray | None = None) -> LeftOut:
    """The fits without each tow, or without each tow's ``block``. One with no finite fit is NaN.

    The tows that are left in a group count for as many as it had, so that it keeps its say in Z.
    """
    tows, first, of_row = np.unique(curve.tow, return_index=True, return_inverse=True)
    unit, group = tows if block is None else block[tows], curve.rows.group[first]
    fits, refitted = _tows(curve) if block is None else _whole_blocks(curve, unit, group)
    batch = max(1, BATCH_CELLS // curve.tow.size)
    for chosen in np.split(refitted, range(batch, refitted.size, batch)):
        if chosen.size:
            times = _blocks.as_many(1.0 * (unit != fits.unit[chosen, None]), group)
            weights = curve.weight * times.take(of_row, axis=1)
            fits.p0[chosen], fits.z[chosen] = curve.refit(weights, np.full(chosen.size, curve.z))
    return fits


def _tows(curve: DecayCurve) -> tuple[LeftOut, np.ndarray]:
    """One step without each tow, and the places of those that need a full refit."""
    fits = _one_step(curve, own_curvature=False)
    level = fits.p0[np.arange(fits.unit.size), fits.group] / curve.p0[fits.group]
    moved = np.abs(level - 1) + np.abs(fits.z - curve.z) * curve.rows.ages.middle.max()
    # In a stratum of a few tows every step is long, and for these two models it is then too rough.
    rough = np.sum(moved > 0.1) if curve.model in ("nls", "negbin") else 0
    return fits, np.argsort(-np.nan_to_num(moved, nan=np.inf))[: max(_REFITTED, rough)]


def _whole_blocks(
    curve: DecayCurve, block: np.ndarray, group: np.ndarray
) -> tuple[LeftOut, np.ndarray]:
    """Room for the fit without each block. A group in one block, or with no eggs, has no error."""
    blocks_in_group = np.bincount(np.unique([group, block], axis=1)[0])
    use = (blocks_in_group[group] > 1) & (curve.p0[group] > 0)
    unit, first = np.unique(block[use], return_index=True)
    linked = _blocks.linked(block[use], group[use])[first] if unit.size else unit
    empty = np.empty((unit.size, curve.p0.size)), np.empty(unit.size)
    return LeftOut(unit, linked, *empty), np.arange(unit.size)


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
