"""The book's own Sphinx extension. Each module does one job, and has its own ``setup``."""

from sphinx.application import Sphinx

from bookbuild import cache, downloads, inline_values, latex, parallel, solutions, theme


def setup(app: Sphinx) -> dict[str, bool]:
    for module in (cache, parallel, inline_values, solutions, downloads, theme, latex):
        module.setup(app)
    return {"parallel_read_safe": True}
