"""Build the decks from the finished pages, and put them on the site with a zip of them all."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from bookbuild.slide_figures import DECKS

# MathJax and reveal.js bring about 28 MB of other renderers, plugins and themes.
_UNUSED = shutil.ignore_patterns(
    *("*.map", "*.mjs", "*.esm.js", "*.eot", "*svg*", "*mml-*", "*-full*", "node-main.js"),
    *("_sources", "sre", "highlight", "markdown", "objects.inv", ".buildinfo"),
)


def _write(app: Sphinx, error: Any) -> None:
    if error or app.builder.format != "html" or not DECKS.exists():
        return
    built, on_site = Path(app.outdir).parent / "slides", Path(app.outdir, "slides")
    # Every deck is read afresh, because its figures and numbers may have changed with the book.
    for folder in (built, on_site):
        shutil.rmtree(folder, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "--keep-going", "--fresh-env", "--builder=revealjs"]
    options += [f"--doctree-dir={built}_doctrees"]
    environment = os.environ | {"BOOK_BUILD": str(built.parent)}
    if subprocess.call([sys.executable, "-m", "sphinx", *options, DECKS, built], env=environment):
        raise ExtensionError("the slides could not be built, for the reasons above")
    shutil.copytree(built, on_site, ignore=_UNUSED)
    shutil.move(shutil.make_archive(str(built), "zip", app.outdir, "slides"), on_site)


def setup(app: Sphinx) -> None:
    # After the numbers that the decks quote are written.
    app.connect("build-finished", _write, priority=900)
