"""Small corrections to the theme."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def _link_repository(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["use_repository_button"] = bool(options.get("repository_url"))


def _drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Thebe is not used, and its settings are declared twice, which is a script error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _link_repository)
    app.connect("html-page-context", _drop_thebe, priority=900)
