"""NUTS compiled and run in a second process, because Numba compiles on one core per process.

Compiled code cannot leave its process, so the worker that compiles a model also samples it.
"""

import itertools
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from typing import Any

import cloudpickle
import pymc as pm
from pytensor.link.numba import cache as numba_cache

from anchovy.bayes._lean_model import Data
from anchovy.bayes._nuts import Nuts, Run
from anchovy.errors import FitError

_keys = itertools.count()
_compiled_in_worker: dict[int, Nuts] = {}


class BackgroundNuts:
    def __init__(self, model: pm.Model) -> None:
        self._key = next(_keys)
        job = self._key, cloudpickle.dumps(model)
        try:
            self._compiling = _worker().submit(_compile, *job)
        except BrokenProcessPool:
            _worker.cache_clear()
            self._compiling = _worker().submit(_compile, *job)
        self._worker = _worker()

    def run(self, data: Data, options: dict[str, Any]) -> Run:
        try:
            self._compiling.result()
            return self._worker.submit(_run, self._key, data, options).result()
        except BrokenProcessPool as error:
            raise FitError(
                "the background process has stopped, so make the Sampler again. "
                'In a script, do so under `if __name__ == "__main__":`'
            ) from error


@cache
def _worker() -> ProcessPoolExecutor:
    # One is shared, because each would spend a quarter of a minute on imports and Numba's basics.
    # Forking is unsafe once a sampler has started threads, and Windows cannot fork.
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start)


def _start() -> None:
    # Interrupting one cell of a notebook must not lose the compiled models.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Numba's disk cache has no lock, and the parent compiles the same functions meanwhile.
    numba_cache.NUMBA_CACHE_PATH /= "background"
    numba_cache.NUMBA_CACHE_PATH.mkdir(exist_ok=True)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot shut its worker down."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _compile(key: int, pickled_model: bytes) -> None:
    _compiled_in_worker[key] = Nuts(cloudpickle.loads(pickled_model))


def _run(key: int, data: Data, options: dict[str, Any]) -> Run:
    return _compiled_in_worker[key].run(data, options)
