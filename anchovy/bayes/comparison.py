"""Leave-one-out comparison of production curves."""

import warnings

import arviz as az
import numpy as np
import pandas as pd
from scipy.special import logsumexp

from anchovy.bayes.sampling import Posterior, Sampler

__all__ = ["leave_one_out"]

#: Above this Pareto k, importance sampling cannot stand in for a refit.
MAX_PARETO_K = 0.7


def leave_one_out(sampler: Sampler, posterior: Posterior, seed: int) -> pd.DataFrame:
    """How well a ``production_model`` predicts each point from the others.

    Returns a row for each point: ``elpd``, its log predictive density; ``pareto_k``, the
    diagnostic of the importance-sampling shortcut; and ``refitted``, true where k was too high
    and the model was fitted again without the point.
    """
    with warnings.catch_warnings():
        # The points that this warns of are refitted below.
        warnings.filterwarnings("ignore", message="Estimated shape parameter of Pareto")
        loo = az.loo(posterior.idata, var_name="production", pointwise=True)
    points = pd.DataFrame(
        {
            "elpd": np.array(loo.loo_i if hasattr(loo, "loo_i") else loo.elpd_i),
            "pareto_k": np.array(loo.pareto_k),
        }
    )
    points["refitted"] = ~(points.pareto_k <= MAX_PARETO_K)
    observed = sampler.model["observed"].get_value()
    for point in points.index[points.refitted]:
        others = points.index.drop(point).to_numpy()
        # A mean of likelihoods at an outlying point needs more draws than a median does.
        refit = sampler.sample(seed, {"fitted": others, "observed": observed[others]}, draws=4000)
        log_likelihood = refit["point_log_likelihood"][:, point]
        points.loc[point, "elpd"] = logsumexp(log_likelihood) - np.log(log_likelihood.size)
    return points
