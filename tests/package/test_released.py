"""What commit c16f0c0 released must keep working: its names, files, JSON and notebooks."""

import importlib
import json
import os
import pickle
import subprocess
import sys

import jupytext
import pytest
import surface
from conftest import FIXTURES, ROOT

from anchovy._moved import MOVED
from anchovy.stats import Estimate

COMMIT = "c16f0c0"
RELEASED = FIXTURES / "released"
RESULTS = json.loads((RELEASED / "results.json").read_text(encoding="utf-8"))
QUICK = [
    "primer",
    "parker1980",
    "richardson1981",
    "picquelle1983",
    "lo1989",
    "own_survey",
    "together",
]
BAYESIAN = ["bayes_eggs", "bayes_larvae", "intervals"]


def test_a_lost_name_argument_or_flag_is_noticed():
    arguments = {"positional": ["other"], "keyword": ["gone"], "required": []}
    names = {"anchovy.eggs:gone": None, "anchovy.eggs:prepare_eggs": arguments}
    assert len(list(surface.breaks({"names": names, "flags": {"eggs": ["--gone"]}}))) == 5


@pytest.mark.parametrize("old", [path for path in MOVED if "interval" not in path])
def test_an_old_path_is_the_new_module(old):
    assert importlib.import_module(old) is importlib.import_module(MOVED[old])


def test_an_old_path_still_unpickles_and_runs_as_a_command():
    saved = pickle.dumps(Estimate(2, 3), 0).replace(b".stats.uncertainty", b".uncertainty")
    assert b"anchovy.uncertainty" in saved and pickle.loads(saved) == Estimate(2, 3)
    command = [sys.executable, "-m", "anchovy.papers.other_data", "--help"]
    assert "Recompute the tables" in subprocess.check_output(command, text=True)


@pytest.mark.parametrize("command", RESULTS)
def test_released_files_give_the_released_json(run_json, monkeypatch, command):
    monkeypatch.chdir(RELEASED)
    now = run_json(*command.split())
    for key, value in RESULTS[command].items():
        is_text = key == "notes" or isinstance(value, str)
        assert now[key] == (value if is_text else pytest.approx(value, rel=1e-6)), key


@pytest.mark.released
@pytest.mark.parametrize("chapter", QUICK + BAYESIAN)
def test_a_released_notebook_still_runs(chapter, tmp_path):
    shown = subprocess.run(
        ["git", "show", f"{COMMIT}:book/{chapter}.md"],
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
    )
    assert shown.returncode == 0, f"this test needs the repository's history, back to {COMMIT}"
    cells = jupytext.reads(shown.stdout, "md:myst").cells
    code = "\n\n".join(cell.source for cell in cells if cell.cell_type == "code")
    (tmp_path / "saved.ipy").write_text(code, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "IPython", "--colors=nocolor", "saved.ipy"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-2000:]
