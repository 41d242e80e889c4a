"""Write the chapters as notebooks in ``notebooks/``, and open them there. Nothing is run."""

import hashlib
import subprocess
import sys
from pathlib import Path

import nbformat
from bookbuild.inline_values import read_notebook
from bookbuild.notebooks import VERSIONS, is_chapter, plain_notebook
from bookbuild.quotes import stored_values

ROOT = Path(__file__).resolve().parents[2]


def _fingerprint(notebook: nbformat.NotebookNode) -> str:
    # Running the last cell adds an empty one, which is no edit.
    sources = [cell.source for cell in notebook.cells if cell.source.strip()]
    return hashlib.sha256(repr(sources).encode()).hexdigest()


def _save(notebook: nbformat.NotebookNode, path: Path) -> None:
    """A copy is replaced only if the chapter has changed and the reader has not edited it."""
    fresh = notebook.metadata["as_written"] = _fingerprint(notebook)
    if path.exists():
        try:
            copy = nbformat.read(path, 4)
        except (ValueError, AttributeError, nbformat.ValidationError):
            print(f"Kept {path.name}, which is not a readable notebook. Delete it for a new one.")
            return
        written, now = copy.metadata.get("as_written"), _fingerprint(copy)
        if fresh == written:
            return
        if now == fresh:
            notebook = copy
            notebook.metadata["as_written"] = fresh
        elif now != written:
            print(
                f"Kept your {path.name}, though the chapter has changed. Rename it for a new one."
            )
            return
    nbformat.write(notebook, path)


def write_notebooks(book: Path, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for path in sorted(book.glob("*.md")):
        if not is_chapter(source := path.read_text(encoding="utf-8")):
            continue
        try:
            cells, values = read_notebook(source, f"book/{path.stem}"), stored_values(path)
            for suffix in VERSIONS.values():
                notebook = plain_notebook(cells, values, solutions=bool(suffix))
                _save(notebook, folder / f"{path.stem}{suffix}.ipynb")
        except ValueError as problem:
            print(f"Left out {path.name}: {problem}.")


if __name__ == "__main__":
    copies = ROOT / "notebooks"
    write_notebooks(ROOT / "book", copies)
    sys.exit(subprocess.call([sys.executable, "-m", "jupyterlab", str(copies), *sys.argv[1:]]))
