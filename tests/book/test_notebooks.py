"""The notebooks that the site offers for download. Run with `make test-site`."""

import re
import subprocess
import sys

import nbformat
import pytest
from conftest import ROOT
from nbclient import NotebookClient

pytestmark = pytest.mark.site

CHAPTERS = sorted(
    path.stem
    for path in (ROOT / "book").glob("*.md")
    if "## Exercises" in path.read_text(encoding="utf-8")
)


def download(name):
    notebook = nbformat.read(ROOT / "_build" / "html" / "notebooks" / f"{name}.ipynb", 4)
    nbformat.validate(notebook)
    return notebook


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_its_teaching_parts_in_plain_markdown(name):
    with_solutions, without = (download(name + suffix) for suffix in ("-solutions", ""))
    text = "\n".join(sources(with_solutions, "markdown"))
    for part in ("**Goals.**", "**Before you start.**", "**Time.**", "## Summary"):
        assert part in text
    exercises = re.findall(r"^### \d\. .* \((?:easy|medium|hard)\)$", text, re.MULTILINE)
    assert len(exercises) == text.count("**Solution**") >= 4
    assert not re.search(r"\{[a-z:-]+\}`|```\{|:::|\)=$|\.md\)", text, re.MULTILINE)
    assert not re.search("myst_nb|glue|bookbuild", "\n".join(sources(with_solutions, "code")))

    shown = [out.get("data", {}) for cell in without.cells for out in cell.get("outputs", [])]
    assert any("text/markdown" in data for data in shown)

    # Without its solutions, a notebook is the start of the one that is run below.
    code = sources(without, "code")
    lesson = code[: -len(exercises)]
    assert code[len(lesson) :] == ["# Your answer"] * len(exercises)
    assert lesson == sources(with_solutions, "code")[: len(lesson)]
    if any("Sampler(" in source or "run_study(" in source for source in lesson):
        assert 'simplefilter("error", ConvergenceWarning)' in lesson[1]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_runs_in_an_empty_folder_without_a_warning(name, tmp_path, monkeypatch):
    monkeypatch.setenv("ANCHOVY_PROGRESS", "0")
    notebook = download(f"{name}-solutions")
    NotebookClient(notebook, timeout=1200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_the_first_cell_says_how_to_install_a_missing_package(tmp_path):
    cell = download("primer").cells[0].source
    result = subprocess.run(
        [sys.executable, "-S", "-I", "-c", cell], cwd=tmp_path, capture_output=True, text=True
    )
    assert "Install the book's package" in result.stderr
    assert "%pip install" in cell
