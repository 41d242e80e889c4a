"""Simulated surveys with known truth. They test estimators, and say nothing about real fish."""
