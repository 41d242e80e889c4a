"""PyMC models of egg production and larval mortality, and one way to sample them.

This is the only part of the package that imports PyMC and ArviZ.
"""

import warnings

# Neither notice bears on these models, and both would land in a reader's results.
warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing a major refactor")
warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS")
