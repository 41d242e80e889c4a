"""The sea that each station stands for: the polygons of Richardson (1981), Figure 2."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from anchovy import _validate
from anchovy._validate import FloatArray
from anchovy.errors import InputError
from anchovy.space.geography import equal_area_projection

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
