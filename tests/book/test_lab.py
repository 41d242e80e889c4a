"""The notebooks that `make lab` writes with no build, and the stored numbers that they quote."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from bookbuild import quotes
from bookbuild.notebooks import is_chapter
from conftest import ROOT
from lab import write_notebooks

BOOK = ROOT / "book"
CHAPTERS = sorted(x.stem for x in BOOK.glob("*.md") if is_chapter(x.read_text(encoding="utf-8")))
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")


def sources(path):
    return [cell.source for cell in nbformat.read(path, 4).cells]


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def book(tmp_path):
    shutil.copytree(BOOK / "_quotes", tmp_path / "_quotes")
    shutil.copy(BOOK / "parker1980.md", tmp_path)
    return tmp_path


def test_every_chapter_is_written_with_its_numbers(tmp_path, capsys):
    write_notebooks(BOOK, tmp_path)
    assert capsys.readouterr().out == ""
    assert len(list(tmp_path.iterdir())) == 2 * len(CHAPTERS)
    assert sorted(path.stem for path in (BOOK / "_quotes").iterdir()) == CHAPTERS


def test_a_copy_follows_its_chapter_until_the_reader_edits_it(book, capsys):
    edited, unedited = (book / f"copies/parker1980{end}.ipynb" for end in ("", "-solutions"))
    write_notebooks(book, edited.parent)
    change(edited, "## Summary", "## My notes")
    run_to_the_end = nbformat.read(unedited, 4)
    run_to_the_end.cells.append(nbformat.v4.new_code_cell())
    del run_to_the_end.metadata["as_written"]
    nbformat.write(run_to_the_end, unedited)
    write_notebooks(book, edited.parent)
    assert capsys.readouterr().out == ""

    change(book / "parker1980.md", "## Exercises", "## Questions")
    write_notebooks(book, edited.parent)
    assert "## Questions" in str(sources(unedited))
    assert "## My notes" in str(sources(edited)) and "## Questions" not in str(sources(edited))
    assert "Kept your parker1980.ipynb" in capsys.readouterr().out

    edited.write_text("{ broken")
    write_notebooks(book, edited.parent)
    assert edited.read_text() == "{ broken"


def test_a_number_is_never_put_in_another_sentence(book, capsys):
    change(book / "parker1980.md", "## Summary", "It is {calc}`2 + 2`.\n\n## Summary")
    write_notebooks(book, book / "copies")
    assert "make quotes" in capsys.readouterr().out and not list((book / "copies").iterdir())


def same_but_for_the_draws(stored, fresh):
    """Another processor gives other draws. They may move a number by 5%, or its last digit by 1."""

    def near(old, new):
        digits = old.replace(",", "")
        step = 10.0 ** -len(digits.partition(".")[2])
        gap = abs(float(digits) - float(new.replace(",", "")))
        return gap <= max(0.05 * float(digits), 1.01 * step)

    same_words = NUMBER.split(stored) == NUMBER.split(fresh)
    return same_words and all(map(near, NUMBER.findall(stored), NUMBER.findall(fresh)))


def test_a_number_that_moved_by_more_than_chance_is_noticed():
    assert same_but_for_the_draws("0.6", "0.7") and same_but_for_the_draws("1,200 t", "1,230 t")
    for fresh in ["0.8", "−0.6", "0.6%"]:
        assert not same_but_for_the_draws("0.6", fresh)


@pytest.mark.site
@pytest.mark.parametrize("name", CHAPTERS)
def test_the_stored_numbers_are_those_of_the_build(name):
    stored, fresh = (
        quotes.read(x / f"{name}.csv") for x in (BOOK / "_quotes", ROOT / "_build/quotes")
    )
    sampled = "import pymc" in (BOOK / f"{name}.md").read_text(encoding="utf-8")
    stale = [
        (field, old, new)
        for (field, old), (_, new) in zip(stored, fresh, strict=True)
        if not (same_but_for_the_draws(old, new) if sampled else old == new)
    ]
    assert stale == [], "run `make quotes`"


@pytest.mark.site
def test_the_labs_notebooks_have_the_cells_of_the_downloads(tmp_path):
    write_notebooks(BOOK, tmp_path)
    for path in (ROOT / "_build/html/notebooks").iterdir():
        # The first cell says where to get the package.
        ours, theirs = (NUMBER.sub("0", str(sources(x)[1:])) for x in (tmp_path / path.name, path))
        assert ours == theirs, path.name


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
@pytest.mark.parametrize(("minor", "refused"), [(10, True), (11, False), (14, False), (15, True)])
def test_an_unsupported_python_is_refused_before_anything_is_installed(tmp_path, minor, refused):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / "python"
    python.write_text(
        f"#!{sys.executable}\nimport sys\nsys.version_info = (3, {minor}, 0)\n"
        "exec(sys.argv[2]) if sys.argv[1] == '-c' else sys.exit('Installing')"
    )
    python.chmod(0o755)
    done = subprocess.run(
        ["make", "lab", f"PYTHON={python}"], cwd=tmp_path, capture_output=True, text=True
    )
    first = done.stderr.splitlines()[0]
    assert f"3.11 to 3.14, and this is 3.{minor}" in first if refused else first == "Installing"
