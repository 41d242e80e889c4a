"""Fish biomass from eggs and larvae: the estimators of four northern-anchovy papers.

Import the module that you need, such as ``anchovy.biomass``. Only ``anchovy.bayes`` loads PyMC.
"""

__version__ = "0.1.0"
