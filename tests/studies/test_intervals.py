"""The stored study must be what today's code computes. If it is not, run `make study`."""

import numpy as np
import pandas as pd
import pytest
from conftest import samples_the_stations

from anchovy import bayes
from anchovy.analysis import FitOptions
from anchovy.papers import load_table
from anchovy.papers._interval_results import interval_results
from anchovy.stats import summarise
from anchovy.studies import intervals
from anchovy.studies.intervals import methods, storage
from anchovy.studies.posteriors import monte_carlo_moves

KEY = ["setting", "survey", "quantity", "method"]


@pytest.fixture(scope="module")
def stored():
    return load_table("interval_study", "simulated_methods")


@pytest.fixture(scope="module")
def samplers():
    return intervals.compiled_samplers()


def changed_methods(stored, samplers, names=None):
    """The methods whose rows for the first survey of each sea are not what the code gives now."""
    fresh = intervals.simulate_results(1, intervals.SEED, samplers, names=names).set_index(KEY)
    before = stored.set_index(KEY).loc[fresh.index]
    method = fresh.index.get_level_values("method")
    is_posterior = method.str.startswith("posterior")
    # The files hold three digits.
    rounded = fresh.drop(columns="truth").map(lambda x: float(f"{x:.3g}"))
    same = np.isclose(rounded, before[rounded.columns], rtol=1e-9, equal_nan=True).all(axis=1)
    same &= np.isclose(fresh.truth, before.truth, rtol=1e-4)
    changed = set(method[~same & ~is_posterior])

    # Another processor gives other draws, so a quantile may move by its Monte Carlo error.
    quantiles = (x.loc[is_posterior, ["estimate", "low", "high"]] for x in (before, fresh))
    moves = monte_carlo_moves(*(x.to_numpy() for x in quantiles)).reshape(-1, 3, 3)
    if not (
        (np.abs(moves) < 4).all() and (np.abs(moves.sum(axis=0)) < 4 * len(moves) ** 0.5).all()
    ):
        changed.add("posterior")
    return changed


def test_the_stored_study_is_whole(stored):
    sizes = stored.groupby(["setting", "quantity", "method"]).size()
    is_posterior = sizes.index.get_level_values("method").str.startswith("posterior")
    assert len(sizes) == 3 * (6 * 12 + 2)
    assert (sizes == np.where(is_posterior, intervals.POSTERIOR_SURVEYS, intervals.SURVEYS)).all()
    quoted = load_table("interval_study", "simulated_coverage")
    pd.testing.assert_frame_equal(storage.summary(stored), quoted, rtol=1e-3, check_dtype=False)


def test_released_notebooks_get_their_own_parts():
    for name, seas, methods_then in [("simulated_intervals", 3, 6), ("simulated_results", 5, 9)]:
        rows = load_table("interval_study", name)
        assert rows[["setting", "method", "survey"]].nunique().tolist() == [seas, methods_then, 200]


def test_one_method_is_rerun_and_stored_by_itself(tmp_path, monkeypatch):
    def rows(*chosen):
        return intervals.one_survey(0, intervals.SEED, None, ["few stations"], chosen)

    both, alone = rows("bootstrap", "density, bootstrap"), rows("density, bootstrap")
    np.testing.assert_array_equal(both.query("method != 'bootstrap'"), alone)
    (folder := tmp_path / "interval_study" / "simulated_methods").mkdir(parents=True)
    monkeypatch.setattr(storage, "data_path", lambda _: folder.parent)
    monkeypatch.setattr(storage, "load_table", lambda _, x: interval_results(folder.parent, x))
    storage.store(both)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    storage.store(alone.assign(se=1.0))
    changed = [path.name for path in folder.iterdir() if path.read_bytes() != before[path.name]]
    assert changed == ["density_bootstrap.csv.gz"]
    assert len(interval_results(folder.parent, "simulated_methods")) == len(both)


@samples_the_stations
def test_stored_rows_of_every_method_can_be_recomputed(stored, samplers):
    assert changed_methods(stored, samplers) == set(), "the results have changed: run `make study`"


@samples_the_stations
def test_a_changed_result_is_noticed(stored, samplers, monkeypatch):
    before = intervals.fingerprint()
    clustered = methods.Classical(FitOptions("nls", "cluster"), symmetric=True)
    monkeypatch.setitem(methods.CLASSICAL, "textbook delta", clustered)
    prior, egg_data = bayes.with_priors(z=(0.3, 0.5)), bayes.egg_data
    monkeypatch.setattr(bayes, "egg_data", lambda eggs: egg_data(eggs) | prior)
    assert changed_methods(stored, samplers, ["few stations"]) == {"textbook delta", "posterior"}
    assert intervals.fingerprint() != before


def test_coverage_counts_a_failed_fit_as_a_miss():
    results = pd.DataFrame(
        {
            "estimate": [100, 130, 70, np.nan],
            "low": [80, 110, 50, np.nan],
            "high": [120, 150, 105, np.nan],
        }
    ).assign(setting="s", method="m", truth=100, se=10)
    row = summarise(results).iloc[0]
    assert (row.coverage, row.coverage_se, row.failed, row.too_high) == (0.5, 0.25, 1, 0.25)
    assert row.fitted_coverage == pytest.approx(2 / 3)
    assert (row.bias, row.median_width) == pytest.approx((0, 0.4))
