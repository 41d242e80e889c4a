"""Blocks of tows, which may lie within strata or cross them."""

import numpy as np
from scipy import sparse

from anchovy.checks import FloatArray


def linked(block: np.ndarray, stratum: np.ndarray) -> np.ndarray:
    """For each tow, a number that is shared by all the strata that its block links to its own.

    Blocks are compared only within such a set. If none crosses a border, each stratum is one.
    """
    holds = sparse.coo_array((np.ones(block.size), (stratum, block))).tocsr()
    return sparse.csgraph.connected_components(holds @ holds.T, directed=False)[1][stratum]


def degrees_of_freedom(block: np.ndarray, stratum: np.ndarray) -> int:
    """The blocks, less the sets of strata that they are compared within."""
    return np.unique(block).size - np.unique(linked(block, stratum)).size


def as_many(times: FloatArray, stratum: np.ndarray) -> FloatArray:
    """How often each tow counts (replicates × tows), raised so that a stratum keeps its number.

    A stratum that has lost every tow keeps them all.
    """
    member = sparse.coo_array((np.ones(stratum.size), (np.arange(stratum.size), stratum)))
    left = (times @ member)[:, stratum]
    raised = times * np.bincount(stratum)[stratum]
    return np.divide(raised, left, out=np.ones(times.shape), where=left > 0)
