"""Slow, plain versions of the fast code. The tests and the benchmarks compare against them."""

import numpy as np
import pandas as pd
from scipy import optimize


def bootstrap_by_curve_fit(eggs, replicates, seed):
    """Resample the frame by station, and call SciPy on each resample."""
    rng = np.random.default_rng(seed)
    station = pd.factorize(eggs.station)[0]
    rows_of = [np.flatnonzero(station == index) for index in range(station.max() + 1)]
    stations = eggs.iloc[[rows[0] for rows in rows_of]]
    results, start = [], [100, 0.2]
    for _ in range(replicates):
        drawn = rng.integers(len(stations), size=len(stations))
        frame = eggs.iloc[np.concatenate([rows_of[index] for index in drawn])]
        frame = frame[frame.stratum == 1]
        (p0, z), _ = optimize.curve_fit(
            lambda age, p0, z: p0 * np.exp(-z * age),
            frame.age_days.to_numpy(),
            (frame.eggs / frame.sampled_area_m2).to_numpy(),
            start,
            sigma=frame.weight.to_numpy() ** -0.5,
        )
        share = np.average(
            stations.stratum.to_numpy()[drawn], weights=stations.weight.to_numpy()[drawn]
        )
        results.append((share * p0, z))
    return pd.DataFrame(results, columns=["p0", "z"])
