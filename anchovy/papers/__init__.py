"""The four papers: their printed numbers, a module of checks for each, and the ledger."""

from anchovy.papers.checks import Printed
from anchovy.papers.datasets import (
    PAPERS,
    PrintedNumber,
    data_path,
    load_land,
    load_table,
    load_values,
    printed_numbers,
)
from anchovy.papers.ledger import LedgerRow, Verdict, ledger_frame, reproduce

__all__ = [
    "PAPERS",
    "LedgerRow",
    "Printed",
    "PrintedNumber",
    "Verdict",
    "data_path",
    "ledger_frame",
    "load_land",
    "load_table",
    "load_values",
    "printed_numbers",
    "reproduce",
]
