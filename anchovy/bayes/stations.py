"""Posteriors from the tows and trawls themselves."""

import numpy as np
import pandas as pd
import pymc as pm
from pytensor.tensor import TensorVariable

from anchovy import _validate
from anchovy.adults import AdultSamples
from anchovy.adults.parameters import trawl_totals
from anchovy.bayes._tow_effect import tows_log_likelihood
from anchovy.bayes.priors import fraction, positive
from anchovy.bayes.sampling import Posterior
from anchovy.biomass import biomass_from_draws
from anchovy.eggs import EggSamples
from anchovy.errors import InputError

__all__ = ["adult_data", "adult_model", "egg_data", "egg_model", "posterior_biomass"]


def egg_model(samples: EggSamples) -> pm.Model:
    """``p0`` in eggs/m²/day over the whole survey, and ``z`` per day, from aged egg counts."""
    with pm.Model() as model:
        data = {name: pm.Data(name, values) for name, values in egg_data(samples).items()}
        stratum1_p0 = positive("stratum1_p0", median=100, sd=3.0)
        z = positive("z", median=0.3, sd=1.0)
        tow_variance = positive("tow_variance", median=1.0, sd=1.5)
        night_variance = positive("night_variance", median=1.0, sd=1.5)

        mean = data["sampled_area_m2"] * stratum1_p0 * pm.math.exp(-z * data["age_days"])
        counts = tows_log_likelihood(
            data["eggs"], mean, data["tow_weight"], tow_variance, night_variance
        )
        pm.Potential("counts", counts)

        pm.Deterministic("p0", data["area_fraction"] * stratum1_p0)
    return model


def egg_data(samples: EggSamples) -> dict[str, np.ndarray]:
    """The ``data`` that refits an :func:`egg_model` to another survey: tows × nights, padded."""
    tow, stations = pd.factorize(samples.station)
    night = pd.Series(tow).groupby(tow).cumcount().to_numpy()
    weight = samples.station_weight[stations]
    data = {"tow_weight": weight / weight.mean(), "area_fraction": np.array(samples.area_fraction)}
    for name in ("eggs", "age_days", "sampled_area_m2"):
        data[name] = np.zeros((stations.size, night.max() + 1))
        data[name][tow, night] = getattr(samples, name)
    return data


def adult_model(samples: AdultSamples, *, adjust_day0: bool = False) -> pm.Model:
    """``weight`` in g, ``sex_ratio``, ``fecundity`` and ``spawning_fraction``, from trawls."""
    with pm.Model() as model:
        values = adult_data(samples, adjust_day0=adjust_day0)
        data = {name: pm.Data(name, values[name]) for name in values}

        size = positive("ovary_free_weight", median=50, sd=3.0)
        size_cv = positive("trawl_weight_cv", median=0.2, sd=1.0)
        between = fraction("weight_share_between_trawls", median=0.8, sd=1.0)
        smallness = data["weighed"].mean() / data["weighed"]
        trawl_sd = size * size_cv * pm.math.sqrt(between + (1 - between) * smallness)
        pm.Gamma("trawl_weight", mu=size, sigma=trawl_sd, observed=data["mean_ovary_free_g"])
        pm.Deterministic("weight", size * data["whole_over_ovary_free"])

        _patchy_fraction("sex_ratio", 0.5, 1.0, data["females"], data["sexed"])
        _patchy_fraction("spawning_fraction", 0.15, 1.5, data["day1"], data["read"])

        batch = positive("batch_at_mean_weight", median=2e4, sd=3.0)
        elasticity = pm.Normal("batch_elasticity", 1, 1)
        batch_cv = positive("batch_cv", median=0.3, sd=1.0)
        hydrated_g = data["hydrated_ovary_free_g"]
        line = batch * (1 + elasticity * (hydrated_g / hydrated_g.mean() - 1))
        pm.Normal("batches", line, batch * batch_cv, observed=data["batch_fecundity"])
        pm.Deterministic("fecundity", batch * (1 + elasticity * (size / hydrated_g.mean() - 1)))
    return model


def _patchy_fraction(
    name: str, median: float, sd: float, count: TensorVariable, trials: TensorVariable
) -> None:
    """A fraction that differs from trawl to trawl, with the trawls' own values integrated out."""
    mean = fraction(name, median, sd)
    evenness = positive(f"{name}_evenness", median=10, sd=1.5)
    alpha, beta = mean * evenness, (1 - mean) * evenness
    pm.BetaBinomial(f"{name}_counts", n=trials, alpha=alpha, beta=beta, observed=count)


def adult_data(samples: AdultSamples, *, adjust_day0: bool = False) -> dict[str, np.ndarray]:
    """The ``data`` that refits an :func:`adult_model` to another survey.

    A trawl's ``females`` is its female share by weight times its number of sexed fish, rounded.
    """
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
    _validate.positive("area_m2", area_m2)
    if eggs["p0"].size != adults["weight"].size:
        raise InputError("the egg and adult fits must have the same numbers of chains and draws")
    draws = eggs.draws.merge(adults.draws, join="exact", compat="no_conflicts")
    factors = {
        name: draws[name]
        for name in ("p0", "weight", "sex_ratio", "fecundity", "spawning_fraction")
    }
    draws["biomass_t"] = biomass_from_draws(area=area_m2, **factors)
    return Posterior(draws, eggs.divergences + adults.divergences)
