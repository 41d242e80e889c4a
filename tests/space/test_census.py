import numpy as np
import pyproj
import pytest
import shapely

from anchovy.errors import InputError
from anchovy.papers import Printed
from anchovy.papers.richardson1981 import grid
from anchovy.space import (
    polygon_areas_m2,
    polygon_census,
    regional_census,
    standardise_tow,
    station_polygons,
)

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


def test_equation_1():
    assert standardise_tow(60, mouth_area_m2=0.4, path_length_m=500, depth_m=150) == pytest.approx(
        450
    )


def test_the_two_censuses_agree_only_when_the_areas_are_equal():
    assert polygon_census([10, 30], [50, 50]) == regional_census([10, 30], 100) == 200
    assert polygon_census([10, 30], [20, 80]) == 260


@pytest.mark.parametrize("seed", range(4))
def test_polygons_match_a_count_of_nearest_points(seed):
    boundary = shapely.box(0, 0, 10, 10) - shapely.box(6, 6, 11, 11) - shapely.Point(3, 3).buffer(1)
    points = np.random.default_rng(seed).uniform(0, 10, (20, 2))
    points = points[shapely.contains_xy(boundary, *points.T)]
    fine = np.mgrid[0.01:10:0.02, 0.01:10:0.02].reshape(2, -1).T
    fine = fine[shapely.contains_xy(boundary, *fine.T)]
    nearest = np.linalg.norm(fine[:, None] - points, axis=2).argmin(axis=1)
    areas = polygon_areas_m2(*points.T, boundary, degrees=False)
    np.testing.assert_allclose(areas, np.bincount(nearest) * 0.02**2, atol=0.05)


@pytest.mark.parametrize(
    ("x", "areas"), [([5], [100]), ([0, 4], [20, 80]), ([9, 1, 3], [40, 20, 40])]
)
def test_one_station_or_one_transect(x, areas):
    assert polygon_areas_m2(x, [5] * len(x), SQUARE, degrees=False) == pytest.approx(areas)


def test_areas_in_degrees_are_areas_on_the_ellipsoid():
    box, lon, lat = shapely.box(-10, 55, 0, 62), [-8, -3, -5], [56, 57, 61]
    geodesic, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(box.segmentize(0.01))
    assert polygon_areas_m2(lon, lat, box).sum() == pytest.approx(geodesic, rel=1e-5)
    assert shapely.contains_xy(station_polygons(lon, lat, box), lon, lat).all()


def test_richardsons_grid_on_the_real_coast_has_her_area():
    v = Printed.load("richardson1981")
    stations = grid.stations(v)
    assert polygon_areas_m2(stations.lon, stations.lat, grid.boundary(v)).sum() == pytest.approx(
        148.81e9, rel=0.01
    )


@pytest.mark.parametrize(
    ("x", "boundary", "message"),
    [
        ([2, 2], SQUARE, "same position"),
        ([2, 12], SQUARE, r"\(12, 5\) is outside"),
        ([2, 8], [(0, 0), (10, 10), (10, 0), (0, 10)], "cross itself"),
        ([2, 8], [(0, 0), (1, 1)], "three or more"),
    ],
)
def test_bad_input_is_named(x, boundary, message):
    with pytest.raises(InputError, match=message):
        polygon_areas_m2(x, [5, 5], boundary, degrees=False)
