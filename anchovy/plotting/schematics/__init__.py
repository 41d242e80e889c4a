"""Drawings of the fish, its eggs and the nets. None is to scale, and none claims a measurement.

``python -m anchovy.plotting.schematics FILE.png`` saves the survey, for the README.
"""

from anchovy.plotting.schematics.biology import draw_batch_count, draw_egg_stages, draw_ovary
from anchovy.plotting.schematics.gear import draw_nets, draw_survey

__all__ = ["draw_batch_count", "draw_egg_stages", "draw_nets", "draw_ovary", "draw_survey"]
