"""Folded solutions. Code cells cannot be nested in a directive, so a solution has two markers."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class _Start(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [
            nodes.raw("", '<details class="solution"><summary>Solution</summary>', format="html"),
            nodes.raw("", r"\par\textbf{Solution}\par", format="latex"),
        ]


class _End(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [nodes.raw("", "</details>", format="html")]


def setup(app: Sphinx) -> None:
    app.add_directive("solution-start", _Start)
    app.add_directive("solution-end", _End)
