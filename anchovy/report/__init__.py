"""A whole analysis of one survey, and the page that reports it."""

from anchovy.report.analysis import SurveyAnalysis, analyse_survey

__all__ = ["SurveyAnalysis", "analyse_survey"]
