"""Run ruff on the code cells of the book's pages."""

import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext
from bookbuild.inline_values import expand

# A page imports a module where it first needs it.
_RUFF = [sys.executable, "-m", "ruff", "check", "--config", "pyproject.toml", "--ignore", "E402"]

with tempfile.TemporaryDirectory() as folder:
    for page in Path("book").glob("*.md"):
        notebook = jupytext.reads(expand(page.read_text(encoding="utf-8"), page.stem), "md:myst")
        # The generated cells use names that nothing else may, and follow no style.
        for cell in notebook.cells:
            if "remove-cell" in cell.metadata.get("tags", []):
                cell.source = "\n".join(f"{line}  # noqa" for line in cell.source.splitlines())
        jupytext.write(notebook, Path(folder, f"{page.stem}.ipynb"))
    sys.exit(
        subprocess.call([*_RUFF, "--ignore", "RUF100,I001", "--output-format", "concise", folder])
    )
