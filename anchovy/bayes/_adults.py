"""The adults from the trawls themselves, and the biomass that joins them to the eggs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pymc as pm
import xarray as xr
from pytensor.tensor import TensorVariable

from anchovy import checks
from anchovy.adults import AdultSamples
from anchovy.adults.parameters import as_samples, trawl_totals
from anchovy.bayes.priors import fraction, positive
from anchovy.bayes.sampling import Posterior
from anchovy.biomass import biomass_from_draws
from anchovy.errors import InputError
from anchovy.survey import FACTORS

_DIMS = {
    "weighed": "weighed_trawl",
    "mean_ovary_free_g": "weighed_trawl",
    "sexed": "sexed_trawl",
    "females": "sexed_trawl",
    "read": "read_trawl",
    "day1": "read_trawl",
    "hydrated_ovary_free_g": "hydrated_female",
    "batch_fecundity": "hydrated_female",
}


def adult_model(samples: AdultSamples, *, adjust_day0: bool = False) -> pm.Model:
    """``weight`` in g, ``sex_ratio``, ``fecundity`` and ``spawning_fraction``, from trawls."""
    with pm.Model() as model:
        values = adult_data(samples, adjust_day0=adjust_day0)
        data = {name: pm.Data(name, values[name], dims=_DIMS.get(name)) for name in values}

        size = positive("ovary_free_weight", median=50, sd=3.0)
        size_cv = positive("trawl_weight_cv", median=0.2, sd=1.0)
        between = fraction("weight_share_between_trawls", median=0.8, sd=1.0)
        smallness = data["weighed"].mean() / data["weighed"]
        trawl_sd = size * size_cv * pm.math.sqrt(between + (1 - between) * smallness)
        pm.Gamma(
            "trawl_weight",
            mu=size,
            sigma=trawl_sd,
            observed=data["mean_ovary_free_g"],
            dims="weighed_trawl",
        )
        pm.Deterministic("weight", size * data["whole_over_ovary_free"])

        _patchy_fraction("sex_ratio", 0.5, 1.0, data["females"], data["sexed"])
        _patchy_fraction("spawning_fraction", 0.15, 1.5, data["day1"], data["read"])

        batch = positive("batch_at_mean_weight", median=2e4, sd=3.0)
        elasticity = pm.Normal("batch_elasticity", 1, 1)
        batch_cv = positive("batch_cv", median=0.3, sd=1.0)
        hydrated_g = data["hydrated_ovary_free_g"]
        line = batch * (1 + elasticity * (hydrated_g / hydrated_g.mean() - 1))
        pm.Normal(
            "batches",
            line,
            batch * batch_cv,
            observed=data["batch_fecundity"],
            dims="hydrated_female",
        )
        pm.Deterministic("fecundity", batch * (1 + elasticity * (size / hydrated_g.mean() - 1)))
    return model


def _patchy_fraction(
    name: str, median: float, sd: float, count: TensorVariable, trials: TensorVariable
) -> None:
    """A fraction that differs from trawl to trawl, with the trawls' own values integrated out."""
    mean = fraction(name, median, sd)
    evenness = positive(f"{name}_evenness", median=10, sd=1.5)
    alpha, beta = mean * evenness, (1 - mean) * evenness
    pm.BetaBinomial(
        f"{name}_counts",
        n=trials,
        alpha=alpha,
        beta=beta,
        observed=count,
        dims=_DIMS[str(count.name)],
    )


def adult_data(samples: AdultSamples, *, adjust_day0: bool = False) -> dict[str, np.ndarray]:
    """The ``data`` that refits an :func:`adult_model` to another survey.

    A trawl's ``females`` is its female share by weight times its number of sexed fish, rounded.
    """
    samples = as_samples(samples)
    if not samples.plain:
        raise InputError(
            "this model needs a row for each fish, day-1 follicles and a straight fecundity line. "
            "For other adults, give their estimates to summary_model"
        )
    read = trawl_totals(samples, adjust_day0)[1].spawning_fraction
    trawls = samples.trawls
    weighed, sexed = trawls[trawls.weighed > 0], trawls[trawls.sexed > 0]
    data = {
        "weighed": weighed.weighed.astype(float),
        "mean_ovary_free_g": weighed.ovary_free_weight_g / weighed.weighed,
        "whole_over_ovary_free": weighed.weight_g.sum() / weighed.ovary_free_weight_g.sum(),
        "sexed": sexed.sexed,
        "females": (sexed.sexed * sexed.female_g / sexed.sexed_g).round().astype(int),
        "read": read[read > 0].astype(int),
        "day1": trawls.day1[read > 0],
        "hydrated_ovary_free_g": samples.fecundity_sample.ovary_free_weight_g,
        "batch_fecundity": samples.fecundity_sample.batch_fecundity,
    }
    return {name: np.array(values) for name, values in data.items()}


def posterior_biomass(eggs: Posterior, adults: Posterior, area_m2: float) -> Posterior:
    """Both fits' draws together, with ``biomass_t``. The fits must have equally many draws.

    Eggs and adults share no parameter and no data, so pairing their draws gives the joint
    posterior exactly, provided that the two fits had different seeds.
    """
    checks.positive("area_m2", area_m2)
    if eggs["p0"].size != adults["weight"].size:
        raise InputError("the egg and adult fits must have the same numbers of chains and draws")
    return joined_biomass([eggs, adults], {"area": area_m2})


def joined_biomass(fits: Sequence[Posterior], exact: Mapping[str, float]) -> Posterior:
    """Independent fits as one. A factor that none of them has takes its ``exact`` value."""
    parts = [fit.draws.drop_vars("biomass_t", errors="ignore") for fit in fits]
    draws = xr.merge(parts, join="exact", compat="no_conflicts", combine_attrs="drop")
    factors = {name: draws[name] if name in draws else exact[name] for name in FACTORS}
    draws["biomass_t"] = biomass_from_draws(**factors)
    runs = tuple(run for fit in fits for run in fit.runs)
    return Posterior(draws, sum(fit.divergences for fit in fits), runs)
