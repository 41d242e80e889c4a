"""The ledger: every number that the papers derive, beside ours, with a computed verdict."""

import importlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cache

import pandas as pd

from anchovy.checks import one_of
from anchovy.papers.checks import Check, Printed, Text, Verdict, judge
from anchovy.papers.datasets import PAPERS, PrintedNumber, printed_numbers

__all__ = ["LedgerRow", "Verdict", "ledger_frame", "reproduce"]

_UNPUBLISHED = "Needs data that the paper does not print."
_UNEXPLAINED = "No cause has been looked for."


@dataclass(frozen=True)
class LedgerRow:
    """One printed number and what became of it.

    ``printed`` is a string, so that its precision is kept: ``378e3`` is 378,000 to the nearest
    thousand. ``computed`` is in the same ``unit``, or None when it cannot be recomputed.
    ``address`` finds the printed number in :func:`anchovy.papers.datasets.printed_numbers`, and
    ``variant`` tells apart two rows that check the same number in different ways. A Monte Carlo
    result has ``simulation_se``, the joint standard error of the paper's runs and ours.
    """

    paper: str
    item: str
    quantity: str
    unit: str
    printed: str
    computed: float | None
    verdict: Verdict
    note: str
    address: str
    variant: str
    simulation_se: float | None


def reproduce(paper: str | None = None) -> list[LedgerRow]:
    """The rows of one paper, by its key in ``PAPERS``, or of all four."""
    if paper is None:
        return [row for key in PAPERS for row in reproduce(key)]
    one_of("paper", paper, list(PAPERS))
    return list(_rows(paper, tuple(printed_numbers(paper).items())))


def ledger_frame(paper: str | None = None) -> pd.DataFrame:
    """The rows of :func:`reproduce` as a data frame."""
    return pd.DataFrame([asdict(row) for row in reproduce(paper)]).astype({"verdict": str})


# The printed numbers are part of the cache key, so an edited data file shows at once.
@cache
def _rows(paper: str, numbers: tuple[tuple[str, PrintedNumber], ...]) -> tuple[LedgerRow, ...]:
    printed = Printed(dict(numbers))
    checks: dict[str, list[Check]] = {address: [] for address in printed.numbers}
    for check in importlib.import_module(f"anchovy.papers.{paper}").checks(printed):
        printed[check.address]  # raises a clear error if the data lack it
        checks[check.address].append(check)
    return tuple(
        row for address in checks for row in _rows_at(paper, address, checks[address], printed)
    )


def _rows_at(
    paper: str, address: str, checks: list[Check], printed: Printed
) -> Iterator[LedgerRow]:
    number = printed.numbers[address]

    def row(
        computed: float | None, verdict: Verdict, note: str, check: Check | None = None
    ) -> LedgerRow:
        variant, simulation_se = (check.variant, check.simulation_se) if check else ("", None)
        quantity = f"{number.quantity} ({variant})" if variant else number.quantity
        described = paper, number.item, quantity, number.unit, number.text
        return LedgerRow(*described, computed, verdict, note, address, variant, simulation_se)

    def render(text: Text) -> str:
        return text if isinstance(text, str) else text(printed)

    if not checks and number.role == "unpublished":
        yield row(None, Verdict.NOT_RECOMPUTABLE, _UNPUBLISHED)
    for check in checks:
        computed, verdict = judge(check, printed.numbers)
        note = render(check.note)
        if verdict is Verdict.DIFFERS:
            note = f"{render(check.cause) or _UNEXPLAINED} {note}".strip()
        yield row(computed, verdict, note, check)
