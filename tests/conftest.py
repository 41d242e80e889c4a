import gc
import json
import os
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from anchovy.cli import main
from anchovy.readers import read_development
from anchovy.studies.survey1982 import simulate_survey

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
CASES = FIXTURES / "simulated_cases"
TEMPLATES = ROOT / "data" / "templates"

# As in the Bayesian chapters, these cut the time that a model takes to compile.
os.environ.setdefault("NUMBA_OPT", "1")
gc.set_threshold(50_000)


def samples(model):
    """Marks a test that compiles a model. Tests of one model share a process, and so its code."""
    return lambda test: pytest.mark.sampling(pytest.mark.xdist_group(model)(test))


samples_the_stations = samples("stations")


@pytest.fixture(scope="session")
def records():
    """The path of a third-party record. These are not distributed with the project."""

    def find(name=""):
        if not (folder := os.environ.get("ANCHOVY_RECORDS")):
            pytest.skip("ANCHOVY_RECORDS does not name a folder of the third-party records")
        path = Path(folder) / name
        if not path.exists():
            pytest.skip(f"ANCHOVY_RECORDS has no {name}")
        return path

    return find


@pytest.fixture
def reference_eggs():
    return pd.read_csv(FIXTURES / "simulated_eggs.csv")


@pytest.fixture(scope="session")
def survey():
    return simulate_survey(1982)


@pytest.fixture(scope="session")
def development():
    return read_development(TEMPLATES / "simulated_development.csv")


@pytest.fixture
def staged():
    return pd.read_csv(TEMPLATES / "simulated_staged_eggs.csv")


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def run(capsys):
    """Run a command, and return its exit code, output and error output."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def run_json(run):
    def run_json(*arguments):
        code, output, errors = run(*arguments, "--json")
        assert code == 0, errors
        return json.loads(output)

    return run_json


@pytest.fixture
def agency(run, tmp_path, monkeypatch):
    """Run a command among the templates and the agency's files. Returns its JSON and its stderr.

    In the command, N and G stand for the options that age the eggs and the larvae. Each keyword is
    a frame, which is saved as a CSV file of that name.
    """
    for folder in (TEMPLATES, FIXTURES / "simulated_agency"):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    ageing = {
        "N": ["--development", "simulated_development.csv", "--spawning-hour", "22"],
        "G": ["--growth", "rebuilt_growth_1989.csv", "--length-cv", "0.2"],
    }

    def agency(command, as_json=True, **frames):
        for name, frame in frames.items():
            frame.to_csv(f"{name}.csv", index=False)
        words = [part for word in shlex.split(command) for part in ageing.get(word, [word])]
        code, output, errors = run(*words, *["--json"] * as_json)
        return (None if code else json.loads(output) if as_json else output), errors

    return agency
