"""Sphinx's settings for the decks, which the book's build makes last."""

import sys
from pathlib import Path

import matplotlib

sys.path.insert(0, str(Path(__file__).parents[2] / "_ext"))

project = "Counting Fish from Their Eggs"
extensions = ["myst_parser", "sphinx_revealjs", "sphinx-mathjax-offline", "from_the_book"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
exclude_patterns = ["_static"]

# This theme brings its own fonts. Most of the others fetch theirs.
revealjs_style_theme = "white"
_fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
revealjs_static_path = [
    "_static",
    *(str(_fonts / x) for x in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "LICENSE_DEJAVU")),
]
revealjs_css_files = ["slides.css"]
revealjs_script_conf = {"width": 1280, "height": 720, "hash": True, "slideNumber": "c/t"}
revealjs_script_plugins = [{"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}]
