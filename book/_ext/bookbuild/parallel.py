"""Run pages side by side, because compiling a model uses only one core, and note what each reads.

This only fills the execution cache. MyST-NB runs whatever it does not find there, so a page that
fails here is run again and reported in the usual way.
"""

import json
import os
import re
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.read import is_myst_markdown_notebook
from nbformat import NotebookNode, v4
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from bookbuild.cache import inputs, is_current, part_hashes
from bookbuild.inline_values import read_notebook

_MAX_KERNELS = 4
# An audit hook would note the paths too, but it slows every page by about 4%.
_FIRST_CELL = """
import builtins as _builtins, gc as _gc, io as _io, os as _os

_gc.set_threshold(50_000)  # pages spend less time collecting garbage
_paths = set()

def _noting(function):
    def noted(*arguments, **options):
        for path in (*arguments[:1], *options.values()):
            if isinstance(path, str | _os.PathLike):
                _paths.add(_os.path.abspath(path))
        return function(*arguments, **options)
    return noted

open = _builtins.open = _io.open = _noting(_io.open)
_os.listdir, _os.scandir = _noting(_os.listdir), _noting(_os.scandir)
"""
# A module that was loaded from its bytecode never opened its source.
_LAST_CELL = """
import json as _json, sys as _sys

_paths.update(getattr(x, "__dict__", {}).get("__file__") for x in list(_sys.modules.values()))
print(_json.dumps([path for path in _paths if isinstance(path, str)]))
"""
# What another process reads cannot be seen from here.
_STARTS_A_PROCESS = re.compile(r"^\s*(\w+\s*=\s*)?[!%]|subprocess|os\.(system|popen)", re.MULTILINE)


def _is_cached(cache: JupyterCacheAbstract, notebook: NotebookNode) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


def _waiting(app: Sphinx, env: BuildEnvironment) -> dict[str, NotebookNode]:
    cache = get_cache(app.config.nb_execution_cache_path)
    texts = {x: Path(env.doc2path(x)).read_text(encoding="utf-8") for x in sorted(env.found_docs)}
    # The slow pages go first, so that the quick ones fill the gaps at the end.
    notebooks = {
        page: read_notebook(texts[page], page)
        for page in sorted(texts, key=lambda page: -texts[page].count(".sample("))
        if is_myst_markdown_notebook(texts[page])
    }
    return {page: x for page, x in notebooks.items() if not _is_cached(cache, x)}


def _run(app: Sphinx, page: str, notebook: NotebookNode) -> CacheBundleIn | None:
    path = Path(app.env.doc2path(page))
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    notebook.cells = [v4.new_code_cell(_FIRST_CELL), *notebook.cells, v4.new_code_cell(_LAST_CELL)]
    timeout = app.config.nb_execution_timeout
    result = single_nb_execution(notebook, str(path.parent), timeout, allow_errors=False)
    if result.err:
        return None
    _, *result.nb.cells, last = result.nb.cells
    paths = json.loads("".join(x.text for x in last.outputs if x.get("name") == "stdout"))
    read = inputs(None if _STARTS_A_PROCESS.search(code) else paths, app.config.part_hashes)
    if not is_current(read, part_hashes()):
        return None  # something was edited while the page ran
    print(f"Ran {page} in {result.time:.0f} s", flush=True)
    data = {"execution_seconds": result.time, "inputs": read}
    return CacheBundleIn(result.nb, str(path), data=data)


def _fill_cache(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    cache = get_cache(app.config.nb_execution_cache_path)
    waiting = _waiting(app, env)
    pages += [page for page in waiting if page not in pages]
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_KERNELS))
    try:
        for done in as_completed([pool.submit(_run, app, *x) for x in waiting.items()]):
            if bundle := done.result():
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    finally:
        pool.shutdown(cancel_futures=True)


def setup(app: Sphinx) -> None:
    app.connect("env-before-read-docs", _fill_cache)
