"""The book's extension, on a one-page book that uses a copy of the package and its data."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv

import nbformat
import pytest
import stored_pages
from bookbuild import cache, quotes, stored
from bookbuild.inline_values import expand
from bookbuild.notebooks import plain_notebook
from conftest import ROOT
from sphinx.errors import ExtensionError

PAGE = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---

# A chapter

```{code-cell} ipython3
from anchovy.papers import reproduce

with open("runs.log", "a") as log:
    log.write("x")
biomass = next(row.computed for row in reproduce("parker1980") if row.address == "biomass")
```

The stock weighs {calc}`biomass / 1000:.0f` thousand tonnes.

```{solution-start}
```

A secret.

```{solution-end}
```
"""


@pytest.fixture
def project(tmp_path):
    for folder in ("anchovy", "data", "book/_ext", "book/_static"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    shutil.copy(ROOT / "_config.yml", tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    (tmp_path / "book/page.md").write_text(PAGE)
    return tmp_path


def build(project, *options):
    command = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        ".",
        "-W",
        *options,
    ]
    environment = os.environ | {"PYTHONPATH": str(project), "PYTHONDONTWRITEBYTECODE": "1"}
    result = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return (project / "_build/html/book/page.html").read_text(encoding="utf-8")


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def notebook_text(project, name):
    notebook = nbformat.read(project / f"_build/html/notebooks/{name}.ipynb", 4)
    return "\n".join(cell.source for cell in notebook.cells)


@pytest.mark.slow
def test_no_old_number_survives_and_only_what_a_page_read_reruns_it(project):
    page = build(project)
    assert ">724</span>" in page and "colab" not in page.lower()
    assert "secret" in notebook_text(project, "page-solutions")
    assert "secret" not in notebook_text(project, "page")

    change(project / "book/page.md", "The stock weighs", "It weighs")
    change(project / "anchovy/cli/larvae.py", "import argparse", "import argparse  # edited")
    change(project / "data/posteriors/quantiles.csv", "1978 biomass", "the first biomass")
    change(project / "_config.yml", '  url: ""', "  url: https://github.com/OWNER/NAME")
    assert "github/OWNER/NAME/blob/gh-pages/notebooks/page.ipynb" in build(project)
    assert "It weighs 724 thousand" in notebook_text(project, "page")
    assert "git+https://github.com/OWNER/NAME" in notebook_text(project, "page")
    assert (project / "book/runs.log").read_text() == "x"

    change(project / "data/parker1980/values.csv", "2.321e13", "4.642e13")
    build(project, "--builder", "latex")
    assert ">1448</span>" in build(project)

    change(project / "anchovy/units.py", "GRAMS_PER_TONNE = 1e6", "GRAMS_PER_TONNE = 4e6")
    assert ">362</span>" in build(project)
    assert "It weighs 362 thousand" in notebook_text(project, "page")
    assert quotes.read(project / "_build/quotes/page.csv") == [("biomass / 1000:.0f", "362")]


@pytest.mark.slow
def test_given_an_address_a_notebook_installs_the_package_only_if_it_is_missing(project):
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, project)
    for git in ("init", "add .", "-c user.name=Test -c user.email=test@example.org commit -m Book"):
        subprocess.run(["git", *git.split()], cwd=project, check=True, capture_output=True)
    change(project / "_config.yml", '  url: ""', f"  url: {project.as_uri()}")
    build(project)
    cells = nbformat.read(project / "_build/html/notebooks/page.ipynb", 4).cells
    code = "\n".join(x.source for x in cells if x.cell_type == "code")
    code += "\nprint(round(biomass / 1000))"

    # Like Colab, this Python has the libraries and pip, and lacks the package.
    venv.create(elsewhere := project / "elsewhere")
    (packages,) = elsewhere.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    offline = os.environ | {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "PYTHONPATH": ""}

    def run():
        command = [elsewhere / "bin/python", "-c", code]
        return subprocess.run(command, cwd=elsewhere, env=offline, capture_output=True, text=True)

    (project / ".git").rename(project / "away")
    assert "The package could not be installed" in run().stderr
    (project / "away").rename(project / ".git")
    assert run().stdout == "724\n" and (packages / "anchovy").is_dir()
    (project / ".git").rename(project / "away")
    assert run().stdout == "724\n"


