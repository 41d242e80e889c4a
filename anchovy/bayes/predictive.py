"""Prior and posterior predictive draws."""

from collections.abc import Sequence

import numpy as np
import pymc as pm

from anchovy._validate import FloatArray
from anchovy.bayes.sampling import Posterior

__all__ = ["predictive_draws"]


def predictive_draws(
    model: pm.Model,
    names: Sequence[str],
    seed: int,
    posterior: Posterior | None = None,
    draws: int = 1000,
) -> dict[str, FloatArray]:
    """Draws of the named variables, from the prior or given evenly spaced posterior draws."""
    # PyMC 5's own function would redraw from the prior every parameter whose prior is pm.Data.
    given = [] if posterior is None else model.free_RVs
    # For so few draws, interpreting the graph is quicker than compiling it.
    simulate = pm.pytensorf.compile(
        given,
        [model[name] for name in names],
        random_seed=seed,
        mode="FAST_COMPILE",
        on_unused_input="ignore",
    )
    parameters = [] if posterior is None else [posterior[variable.name] for variable in given]
    results = [
        simulate(*(values[draw * len(values) // draws] for values in parameters))
        for draw in range(draws)
    ]
    return dict(zip(names, map(np.array, zip(*results, strict=True)), strict=True))
