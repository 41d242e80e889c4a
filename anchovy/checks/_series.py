"""One loop for every series, so that a complaint always names its survey."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from anchovy.checks.messages import labelled, refuse_all
from anchovy.errors import AnchovyError

Result = TypeVar("Result")


def each_survey(
    by: str,
    names: Iterable[Any],
    work: Callable[[Any], Result],
    *survives: type[AnchovyError],
    list_all: bool = False,
) -> tuple[dict[Any, Result], dict[Any, str]]:
    """The result of ``work`` for each name, and the cause of each error that the series survives.

    Any other error ends the series: at once, or with ``list_all`` when every survey has been tried.
    """
    results, failed = {}, {}

    def attempt(name: Any) -> None:
        with labelled(f"{by} {name}".lstrip()):
            try:
                results[name] = work(name)
            except survives as error:
                failed[name] = str(error)

    if list_all:
        refuse_all(partial(attempt, name) for name in names)
    else:
        for name in names:
            attempt(name)
    return results, failed
