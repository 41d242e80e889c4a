"""A term of homework for three students, which the tests of the sheets and the marker share."""

import pytest
from homework.cli import main
from homework.key import read_key

SEED = 918273645
STUDENTS = ["student01", "student02", "student03"]


def run(*args):
    return main([str(x) for x in args])


@pytest.fixture(scope="session")
def term(tmp_path_factory):
    folder = tmp_path_factory.mktemp("term")
    run("write", folder, "--students", len(STUDENTS), "--seed", SEED)
    return folder


@pytest.fixture(scope="session")
def key(term):
    return read_key(term / "key.csv")


def notebook(term, number=1, student="student01"):
    return term / "handout" / f"class{number:02d}" / f"class{number:02d}_{student}.ipynb"
