"""A page, run or not, as a notebook that reads cleanly in plain JupyterLab."""

import json
import re
from copy import deepcopy

from nbformat import NotebookNode, v4

from bookbuild import questions

#: Each notebook of a chapter, with the end of its file's name.
VERSIONS = {"without solutions": "", "with solutions": "-solutions"}

_SOLUTION_MARK = re.compile(r"^```\{solution-(start|end)\}\n```$", re.MULTILINE)
_ADMONITION = re.compile(
    r"^:::\{admonition\} ([^\n]+)\n(?::class: \w+\n)?(.*?)\n:::$", re.MULTILINE | re.DOTALL
)
_QUESTIONS = re.compile(r"^```\{questions\} (\w+)\n```$", re.MULTILINE)
_GLUE = re.compile(r"\{glue:text\}`(\w+)`")
_LABEL = re.compile(r"^\([\w-]+\)=$\n?", re.MULTILINE)
_DOWNLOAD = re.compile(r"\{download\}`([^`<]+?) <[^`]+>`")
_SITE_LINK = re.compile(r"\[([^\[\]]+)\]\((?!https?:)[^)\s]+\)")
_HTML_LINK = re.compile(r'<a href="\.\./[^"]+">([^<]+)</a>')
_LEFT_OVER = re.compile(r"\{[\w:-]+\}`|^(?:```|:::)\{.*", re.MULTILINE)

_INSTALL_CELL = """\
# This notebook needs the book's package, anchovy-depm. If it is missing, as it is on Colab,
# this cell installs it, which takes a minute or two.
try:
    import anchovy.papers
except ModuleNotFoundError:
    import importlib
    import subprocess
    import sys

    command = [sys.executable, "-m", "pip", "install", {source}]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"The package could not be installed.\\n{{done.stderr}}") from None
    sys.modules.pop("anchovy", None)  # something else of that name may have been found
    importlib.invalidate_caches()
    import anchovy.papers  # noqa: F401"""
# Until the book has an address, there is nowhere to install from.
_CHECK_CELL = """\
# This notebook needs the book's package, whose distribution name is anchovy-depm.
# If it is missing, run this line in a cell, and then restart the kernel:
#     %pip install "/path/to/your/copy/of/the/book"
try:
    import anchovy.papers  # noqa: F401
except ModuleNotFoundError:
    raise ModuleNotFoundError("Install the book's package: see this cell's top.") from None"""
_NUMBERS_NOTE = (
    "*The numbers in this notebook's text were computed by its cells when the book was made. "
    "They do not follow your edits.*"
)


def is_chapter(source: str) -> bool:
    """A chapter has exercises."""
    return "\n```{solution-start}" in source


def plain_notebook(
    page: NotebookNode, values: dict[str, str], *, solutions: bool, repository_url: str = ""
) -> NotebookNode:
    """``values`` are the glued texts. MyST syntax with no plain form here is a ValueError."""
    install = _INSTALL_CELL.format(source=json.dumps(f"git+{repository_url}"))
    cells = [
        v4.new_code_cell(install if repository_url else _CHECK_CELL),
        v4.new_markdown_cell(_NUMBERS_NOTE),
    ]
    in_solution = False
    for cell in page.cells:
        if cell.cell_type == "code":
            if solutions or not in_solution:
                cells += _code_cells(cell)
            continue
        for position, part in enumerate(_SOLUTION_MARK.split(cell.source)):
            if position % 2:
                in_solution = part == "start"
                if in_solution and solutions:
                    cells.append(v4.new_markdown_cell("**Solution**"))
                elif in_solution:
                    cells.append(v4.new_code_cell("# Your answer"))
            elif (solutions or not in_solution) and (text := _plain_markdown(part, values)):
                cells.append(v4.new_markdown_cell(text))
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _code_cells(cell: NotebookNode) -> list[NotebookNode]:
    tags = cell.metadata.get("tags", [])
    if "remove-cell" in tags:
        return []
    code = v4.new_code_cell(cell.source, outputs=deepcopy(cell.outputs))
    for output in code.outputs:
        if "execution_count" in output:
            output.execution_count = None
        for kind in output.get("data", {}).keys() & {"text/markdown", "text/plain"}:
            output.data[kind] = _SITE_LINK.sub(r"\1", output.data[kind])
    if {"hide-input", "remove-input"} & set(tags):
        code.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": "hide-output" in tags}
    caption = cell.metadata.get("mystnb", {}).get("figure", {}).get("caption")
    return [code, v4.new_markdown_cell(_plain_markdown(caption, {}))] if caption else [code]


def _plain_markdown(text: str, values: dict[str, str]) -> str:
    def quotation(match: re.Match[str]) -> str:
        lines = [f"**{match[1]}**", "", *match[2].strip().splitlines()]
        return "\n".join(f"> {line}".rstrip() for line in lines)

    text = _QUESTIONS.sub(lambda match: questions.as_markdown(match[1], folded=True), text)
    text = _GLUE.sub(lambda match: values[match[1]], text)
    text = _ADMONITION.sub(quotation, _LABEL.sub("", text))
    # A downloaded notebook stands alone, so links into the site keep only their words.
    text = _SITE_LINK.sub(r"\1", _DOWNLOAD.sub(r"`\1`", text))
    text = _HTML_LINK.sub(r"\1 on the book's site", text)
    if found := _LEFT_OVER.search(text):
        raise ValueError(f"{found[0]!r} has no plain Markdown form")
    return text.strip()
