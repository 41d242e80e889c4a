"""Speed and memory, against plain versions of the same work. Run with `make bench`."""

import logging
import os
import platform
import time
import tracemalloc

import numpy as np
import pandas as pd
import pymc as pm
from oracles import bootstrap_by_curve_fit, catches_larva_by_larva

from anchovy.bayes import Sampler, egg_data, egg_model
from anchovy.eggs import bootstrap_eggs, prepare_eggs
from anchovy.papers import Printed
from anchovy.papers.lo1989 import simulation as lo
from anchovy.simulate import CatchSimulator, draw_tows, simulate_betas, simulate_eggs
from anchovy.studies.survey1982 import egg_truth, station_grid


def best_time(work, repeats=3):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def peak_mb(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(what, seconds, against, other_seconds):
    print(
        f"{what}: {seconds:.3f} s; {against}: {other_seconds:.3f} s; "
        f"ratio {other_seconds / seconds:.1f}"
    )


def bootstrap():
    eggs = simulate_eggs(station_grid(), egg_truth(), seed=1)
    # So short a run needs many repeats to get clear of the machine's noise.
    fast_s, fast = best_time(
        lambda: bootstrap_eggs(prepare_eggs(eggs), replicates=1000, seed=1), 20
    )
    slow_s, slow = best_time(lambda: bootstrap_by_curve_fit(eggs, replicates=1000, seed=1))
    compare("Bootstrap, 992 stations x 1,000", fast_s, "loop over curve_fit", slow_s)
    print(f"  largest relative difference in P0: {np.abs(fast.p0 / slow.p0 - 1).max():.1e}")

    large = pd.concat(eggs.assign(station=eggs.station + f"#{copy}") for copy in range(10))

    def work():
        return bootstrap_eggs(prepare_eggs(large), replicates=1000, seed=1)

    compare("  the same", fast_s, "ten times the stations", best_time(work, 20)[0])
    print(f"  peak allocation at that size: {peak_mb(work):.0f} MB")


def larval_study():
    v, rng = Printed.load("lo1989"), np.random.default_rng(1)
    design, population = lo.design(v), lo.population(v)
    tows = draw_tows(design, 200, 250, rng)
    fast_s, _ = best_time(lambda: CatchSimulator(design, population).draw(tows, rng))
    slow_s, _ = best_time(lambda: catches_larva_by_larva(design, population, tows, rng))
    compare("Catches of 250 surveys x 200 tows", fast_s, "larva by larva in NumPy", slow_s)

    def study():
        return [lo.run_experiment(v, table) for table in ("table4", "table5", "table8")]

    seconds, results = best_time(study)
    surveys = sum(betas.size for result in results for betas in result.values())
    print(f"The paper's {surveys:,} surveys, fitted: {seconds:.2f} s; peak {peak_mb(study):.0f} MB")

    def many(count):
        return simulate_betas(design, population, population.truth, tows=100, surveys=count, seed=1)

    compare(
        "  500 surveys", best_time(lambda: many(500))[0], "5,000", best_time(lambda: many(5000))[0]
    )


def repeated_fits(fits=10):
    """Both sides make two chains of 1,000 draws on two cores. First compiles are not counted."""
    logging.getLogger("pymc").setLevel(logging.ERROR)
    options = {"draws": 1000, "tune": 300, "chains": 2, "target_accept": 0.85}
    stations = station_grid()
    sampler = None
    for name, grid in [("few stations", stations[stations.offshore % 8 == 0]), ("1982", stations)]:
        surveys = [prepare_eggs(simulate_eggs(grid, egg_truth(), seed)) for seed in range(fits)]
        if sampler is None:
            compile_s, sampler = best_time(lambda first=surveys[0]: Sampler(egg_model(first)), 1)
            print(f"Compiling the egg model, once: {compile_s:.1f} s")

        def ours(surveys=surveys, sampler=sampler):
            return [sampler.sample(1, egg_data(survey), **options) for survey in surveys]

        def plain(survey=surveys[0]):
            model = egg_model(survey)
            return pm.sample(model=model, random_seed=1, cores=2, progressbar=False, **options)

        # The best of three leaves out pm.sample's first, slowest compile.
        compare(
            f"One more fit, {name}", best_time(ours, 1)[0] / fits, "pm.sample", best_time(plain)[0]
        )


if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    bootstrap()
    larval_study()
    repeated_fits()
