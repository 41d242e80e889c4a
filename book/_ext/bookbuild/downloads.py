"""Write each chapter's two notebooks, and link them from its page."""

import ast
import json
import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from jupyter_cache import get_cache
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from bookbuild import quotes
from bookbuild.notebooks import VERSIONS, is_chapter, plain_notebook


def _is_chapter(app: Sphinx, page: str) -> bool:
    source = Path(app.env.doc2path(page))
    return source.exists() and is_chapter(source.read_text(encoding="utf-8"))


def repository_url(app: Sphinx) -> str:
    return app.config.html_theme_options.get("repository_url", "").rstrip("/")


def _links(app: Sphinx, page: str) -> dict[str, str]:
    name, url = Path(page).name, repository_url(app)
    links = {label: f"../notebooks/{name}{suffix}.ipynb" for label, suffix in VERSIONS.items()}
    if url.startswith("https://github.com/"):
        project = url.replace("https://github.com", "https://colab.research.google.com/github")
        links["launch in Colab"] = f"{project}/blob/gh-pages/notebooks/{name}.ipynb"
    return links


def _add_links(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format == "html" and _is_chapter(app, page):
        anchors = [
            f'<a href="{url}"{"" if "://" in url else " download"}>{label}</a>'
            for label, url in _links(app, page).items()
        ]
        html = f'<p class="notebook-links">This chapter as a notebook: {" ".join(anchors)}</p>'
        next(doctree.findall(nodes.section)).insert(1, nodes.raw("", html, format="html"))


def glued_texts(path: Path) -> dict[str, str]:
    outputs = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {key: ast.literal_eval(output["data"]["text/plain"]) for key, output in outputs.items()}


def _write_notebooks(app: Sphinx, error: Any) -> None:
    if error or app.builder.format != "html":
        return
    folder, quoted = Path(app.outdir, "notebooks"), Path(app.outdir).parent / "quotes"
    for made in (folder, quoted):
        shutil.rmtree(made, ignore_errors=True)
        made.mkdir()
    cache = get_cache(app.config.nb_execution_cache_path)
    for page in app.env.found_docs:
        if not _is_chapter(app, page):
            continue
        outputs = Path(app.outdir).parent / "jupyter_execute"
        # MyST-NB saves a page without its outputs when they come from the cache.
        _, executed = cache.merge_match_into_notebook(nbformat.read(outputs / f"{page}.ipynb", 4))
        values = glued_texts(outputs / f"{page}.glue.json")
        source = Path(app.env.doc2path(page)).read_text(encoding="utf-8")
        quotes.write(quoted / f"{Path(page).name}.csv", source, page, values)
        for suffix in VERSIONS.values():
            try:
                notebook = plain_notebook(
                    executed, values, solutions=bool(suffix), repository_url=repository_url(app)
                )
            except ValueError as problem:
                raise ExtensionError(f"{page}: {problem}") from None
            nbformat.write(notebook, folder / f"{Path(page).name}{suffix}.ipynb")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _add_links)
    app.connect("build-finished", _write_notebooks)
