"""How a complaint is worded, labelled and gathered."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from anchovy.errors import AnchovyError, AnchovyWarning, InputError

_ROWS_NAMED = 8
_BULLET = "\n  - "
_label: ContextVar[str] = ContextVar("label", default="")


def warn(message: str, category: type[Warning] = AnchovyWarning) -> None:
    """Issue a warning, from the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("anchovy."):
        frame, level = frame.f_back, level + 1
    warnings.warn(_label.get() + message, category, stacklevel=level)


@contextmanager
def labelled(label: object, *, warnings_too: bool = True) -> Iterator[None]:
    """Put the name of a file or a survey in front of any complaint about it."""
    token = _label.set(f"{_label.get()}{label}: " if warnings_too else _label.get())
    try:
        yield
    except AnchovyError as error:
        raise type(error)(f"{label}: {error}") from None
    finally:
        _label.reset(token)


def refuse_all(steps: Iterable[Callable[[], object]]) -> None:
    """Run every step, and raise one error that lists what each of them refused."""
    problems: list[str] = []
    for step in steps:
        try:
            step()
        except InputError as error:
            problems += str(error).split(_BULLET)[_BULLET in str(error) :]
    if problems := list(dict.fromkeys(problems)):
        heading = [f"{len(problems)} problems:"] if len(problems) > 1 else []
        raise InputError(_BULLET.join([*heading, *problems]))


def where(frame: pd.DataFrame, bad: ArrayLike, column: str, cause: str) -> str:
    """A complaint that names the column, the ``bad`` rows and the first of their values."""
    rows = frame.loc[np.asarray(bad, dtype=bool), column]
    lines = rows.index.unique()
    listed = ", ".join(map(str, lines[:_ROWS_NAMED]))
    if len(lines) > _ROWS_NAMED:
        listed += f" and {len(lines) - _ROWS_NAMED} more"
    first = rows.iloc[0]
    found = f"{first:g}" if isinstance(first, float | np.number) else repr(first)
    found = "" if pd.isna(first) else f" (found {found})"
    return f"column {column}, {frame.index.name or 'row'} {listed}: {cause}{found}"


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the package's warnings, each once, in place of showing them."""
    messages: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", AnchovyWarning)
        show = warnings.showwarning

        def keep(
            message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any
        ) -> None:
            if not issubclass(category, AnchovyWarning):
                show(message, category, *args, **kwargs)
            elif not any(text.endswith(str(message)) for text in messages):
                messages.append(str(message))

        warnings.showwarning = keep
        yield messages


@contextmanager
def replayed() -> Iterator[list[str]]:
    """Gather the package's warnings, and issue each once at the end, even after an error."""
    messages: list[str] = []
    try:
        with collected() as messages:
            yield messages
    finally:
        for message in messages:
            warn(message)
