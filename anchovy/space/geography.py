"""Positions, distances and areas on the Earth. Longitudes are in degrees east, so negative here."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from anchovy import checks
from anchovy.checks import FloatArray
from anchovy.errors import InputError

__all__ = ["calcofi_position", "distance_km", "equal_area_projection", "travel", "west_coast_lon"]

_EARTH = pyproj.Geod(ellps="WGS84")


def calcofi_position(line: ArrayLike, station: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude of CalCOFI grid positions.

    Lines run offshore and are 12 nautical miles apart for each unit; stations are 4 apart.
    """
    lines, stations = np.broadcast_arrays(
        checks.finite("line", line), checks.finite("station", station)
    )
    return pyproj.Proj("+proj=calcofi +ellps=clrk66")(lines, stations, inverse=True)


def equal_area_projection(lon: ArrayLike, lat: ArrayLike) -> pyproj.Proj:
    """A Lambert azimuthal equal-area projection to metres, centred on the given positions."""
    latitude = latitudes("lat", lat)
    # A circular mean, so that a survey may straddle the date line.
    centre = np.angle(np.exp(1j * np.radians(checks.finite("lon", lon))).mean(), deg=True)
    return pyproj.Proj(proj="laea", lon_0=centre, lat_0=latitude.mean(), ellps="WGS84")


def travel(
    lon: ArrayLike, lat: ArrayLike, bearing_degrees: ArrayLike, km: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Where a geodesic ends that sets out on a bearing, clockwise from north."""
    start_lon, start_lat, bearing, length = np.broadcast_arrays(
        checks.finite("lon", lon),
        latitudes("lat", lat),
        checks.finite("bearing_degrees", bearing_degrees),
        checks.finite("km", km),
    )
    return _EARTH.fwd(start_lon, start_lat, bearing, 1000.0 * length)[:2]


def distance_km(lon: ArrayLike, lat: ArrayLike, to_lon: ArrayLike, to_lat: ArrayLike) -> FloatArray:
    """The geodesic distance between positions."""
    lon1, lat1, lon2, lat2 = np.broadcast_arrays(
        checks.finite("lon", lon),
        latitudes("lat", lat),
        checks.finite("to_lon", to_lon),
        latitudes("to_lat", to_lat),
    )
    return _EARTH.inv(lon1, lat1, lon2, lat2)[2] / 1000


def west_coast_lon(land: shapely.Polygon, lat: ArrayLike) -> FloatArray:
    """The westernmost longitude of ``land`` on each parallel."""
    north = np.atleast_1d(latitudes("lat", lat))
    parallels = shapely.linestrings([[(-180, y), (180, y)] for y in north])
    west = shapely.bounds(shapely.intersection(parallels, land))[:, 0]
    if np.isnan(west).any():
        raise InputError(f"the land does not reach latitude {north[np.isnan(west)][0]:g}")
    return west


def latitudes(name: str, values: ArrayLike) -> FloatArray:
    degrees = checks.finite(name, values)
    if np.any(np.abs(degrees) > 90):
        raise InputError(f"{name} must lie between −90 and 90 degrees; are lon and lat swapped?")
    return degrees
