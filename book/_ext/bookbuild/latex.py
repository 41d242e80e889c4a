"""What the printed copy needs that the website does not."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_FIRST_APPENDIX = "book/instructors"


def _adapt(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "latex":
        return
    # The front page's own headings would each become a chapter.
    front = next(doctree.findall(nodes.section))
    for section in [child for child in front if isinstance(child, nodes.section)]:
        title, *body = section.children
        section.replace_self([nodes.rubric("", title.astext()), *body])
    for part in doctree.findall(addnodes.start_of_file):
        if part["docname"] == _FIRST_APPENDIX:
            part.insert(0, nodes.raw("", "\\appendix", format="latex"))
    # Equations keep the papers' numbers by \tag, which Sphinx's `split` environment forbids.
    for equation in doctree.findall(nodes.math_block):
        if not equation.get("nowrap"):
            text = equation.astext().strip()
            equation[:] = [nodes.Text(f"\\begin{{equation*}}\n{text}\n\\end{{equation*}}")]
            equation["nowrap"] = True
    # Code that is folded on the website is left out on paper.
    for cell in list(doctree.findall(nodes.container)):
        if (
            cell.get("nb_element") == "cell_code_source"
            and "tag_hide-input" in cell.parent["classes"]
        ):
            cell.parent.remove(cell)
    # Without widths, a long table's text runs off the page.
    for table in doctree.findall(nodes.table):
        rows = [[cell.astext() for cell in row] for row in table.findall(nodes.row)]
        for spec, column in zip(table.findall(nodes.colspec), zip(*rows, strict=True), strict=True):
            longest_word = max(len(word) for text in column for word in text.split(" "))
            spec["colwidth"] = 4 + max(longest_word, min(max(map(len, column[1:])), 36))
        table["classes"] = [name for name in table["classes"] if name != "colwidths-auto"]
        table["classes"] += ["colwidths-given", "longtable"]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _adapt)
