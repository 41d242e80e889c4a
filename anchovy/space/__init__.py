"""Positions, the sea that each station stands for, and totals over an area."""

from anchovy.space.census import STANDARD_AREA_M2, polygon_census, regional_census, standardise_tow
from anchovy.space.geography import (
    calcofi_position,
    distance_km,
    equal_area_projection,
    travel,
    west_coast_lon,
)
from anchovy.space.polygons import polygon_areas_m2, station_polygons

__all__ = [
    "STANDARD_AREA_M2",
    "calcofi_position",
    "distance_km",
    "equal_area_projection",
    "polygon_areas_m2",
    "polygon_census",
    "regional_census",
    "standardise_tow",
    "station_polygons",
    "travel",
    "west_coast_lon",
]
