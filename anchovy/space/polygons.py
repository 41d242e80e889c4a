"""The sea that each station stands for: the polygons of Richardson (1981), Figure 2."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from anchovy import checks
from anchovy.checks import FloatArray
from anchovy.errors import InputError
from anchovy.space.geography import equal_area_projection, latitudes

__all__ = ["polygon_areas_m2", "station_polygons"]

# A boundary's edges are cut this short before projecting, so that parallels stay parallels.
_EDGE_DEGREES = 0.05


def station_polygons(
    x: ArrayLike, y: ArrayLike, boundary: shapely.Geometry | ArrayLike, *, degrees: bool = True
) -> list[shapely.Geometry]:
    """For each station, the part of the survey area that is nearer to it than to any other.

    Parameters
    ----------
    x, y
        The stations' longitudes and latitudes; or, with ``degrees=False``, metres on a plane.
    boundary
        The survey area in the same coordinates: its corners in order, or a Shapely polygon. It
        may be concave, have holes for islands, and cross the date line: an edge goes the short way
        round.
    """
    cells, projection = _cells(x, y, boundary, degrees)
    if projection is not None:
        cells = shapely.transform(
            cells, lambda x, y: projection(x, y, inverse=True), interleaved=False
        )
    return list(cells)


def polygon_areas_m2(
    x: ArrayLike, y: ArrayLike, boundary: shapely.Geometry | ArrayLike, *, degrees: bool = True
) -> FloatArray:
    """The areas of :func:`station_polygons`, which takes the same arguments."""
    return shapely.area(_cells(x, y, boundary, degrees)[0])


def spanned_m2(lon: FloatArray, lat: FloatArray) -> float | None:
    """The sea inside the stations' outline, and half a spacing beyond. None if they are in line."""
    outline = shapely.multipoints(np.column_stack(equal_area_projection(lon, lat)(lon, lat)))
    outline = outline.convex_hull
    if lon.size < 8 or not outline.area > 0.01 * outline.length**2:
        return None
    return float(outline.buffer(np.sqrt(outline.area / lon.size) / 2).area)


def _cells(
    x: ArrayLike, y: ArrayLike, boundary: shapely.Geometry | ArrayLike, degrees: bool
) -> tuple[np.ndarray, pyproj.Proj | None]:
    east, north = checks.finite("x", x), checks.finite("y", y)
    checks.same_length(x=east, y=north)
    checks.positive("the number of stations", east.size)
    area = boundary if isinstance(boundary, shapely.Geometry) else _polygon(boundary)
    if degrees:
        latitudes("y", north)
        area = _unwrapped(area)
        west = area.bounds[0] - 1e-6
        east = np.where((east < west) | (east >= west + 360), west + (east - west) % 360, east)
    if not shapely.is_valid(area) or shapely.area(area) == 0:
        raise InputError("boundary must enclose an area and not cross itself")
    if len(np.unique(np.column_stack([east, north]), axis=0)) < east.size:
        raise InputError("two stations have the same position; average their tows first")
    stations = shapely.points(east, north)
    # The margin lets a station sit on the boundary itself.
    outside = ~shapely.dwithin(area, stations, 1e-9 * area.length)
    if outside.any():
        first = np.argmax(outside)
        raise InputError(
            f"the station at ({np.asarray(x)[first]:g}, {north[first]:g}) is outside the boundary"
        )

    projection = equal_area_projection(east, north) if degrees else None
    if projection is not None:
        stations = shapely.points(*projection(east, north))
        area = shapely.transform(area.segmentize(_EDGE_DEGREES), projection, interleaved=False)
    if east.size == 1:
        return np.array([area]), projection
    diagram = shapely.voronoi_polygons(shapely.multipoints(stations), extend_to=area, ordered=True)
    return shapely.intersection(shapely.make_valid(shapely.get_parts(diagram)), area), projection


def _polygon(boundary: ArrayLike) -> shapely.Polygon:
    corners = checks.finite("boundary", boundary)
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
        raise InputError("boundary must be three or more (x, y) corners")
    return shapely.Polygon(corners)


def _unwrapped(area: shapely.Geometry) -> shapely.Geometry:
    """The area with no jump of 360° in its longitudes."""

    def unwrap(lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        return np.unwrap(lon, period=360), latitudes("the boundary's y", lat)

    # The two halves of an area that was cut at the date line now touch.
    joined = shapely.transform(area, unwrap, interleaved=False)
    return shapely.union_all(joined.geoms) if joined.geom_type == "MultiPolygon" else joined
