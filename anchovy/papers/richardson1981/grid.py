"""Richardson's (1981) survey grid, rebuilt from her text."""

import numpy as np
import pandas as pd
import shapely

from anchovy.checks import FloatArray
from anchovy.papers.checks import Printed
from anchovy.papers.datasets import load_land
from anchovy.space import distance_km, polygon_areas_m2, travel, west_coast_lon


def transect_latitudes(v: Printed) -> FloatArray:
    return v["first_transect_lat"] + np.arange(v["transects"]) * v["transect_step"] / 60


def grid_length_km(v: Printed) -> float:
    latitudes = transect_latitudes(v)
    return float(distance_km(0, latitudes[0], 0, latitudes[-1]))


def transect_spacing_km(v: Printed) -> float:
    return grid_length_km(v) / (v["transects"] - 1)


def outer_edge_km(v: Printed) -> float:
    """The polygons end half a step beyond the last station. The paper does not say where."""
    offshore = v.column("stations", "offshore_km")
    return offshore[-1] + (offshore[-1] - offshore[-2]) / 2


def straight_coast_areas_m2(v: Printed) -> FloatArray:
    """The polygons' areas from the printed distances alone, along a straight coast."""
    step = transect_spacing_km(v)
    x, y = np.meshgrid(v.column("stations", "offshore_km"), step * np.arange(v["transects"]))
    boundary = shapely.box(0, -500 * step, 1000 * outer_edge_km(v), 1000 * (y.max() + step / 2))
    return polygon_areas_m2(1000 * x.ravel(), 1000 * y.ravel(), boundary, degrees=False)


def drifters_released(v: Printed) -> FloatArray:
    """Transects (south first) × stations. They ran out on the southern transect."""
    offshore = v.column("stations", "offshore_km").round()
    released = np.full((int(v["transects"]), offshore.size), v["drifters_per_station"])
    last = np.argmin(np.abs(offshore - v["short_release_km"]))
    released[0, last], released[0, last + 1 :] = v["short_release"], 0
    return released


def offshore_lon(lat: FloatArray, offshore_km: FloatArray | float) -> FloatArray:
    """The longitude that lies a given distance west of the real coast."""
    # Straight to the coast's outer line, past the mouths of rivers and bays.
    coast = west_coast_lon(load_land()[0].buffer(0.1).buffer(-0.1), lat)
    return travel(coast, lat, 270, offshore_km)[0]


def stations(v: Printed) -> pd.DataFrame:
    """The stations on the real coast, in the order of :func:`drifters_released`."""
    offshore, lat = (
        grid.ravel()
        for grid in np.meshgrid(v.column("stations", "offshore_km"), transect_latitudes(v))
    )
    return pd.DataFrame({"lon": offshore_lon(lat, offshore), "lat": lat, "offshore_km": offshore})


def boundary(v: Printed) -> shapely.Polygon:
    """The sea out to half a step beyond the outer stations and transects."""
    transects, half_step = transect_latitudes(v), v["transect_step"] / 120
    lat = np.linspace(transects[0] - half_step, transects[-1] + half_step, 20 * transects.size + 1)
    outer = np.interp(lat, transects, offshore_lon(transects, outer_edge_km(v)))
    ring = [*zip(outer, lat, strict=True), *zip(offshore_lon(lat, 0)[::-1], lat[::-1], strict=True)]
    return shapely.Polygon(ring)
