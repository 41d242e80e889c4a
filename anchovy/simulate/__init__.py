"""Simulated surveys with a known truth. They are never evidence about real fish."""

from anchovy.simulate.adults import AdultTruth, simulate_adults
from anchovy.simulate.eggs import EggTruth, simulate_eggs
from anchovy.simulate.larvae import CatchSimulator, Population
from anchovy.simulate.mortality_study import estimate_betas, simulate_betas
from anchovy.simulate.stages import StagedTruth, simulate_stages
from anchovy.simulate.tows import SurveyDesign, draw_tows

__all__ = [
    "AdultTruth",
    "CatchSimulator",
    "EggTruth",
    "Population",
    "StagedTruth",
    "SurveyDesign",
    "draw_tows",
    "estimate_betas",
    "simulate_adults",
    "simulate_betas",
    "simulate_eggs",
    "simulate_stages",
]
