"""Put on the site the report that "Your own survey" tells the reader to make."""

import contextlib
import io
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from anchovy.cli import main


def _write(app: Sphinx, error: Any) -> None:
    if error or app.builder.format != "html" or "book/own_survey" not in app.env.found_docs:
        return
    lines = Path(app.env.doc2path("book/own_survey")).read_text(encoding="utf-8").splitlines()
    command = shlex.split(next(line for line in lines if line.startswith("anchovy report")))[1:]
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        if main(["template", "."]) or main(command):
            raise ExtensionError("the command in own_survey.md failed")
        shutil.copy("survey.html", Path(app.outdir, "sample_report.html"))


def setup(app: Sphinx) -> None:
    app.connect("build-finished", _write)
