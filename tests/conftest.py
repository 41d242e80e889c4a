import json
from pathlib import Path

import pandas as pd
import pytest

from anchovy.cli import main
from anchovy.studies.survey1982 import simulate_survey

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
TEMPLATES = ROOT / "data" / "templates"


@pytest.fixture(scope="session")
def records():
    """The path of a third-party record. These are not distributed with the project."""

    def find(name=""):
        path = ROOT.parent / "shared" / "data" / name
        if not path.exists():
            pytest.skip(f"{path.name}: the third-party records are not beside the checkout")
        return path

    return find


@pytest.fixture
def reference_eggs():
    return pd.read_csv(FIXTURES / "simulated_eggs.csv")


@pytest.fixture(scope="session")
def survey():
    return simulate_survey(1982)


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
