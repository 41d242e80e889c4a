"""Forty-nine real surveys of Atlantic mackerel eggs, made by Fisheries and Oceans Canada.

The tows are not ours to distribute. ``python -m anchovy.studies.mackerel`` downloads them, and
rewrites each survey's results and its mean for each stage in ``data/mackerel``.
"""
