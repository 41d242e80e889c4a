"""How many eggs or larvae are in the sea: Richardson (1981), equations 1 to 3."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from anchovy import _validate
from anchovy._validate import FloatArray
from anchovy.errors import InputError
from anchovy.geography import equal_area_projection

__all__ = [
    "polygon_areas_m2",
    "polygon_census",
    "regional_census",
    "standardise_tow",
    "station_polygons",
]

#: Plankton densities are given under this area of sea surface.
STANDARD_AREA_M2 = 10.0

# A boundary's edges are cut this short before projecting, so that parallels stay parallels.
_EDGE_DEGREES = 0.05


def standardise_tow(
    count: ArrayLike, mouth_area_m2: ArrayLike, path_length_m: ArrayLike, depth_m: ArrayLike
) -> FloatArray:
    """The number under 10 m² of sea surface, from an oblique tow's count (equation 1)."""
    volume_m3 = _validate.positive("mouth_area_m2", mouth_area_m2) * _validate.positive(
        "path_length_m", path_length_m
    )
    per_m3 = _validate.non_negative("count", count) / volume_m3
    return STANDARD_AREA_M2 * per_m3 * _validate.positive("depth_m", depth_m)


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
        may be concave, and have holes for islands.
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


def polygon_census(per_10m2: ArrayLike, area_m2: ArrayLike) -> float:
    """The Sette–Ahlstrom census: each station's density times its own area (equation 2)."""
    density = _validate.non_negative("per_10m2", per_10m2)
    area = _validate.positive("area_m2", area_m2)
    _validate.same_length(per_10m2=density, area_m2=area)
    return float(density @ area / STANDARD_AREA_M2)


def regional_census(per_10m2: ArrayLike, region_area_m2: float) -> float:
    """The Smith census: the plain mean of the stations times the region's area (equation 3)."""
    density = _validate.non_negative("per_10m2", per_10m2)
    _validate.positive("the number of stations", density.size)
    area = _validate.positive("region_area_m2", region_area_m2)
    return float(density.mean() * area / STANDARD_AREA_M2)


def _cells(
    x: ArrayLike, y: ArrayLike, boundary: shapely.Geometry | ArrayLike, degrees: bool
) -> tuple[np.ndarray, pyproj.Proj | None]:
    east, north = _validate.finite("x", x), _validate.finite("y", y)
    _validate.same_length(x=east, y=north)
    _validate.positive("the number of stations", east.size)
    if len(np.unique(np.column_stack([east, north]), axis=0)) < east.size:
        raise InputError("two stations have the same position; average their tows first")
    area, stations = _as_area(boundary), shapely.points(east, north)
    # The margin lets a station sit on the boundary itself.
    outside = ~shapely.dwithin(area, stations, 1e-9 * area.length)
    if outside.any():
        first = np.argmax(outside)
        raise InputError(
            f"the station at ({east[first]:g}, {north[first]:g}) is outside the boundary"
        )

    projection = equal_area_projection(east, north) if degrees else None
    if projection is not None:
        stations = shapely.points(*projection(east, north))
        area = shapely.transform(area.segmentize(_EDGE_DEGREES), projection, interleaved=False)
    if east.size == 1:
        return np.array([area]), projection
    diagram = shapely.voronoi_polygons(shapely.multipoints(stations), extend_to=area, ordered=True)
    return shapely.intersection(shapely.make_valid(shapely.get_parts(diagram)), area), projection


def _as_area(boundary: shapely.Geometry | ArrayLike) -> shapely.Geometry:
    if not isinstance(boundary, shapely.Geometry):
        corners = _validate.finite("boundary", boundary)
        if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
            raise InputError("boundary must be three or more (x, y) corners")
        boundary = shapely.Polygon(corners)
    if not shapely.is_valid(boundary) or shapely.area(boundary) == 0:
        raise InputError("boundary must enclose an area and not cross itself")
    return boundary
