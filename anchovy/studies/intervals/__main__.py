"""Rerun the study of intervals, or some of its methods, and rewrite their files."""

import argparse
import multiprocessing
from functools import partial

import pandas as pd
from tqdm import tqdm

from anchovy._progress import show_progress
from anchovy.studies import intervals
from anchovy.studies.intervals import methods, storage
from anchovy.studies.seas import seas

if __name__ == "__main__":
    known = [*methods.CLASSICAL, *methods.BAYESIAN]
    parser = argparse.ArgumentParser("python -m anchovy.studies.intervals", description=__doc__)
    parser.add_argument("--method", action="append", choices=known, help="default: all")
    parser.add_argument("--sea", action="append", choices=list(seas()), help="default: all")
    given = parser.parse_args()
    one_survey = partial(intervals.one_survey, seed=intervals.SEED, names=given.sea)
    progress = partial(tqdm, disable=not show_progress())

    if chosen := [name for name in given.method or known if name in methods.CLASSICAL]:
        with multiprocessing.get_context("spawn").Pool() as pool:
            work = partial(one_survey, samplers=None, chosen=chosen)
            surveys = pool.imap(work, range(intervals.SURVEYS))
            storage.store(pd.concat(progress(surveys, total=intervals.SURVEYS)))
    if chosen := [name for name in given.method or known if name in methods.BAYESIAN]:
        work = partial(one_survey, samplers=intervals.compiled_samplers(), chosen=chosen)
        storage.store(pd.concat(map(work, progress(range(intervals.POSTERIOR_SURVEYS)))))
