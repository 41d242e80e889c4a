"""Run pages side by side, because compiling a model uses only one core.

This only fills the execution cache. MyST-NB runs whatever it does not find there, so a page that
fails here is run again and reported in the usual way.
"""

import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_cache.executors.utils import ExecutionResult, single_nb_execution
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from bookbuild.inline_values import expand

_MAX_KERNELS = 4


def _is_cached(cache: JupyterCacheAbstract, notebook: NotebookNode) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


def _fill_cache(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    cache = get_cache(app.config.nb_execution_cache_path)
    paths = {page: Path(env.doc2path(page)) for page in pages}
    texts = {page: path.read_text(encoding="utf-8") for page, path in paths.items()}
    notebooks = {
        page: read_myst_markdown_notebook(expand(text, page))
        for page, text in texts.items()
        if is_myst_markdown_notebook(text)
    }
    waiting = [page for page in notebooks if not _is_cached(cache, notebooks[page])]
    if not waiting:
        return
    # The slow pages go first, so that the quick ones fill the gaps at the end.
    waiting.sort(key=lambda page: -texts[page].count(".sample("))

    def run(page: str) -> ExecutionResult:
        folder, timeout = str(paths[page].parent), app.config.nb_execution_timeout
        return single_nb_execution(notebooks[page], folder, timeout, allow_errors=False)

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_KERNELS))
    try:
        runs = {pool.submit(run, page): page for page in waiting}
        for done in as_completed(runs):
            page, result = runs[done], done.result()
            if result.err is None:
                data = {"execution_seconds": result.time}
                bundle = CacheBundleIn(result.nb, str(paths[page]), data=data)
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
                print(f"Ran {page} in {result.time:.0f} s", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)


def setup(app: Sphinx) -> None:
    app.connect("env-before-read-docs", _fill_cache)
