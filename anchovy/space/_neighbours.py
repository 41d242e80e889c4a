"""How alike the stations are, against the distance between them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from anchovy.checks import FloatArray

_EARTH_RADIUS_KM = 6371.0


def correlation_by_distance(
    lon: ArrayLike, lat: ArrayLike, per_m2: FloatArray, edges_km: ArrayLike | None = None
) -> pd.DataFrame:
    """Moran's I of a density, and of ln(1 + density), for the pairs in each band of distance.

    By default there are up to 12 bands, each as wide as the usual gap to the nearest station, or a
    fortieth of the survey's extent if that is more. Tows at one position are no pair.
    Distances are straight lines through a sphere.
    """
    east, north = np.radians(lon), np.radians(lat)
    on_sphere = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    tree = KDTree(_EARTH_RADIUS_KM * np.column_stack(on_sphere))
    if edges_km is None:
        places = np.unique(tree.data, axis=0)
        gap_km = np.median(KDTree(places).query(places, 2)[0][:, 1])
        gap_km = max(gap_km, np.linalg.norm(np.ptp(places, axis=0)) / 40)
        edges_km = np.r_[1e-6, gap_km * np.arange(1.5, 13)]
    edges = np.asarray(edges_km, dtype=float)
    bands = pd.DataFrame({"from_km": edges[:-1], "to_km": edges[1:]})
    pairs = np.diff(tree.count_neighbors(tree, edges))
    bands["pairs"] = pairs // 2
    for name, values in [("correlation", per_m2), ("log_correlation", np.log1p(per_m2))]:
        score = (values - values.mean()) / values.std()
        products = np.diff(tree.count_neighbors(tree, edges, weights=score))
        bands[name] = products / np.maximum(pairs, 1)
    return bands[pairs > 0]
