"""The slides' figures, tables and numbers, taken from the built book. A lost one is an error."""

from functools import cache
from html import escape
from pathlib import Path

from bookbuild import quotes
from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective, SphinxRole
from sphinx.util.fileutil import copy_asset_file

BUILT = Path(__file__).resolve().parents[2] / "_build"


@cache
def _page(name: str) -> BeautifulSoup:
    path = BUILT / "html" / "book" / f"{name}.html"
    return BeautifulSoup(path.read_text(encoding="utf-8") if path.exists() else "", "html.parser")


def _shown(html: str, page: str, kind: str = "") -> list[nodes.Node]:
    title = escape(_page(page).select("article h1")[0].get_text().rstrip("#"))
    source = f'<p class="source">{kind} From “{title}”</p>'
    return [nodes.raw("", f'<div class="from-the-book">{html}{source}</div>', format="html")]


class _Figure(SphinxDirective):
    """Takes a page and a figure's name. The figure keeps its kind, such as Simulated."""

    required_arguments = 2

    def run(self) -> list[nodes.Node]:
        page, name = self.arguments
        if not (found := _page(page).select(f"figure[id='{name}'] img")):
            raise self.error(f"the built page {page} has no figure {name}")
        source, alt = Path(str(found[0]["src"])), escape(str(found[0]["alt"]))
        (folder := Path(self.env.app.outdir, "_images")).mkdir(parents=True, exist_ok=True)
        copy_asset_file(BUILT / "html" / "book" / source, folder / source.name)
        kinds = _page(page).select(f"figure[id='{name}'] figcaption strong")
        kind = " ".join(dict.fromkeys(str(x) for x in kinds if x.get_text().endswith(".")))
        return _shown(f'<img src="_images/{source.name}" alt="{alt}">', page, kind)


class _Table(SphinxDirective):
    """Takes a page, and some words that only one of its computed tables has."""

    required_arguments, final_argument_whitespace = 2, True

    def run(self) -> list[nodes.Node]:
        page, words = self.arguments
        tables = _page(page).select("article .cell_output table")
        if len(found := [x for x in tables if words in x.get_text()]) != 1:
            raise self.error(f"the built page {page} has {len(found)} tables with {words!r}")
        table = BeautifulSoup(str(found[0]), "html.parser")
        for link in table.select("a"):
            link.unwrap()
        return _shown(str(table), page)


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
