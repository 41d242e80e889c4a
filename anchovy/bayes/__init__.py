"""PyMC models of egg production and larval mortality, and one way to sample them.

This is the only part of the package that imports PyMC and ArviZ.
"""

import warnings

# Neither notice bears on these models, and both would land in a reader's results.
warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing a major refactor")
warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS")

from anchovy.bayes.comparison import leave_one_out  # noqa: E402
from anchovy.bayes.mortality import egg_larva_model, production_model, years_model  # noqa: E402
from anchovy.bayes.predictive import predictive_draws  # noqa: E402
from anchovy.bayes.priors import fraction, positive, with_priors  # noqa: E402
from anchovy.bayes.sampling import Posterior, Sampler  # noqa: E402
from anchovy.bayes.stations import adult_data, adult_model, egg_data, egg_model, posterior_biomass  # noqa: E402
from anchovy.bayes.summaries import parker_model, summary_data, summary_model  # noqa: E402

__all__ = [
    "Posterior",
    "Sampler",
    "adult_data",
    "adult_model",
    "egg_data",
    "egg_larva_model",
    "egg_model",
    "fraction",
    "leave_one_out",
    "parker_model",
    "positive",
    "posterior_biomass",
    "predictive_draws",
    "production_model",
    "summary_data",
    "summary_model",
    "with_priors",
    "years_model",
]
