import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from anchovy.coverage import summarise
from anchovy.datasets import data_path, load_table
from anchovy.papers import interval_study
from anchovy.papers._fingerprint import code_fingerprint


def test_the_stored_study_comes_from_todays_code():
    stored = data_path("interval_study", "fingerprint.txt").read_text(encoding="utf-8").strip()
    assert stored == interval_study.fingerprint(), "the study's code has changed: run `make study`"
    sizes = (
        load_table("interval_study", "simulated_intervals").groupby(["setting", "method"]).size()
    )
    assert len(sizes) == 18 and (sizes == interval_study.SURVEYS).all()


def test_stored_classical_intervals_can_be_recomputed(monkeypatch):
    monkeypatch.setattr(interval_study, "_bayesian", lambda *_: ("posterior", *[np.nan] * 4))
    fresh = interval_study.run_study(2, interval_study.SEED, samplers=(None, None))
    stored = load_table("interval_study", "simulated_intervals").query("survey < 2")
    fresh, stored = (rows.query("method != 'posterior'") for rows in (fresh, stored))
    columns = ["truth", "estimate", "se", "low", "high"]
    # The file holds whole tonnes.
    np.testing.assert_allclose(fresh[columns], stored[columns], atol=1)


@pytest.mark.parametrize(
    ("module", "addition", "noticed"),
    [
        ("_decay", "_TOLERANCE = 1e-3", True),
        ("_decay", "# a comment", False),
        ("harvest", "x = 1", False),
    ],
)
def test_the_fingerprint_follows_imports_and_ignores_comments(tmp_path, module, addition, noticed):
    package = shutil.copytree(ROOT / "anchovy", tmp_path / "anchovy")
    with (package / f"{module}.py").open("a", encoding="utf-8") as file:
        file.write(f"{addition}\n")
    before, after = (
        code_fingerprint("anchovy.papers.interval_study", root) for root in (ROOT, tmp_path)
    )
    assert (before != after) == noticed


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
    assert (row.bias, row.median_width) == pytest.approx((0, 0.4))
