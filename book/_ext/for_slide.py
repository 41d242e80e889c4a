"""Redraw a chapter's figure for a slide. This runs in the chapter's kernel."""

import io
import re

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.text import Text

# A slide shows an inch as 140 px, so 9 points are 17.5 px.
SIZE_INCHES, SMALLEST_POINTS = (8.8, 3.85), 9


def as_svg(figure: Figure, name: str) -> str:
    """The figure in the shape of a slide, with its labels as text, and none of them small."""
    figure.set_size_inches(SIZE_INCHES)
    for text in figure.findobj(Text):
        # Matplotlib draws an exponent or a subscript at 70% of the size.
        shrinks = 0.7 if re.search(r"\$.*[\^_].*\$", text.get_text()) else 1
        text.set_fontsize(max(float(text.get_fontsize()), SMALLEST_POINTS / shrinks))
    # Clouds of points and maps would be thousands of separate marks.
    for axes in figure.axes:
        for marks in (*axes.collections, *(x for x in axes.lines if x.get_linestyle() == "None")):
            marks.set_rasterized(True)
    # The name keeps the SVG's ids apart from those of a deck's other figures.
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(drawn := io.StringIO(), format="svg", dpi=210, metadata={"Date": None})
    return drawn.getvalue()
