"""Computed numbers in sentences.

A page writes {calc}`biomass.cv:.2f`, where the backticks hold a field of an f-string. This turns
it into a glue role, with a hidden cell that evaluates it just after the code cell before it. Unlike
the eval role, that works with the execution cache. ``number`` is always at hand.
"""

import hashlib
import re

from myst_nb.core.read import read_myst_markdown_notebook
from myst_nb.ext.glue import GLUE_PREFIX
from nbformat import NotebookNode
from sphinx.application import Sphinx

from bookbuild.slide_figures import names_on_slides, with_redrawing

_CODE_CELL = re.compile(r"(^```\{code-cell\}.*?^```\n)", re.MULTILINE | re.DOTALL)
_CALC = re.compile(r"\{calc\}`([^`]+)`")
# This is the output that MyST-NB's glue makes. To import that would cost each page two seconds.
_HIDDEN_CELL = """
```{{code-cell}} ipython3
:tags: [remove-cell]
from IPython.display import publish_display_data as _publish
from anchovy.formatting import number

def _glue(key, text, prefix={prefix!r}):
    about = dict(scrapbook=dict(name=key, mime_prefix=prefix))
    _publish({{prefix + "text/plain": repr(text.replace("-", "−"))}}, about)

{lines}
```
"""


def _keys(parts: list[str], index: int, page: str) -> dict[str, str]:
    # Sorted, and named by content, so that rewording a paragraph leaves the cells as they are.
    return {
        field: "v" + hashlib.sha256(f"{page} {index} {field}".encode()).hexdigest()[:12]
        for field in sorted(_CALC.findall(parts[index]))
    }


def fields(source: str, page: str) -> dict[str, str]:
    """Each field of the page on one line, by its key for glue."""
    parts = _CODE_CELL.split(source)
    return {
        key: " ".join(field.split())
        for index in range(2, len(parts), 2)
        for field, key in _keys(parts, index, page).items()
    }


def expand(source: str, page: str) -> str:
    """The page with every calc role that follows a code cell replaced, and its hidden cells."""
    parts, on_slides = _CODE_CELL.split(source), names_on_slides(page)
    for index in range(2, len(parts), 2):
        parts[index - 1] = with_redrawing(parts[index - 1], on_slides)
        lines = []
        for field, key in _keys(parts, index, page).items():
            parts[index] = parts[index].replace(f"{{calc}}`{field}`", f"{{glue:text}}`{key}`")
            text = f'f"""{{{" ".join(field.split())}}}"""'
            lines.append(f'_glue("{key}", {text})')
        if lines:
            cell = _HIDDEN_CELL.format(prefix=GLUE_PREFIX, lines="\n".join(lines))
            parts[index] = cell + parts[index]
    return "".join(parts)


def read_notebook(source: str, page: str) -> NotebookNode:
    """The page's cells, as the build runs them."""
    return read_myst_markdown_notebook(expand(source, page))


def _on_source_read(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = expand(source[0], page)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _on_source_read)