def test_a_page_depends_on_its_modules_and_on_whole_folders_of_data():
    hashes = cache.part_hashes()
    read = [ROOT / "anchovy/units.py", ROOT / "data/lo1989/table9.csv", ROOT / "README.md"]
    assert cache.inputs(map(str, read), hashes).keys() == {"anchovy/units.py", "data/lo1989"}
    for unknown in (None, [str(ROOT / "data")], [str(ROOT / "anchovy/papers")]):
        assert cache.inputs(unknown, hashes).keys() == {"everything"}

    missed = cache.inputs([str(ROOT / "data/later/table.csv")], hashes)
    assert cache.is_current(missed, hashes)
    assert not cache.is_current(missed, hashes | {"data/later": "a hash"})


@pytest.mark.slow
def test_a_cell_that_fails_stops_the_build(project):
    change(project / "book/page.md", '"parker1980"', '"nobody1980"')
    with pytest.raises(AssertionError, match="nobody1980"):
        build(project)


@pytest.mark.slow
def test_a_stored_page_is_shown_without_being_run_and_only_for_its_own_code(project):
    page = project / "book/page.md"
    notebook = stored_pages.run(page)
    stored.stored_path(page).parent.mkdir()
    nbformat.write(notebook, stored.stored_path(page))
    change(page, "The stock weighs", "It weighs")
    change(project / "data/parker1980/values.csv", "2.321e13", "4.642e13")
    assert ">724</span>" in build(project) and not (project / "book/runs.log").exists()
    assert "It weighs 724 thousand" in notebook_text(project, "page")

    change(stored.stored_path(page), "'724'", "'725'")
    assert ">725</span>" in build(project)
    change(page, "biomass / 1000", "biomass / 100")
    with pytest.raises(ExtensionError, match="make stored-pages"):
        stored.with_stored_outputs(page, "book/page")


def test_a_value_is_taken_after_the_cell_above_it():
    cell = "```{code-cell}\nx = %d\n```\n"
    page = expand(f"{cell % 1}{{calc}}`x`\n{cell % 2}{{calc}}`x`\n", "page")
    assert page.index("x = 1") < page.index("glue(") < page.index("x = 2") < page.rindex("glue(")
    assert "{calc}" not in page


def test_syntax_with_no_plain_form_stops_the_export():
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_markdown_cell("See {ref}`elsewhere`.")]
    )
    with pytest.raises(ValueError, match="no plain Markdown form"):
        plain_notebook(notebook, {}, solutions=True)


def test_the_class_plan_allows_each_chapter_its_own_time():
    def minutes(page):
        text = (ROOT / "book" / page).read_text(encoding="utf-8")
        return int(re.search(r"About (\d+) minutes to read", text)[1])

    plan = (ROOT / "book/instructors.md").read_text(encoding="utf-8")
    classes = re.findall(r"^\| \d+\. [^|]+\|([^|]+)\| (\d+) \|", plan, re.MULTILINE)
    assert len(classes) == 14
    for reading, allowed in classes:
        assert sum(map(minutes, re.findall(r"\((\w+\.md)\)", reading))) == int(allowed), reading


def test_a_figure_that_is_stamped_as_simulated_is_captioned_so():
    for page in (ROOT / "book").glob("*.md"):
        for cell in page.read_text(encoding="utf-8").split("```{code-cell}"):
            stamped = re.search(r"_simulated\(|show_map\(|map_catches\(", cell)
            if "caption:" in cell and stamped:
                assert "**Simulated.**" in cell, page.name
