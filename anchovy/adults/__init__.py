"""From trawled fish to the eggs that a tonne of them spawns in a day."""

from anchovy.adults.fecundity import PowerCurve
from anchovy.adults.parameters import AdultParameters, adult_parameters, bootstrap_adults
from anchovy.adults.samples import AdultSamples, Line, prepare_adults

__all__ = [
    "AdultParameters",
    "AdultSamples",
    "Line",
    "PowerCurve",
    "adult_parameters",
    "bootstrap_adults",
    "prepare_adults",
]
