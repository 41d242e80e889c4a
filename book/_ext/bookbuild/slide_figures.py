"""The figures that the slides show are drawn a second time, by hidden cells around their own."""

import re
from pathlib import Path

from myst_nb.ext.glue import GLUE_PREFIX

DECKS = Path(__file__).resolve().parents[2] / "course" / "slides"
_REDRAW = Path(__file__).resolve().parents[1] / "for_slide.py"

_BEFORE = """```{code-cell} ipython3
:tags: [remove-cell]
from matplotlib.figure import Figure as _Figure

_figures = []
_ = get_ipython().display_formatter.mimebundle_formatter.for_type(_Figure, _figures.append)
```

"""
# The code is copied into the cell, so that the page runs again when the code changes.
_AFTER = """
```{{code-cell}} ipython3
:tags: [remove-cell]
from IPython.display import publish_display_data as _publish

exec({code!r}, _slide := {{}})
_about = dict(scrapbook=dict(name="slide-{name}", mime_prefix={prefix!r}))
_publish({{"{prefix}text/plain": repr(_slide["as_svg"](_figures[-1], {name!r}))}}, _about)
```
"""


def names_on_slides(page: str) -> set[str]:
    decks = "".join(path.read_text(encoding="utf-8") for path in DECKS.glob("*.md"))
    return set(re.findall(rf"\{{book-figure\}} {Path(page).name} (\S+)", decks))


def with_redrawing(cell: str, wanted: set[str]) -> str:
    """A code cell, which also glues an SVG as ``slide-NAME`` if its figure's name is wanted."""
    found = re.search(r"^    name: (\S+)$", cell, re.MULTILINE)
    if not (found and found[1] in wanted):
        return cell
    code = _REDRAW.read_text(encoding="utf-8")
    return _BEFORE + cell + _AFTER.format(code=code, name=found[1], prefix=GLUE_PREFIX)
