"""The notebooks that the site offers for download. Run with `make test-site`."""

import ast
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
    # A failed fit stops the build, as it does `make stored-pages`, and only warns a reader.
    stop = 'simplefilter("error", ConvergenceWarning)'
    assert stop not in "".join(code)
    if name != "bayes_real" and any("Sampler(" in x or "run_study(" in x for x in lesson):
        assert stop in (ROOT / "book" / f"{name}.md").read_text("utf-8").partition("Sampler(")[0]


def is_open(cell):
    return cell.cell_type == "code" and not cell.metadata.get("jupyter", {}).get("source_hidden")


def computes_in_silence(cell):
    """Whether an open cell does more than import or define, and shows nothing."""
    exempt = ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef
    return (
        is_open(cell)
        and not cell.outputs
        and not all(isinstance(statement, exempt) for statement in ast.parse(cell.source).body)
    )


def test_a_silent_cell_is_noticed():
    new = nbformat.v4.new_code_cell
    assert computes_in_silence(new("import math\nx = math.pi"))
    assert not computes_in_silence(new("import math\n\ndef f():\n    return math.pi"))
    assert not computes_in_silence(new("print(1)", outputs=[nbformat.v4.new_output("stream")]))


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_open_cell_shows_its_result(name):
    # The first cell only looks for the package.
    cells = download(f"{name}-solutions").cells[1:]
    assert [cell.source for cell in cells if computes_in_silence(cell)] == []


@pytest.mark.parametrize(
    ("name", "likelihoods", "bad_fits"),
    [
        ("bayes_eggs", {"Poisson", "NegativeBinomial", "LogNormal"}, 0),
        ("bayes_eggs_checks", {"Normal", "BetaBinomial"}, 2),
        ("bayes_larvae", {"Normal", "LogNormal", "NegativeBinomial"}, 0),
        ("bayes_larvae_checks", {"LogNormal", "Normal"}, 0),
        ("bayes_patchiness", {"Mixture", "Normal"}, 0),
    ],
)
def test_the_models_are_written_and_fitted_in_open_cells(name, likelihoods, bad_fits):
    def written(notebook):
        calls = [
            node
            for cell in filter(is_open, notebook.cells)
            if ".sample(" in cell.source
            for node in ast.walk(ast.parse(cell.source))
            if isinstance(node, ast.Call) and "observed" in [x.arg for x in node.keywords]
        ]
        return [call.func.attr for call in calls]

    lesson, whole = download(name), download(f"{name}-solutions")
    assert likelihoods <= set(written(lesson))
    if name in ("bayes_eggs", "bayes_larvae"):
        assert len(written(whole)) > len(written(lesson)), "no solution changes a model"
    # Only a fit that is shown to go wrong may fail the sampler's checks.
    assert sum("Do not trust" in str(cell.get("outputs")) for cell in whole.cells) == bad_fits


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_runs_in_an_empty_folder_without_a_warning(name, tmp_path, monkeypatch):
    if name == "bayes_real":
        pytest.skip("test_real_survey.py runs it, given the records")
    monkeypatch.setenv("ANCHOVY_PROGRESS", "0")
    notebook = download(f"{name}-solutions")
    NotebookClient(notebook, timeout=1200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_with_no_address_the_first_cell_says_how_to_install_a_missing_package(tmp_path):
    cell = download("primer").cells[0].source
    result = subprocess.run(
        [sys.executable, "-S", "-I", "-c", cell], cwd=tmp_path, capture_output=True, text=True
    )
    assert "Install the book's package" in result.stderr
    assert "%pip install" in cell
