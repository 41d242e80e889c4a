"""Small corrections to the theme."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config


def _link_repository(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    known = re.match(r"https://(github|gitlab|bitbucket)\.", options.get("repository_url", ""))
    options["use_repository_button"] = bool(known)
    # The theme stops at any other address, though the notebooks can install from it.
    options["repository_provider"] = known[1] if known else "git"


def _drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Thebe is not used, and its settings are declared twice, which is a script error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def _name_folded_tables(app: Sphinx, doctree: nodes.document) -> None:
    """A folded output would otherwise be called code."""
    for cell in doctree.findall(nodes.container):
        if "tag_hide-output" in cell["classes"]:
            cell["prompt_show"], cell["prompt_hide"] = "Show the table", "Hide the table"


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _name_folded_tables)
    app.connect("config-inited", _link_repository)
    app.connect("html-page-context", _drop_thebe, priority=900)
