"""The book's own Sphinx extension. Each module does one job, and has its own ``setup``."""

import gc
import os

from sphinx.application import Sphinx

from bookbuild import (
    cache,
    contents,
    downloads,
    inline_values,
    latex,
    parallel,
    questions,
    sample_report,
    slides,
    solutions,
    stored,
    theme,
)


def setup(app: Sphinx) -> dict[str, bool]:
    # The pages' kernels inherit this, so no progress bar is frozen into a page.
    os.environ["ANCHOVY_PROGRESS"] = "0"
    # Their tables then link to other pages, which a notebook's cannot.
    os.environ["ANCHOVY_SITE"] = "1"
    # Document trees are millions of small objects, which Python would check far too often.
    gc.set_threshold(50_000)
    for module in (
        cache,
        stored,
        parallel,
        inline_values,
        solutions,
        questions,
        contents,
        downloads,
        sample_report,
        slides,
        theme,
        latex,
    ):
        module.setup(app)
    return {"parallel_read_safe": True}
