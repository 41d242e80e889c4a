"""Sphinx's settings for `make slides`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "_ext"))

project = "Counting Fish from Their Eggs"
extensions = ["myst_parser", "sphinx_revealjs", "sphinx-mathjax-offline", "from_the_book"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
exclude_patterns = ["_static"]

# This theme brings its own fonts. Most of the others fetch theirs.
revealjs_style_theme = "white"
revealjs_static_path = ["_static"]
revealjs_css_files = ["slides.css"]
revealjs_script_conf = {"width": 1280, "height": 720, "hash": True, "slideNumber": "c/t"}
revealjs_script_plugins = [{"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}]
