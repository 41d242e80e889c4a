"""The slides' figures, tables and numbers, taken from the built book. A lost one is an error."""

import os
import re
from functools import cache
from html import escape
from pathlib import Path
from typing import ClassVar

from bookbuild import quotes
from bookbuild.downloads import glued_texts
from bs4 import BeautifulSoup
from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective, SphinxRole

# The book's build says where it is, since its option --path-output can move it.
BUILT = Path(os.environ.get("BOOK_BUILD", Path(__file__).resolve().parents[2] / "_build"))


@cache
def _page(name: str) -> BeautifulSoup:
    path = BUILT / "html" / "book" / f"{name}.html"
    return BeautifulSoup(path.read_text(encoding="utf-8") if path.exists() else "", "html.parser")


class _FromAPage(SphinxDirective):
    """The first argument is a page. The option ``credit`` says whose real data these are."""

    required_arguments, final_argument_whitespace = 2, True
    option_spec: ClassVar = {"credit": directives.unchanged_required}

    def shown(self, html: str, kind: str = "") -> list[nodes.Node]:
        if "Other data" in kind and "credit" not in self.options:
            raise self.error("a figure of other data needs a :credit:")
        title = _page(self.arguments[0]).select("article h1")[0].get_text().rstrip("#")
        words = ". ".join(filter(None, [self.options.get("credit"), f"From “{title}”"]))
        source = f'<p class="source">{kind} {escape(words)}</p>'
        return [nodes.raw("", f'<div class="from-the-book">{html}{source}</div>', format="html")]


class _Figure(_FromAPage):
    """Takes a figure's name. The figure keeps its kind, such as Simulated."""

    def run(self) -> list[nodes.Node]:
        page, name = self.arguments
        if not (found := _page(page).select(f"figure[id='{name}'] img")):
            raise self.error(f"the built page {page} has no figure {name}")
        svg = glued_texts(BUILT / "jupyter_execute" / "book" / f"{page}.glue.json")[f"slide-{name}"]
        svg = re.sub("<metadata>.*</metadata>", "", svg.partition("<svg")[2], flags=re.DOTALL)
        alt = escape(str(found[0]["alt"]))
        kinds = _page(page).select(f"figure[id='{name}'] figcaption strong")
        kind = " ".join(dict.fromkeys(str(x) for x in kinds if x.get_text().endswith(".")))
        return self.shown(f'<svg role="img" aria-label="{alt}"{svg}', kind)


class _Table(_FromAPage):
    """Takes some words that only one of the page's computed tables has."""

    def run(self) -> list[nodes.Node]:
        page, words = self.arguments
        tables = _page(page).select("article .cell_output table")
        if len(found := [x for x in tables if words in x.get_text()]) != 1:
            raise self.error(f"the built page {page} has {len(found)} tables with {words!r}")
        table = BeautifulSoup(str(found[0]), "html.parser")
        for link in table.select("a"):
            link.unwrap()
        return self.shown(str(table))


class _Quote(SphinxRole):
    """Takes a chapter, and the field of one of its calc roles."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        page, _, field = " ".join(self.text.split()).partition(" ")
        path = BUILT / "quotes" / f"{page}.csv"
        texts = {text for x, text in (quotes.read(path) if path.exists() else []) if x == field}
        if len(texts) != 1:
            problem = f"the built page {page} has {len(texts)} values of {field}"
            return [], [self.inliner.reporter.error(problem, line=self.lineno)]
        return [nodes.Text(texts.pop())], []


def setup(app: Sphinx) -> None:
    app.add_directive("book-figure", _Figure)
    app.add_directive("book-table", _Table)
    app.add_role("quote", _Quote())
