"""How a printed number is checked, and how its verdict is reached."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import SupportsFloat

import numpy as np

from anchovy.checks import FloatArray
from anchovy.errors import InputError
from anchovy.papers.datasets import PrintedNumber, printed_numbers
from anchovy.stats import Estimate

#: A Monte Carlo result agrees when it is within this many joint standard errors (about 95%).
SIMULATION_STANDARD_ERRORS = 2.0

# A value exactly on a rounding boundary must not fail on the last bits of a float.
_FLOAT_SLACK = 1 + 1e-9


class Verdict(StrEnum):
    """How a recomputed number compares with the printed one."""

    REPRODUCED = "reproduced"
    WITHIN_ROUNDING = "within-rounding"
    WITHIN_SIMULATION_ERROR = "within-simulation-error"
    DIFFERS = "differs"
    NOT_RECOMPUTABLE = "not-recomputable"


class Printed:
    """A paper's numbers by address, for formulas to read. It remembers which ones were read."""

    def __init__(
        self, numbers: Mapping[str, PrintedNumber], shifts: Mapping[str, float] | None = None
    ) -> None:
        self.numbers = numbers
        self.read: set[str] = set()
        self._shifts = shifts or {}

    @classmethod
    def load(cls, paper: str) -> "Printed":
        return cls(printed_numbers(paper))

    def __getitem__(self, address: str) -> float:
        if address not in self.numbers:
            raise InputError(f"the paper's data have no number at {address}")
        self.read.add(address)
        return self.numbers[address].value + self._shifts.get(address, 0.0)

    def count(self, address: str) -> int:
        """A whole number, which no rounding can have moved."""
        return round(self[address] - self._shifts.get(address, 0.0))

    def estimate(self, address: str) -> Estimate:
        """The number at ``address``, with the one at ``address + "_variance"``."""
        return Estimate(self[address], self[f"{address}_variance"])

    def rows(self, table: str, column: str) -> list[str]:
        """The labels of the rows that have a number in this column, in printed order."""
        head, tail = f"{table}/", f"/{column}"
        return [
            address[len(head) : -len(tail)]
            for address in self.numbers
            if address.startswith(head) and address.endswith(tail)
        ]

    def column(self, table: str, column: str) -> FloatArray:
        return np.array([self[f"{table}/{row}/{column}"] for row in self.rows(table, column)])


Formula = Callable[[Printed], SupportsFloat]
Text = str | Callable[[Printed], str]


@dataclass(frozen=True)
class Check:
    """The formula that should give the number printed at ``address``.

    ``note`` is always shown, and ``cause`` only while the verdict is ``differs``. Make either a
    function if it quotes a number, so that it cannot go stale. ``variant`` tells apart two checks
    of one number. A Monte Carlo result sets ``simulation_se`` to the joint standard error of the
    paper's runs and ours.
    """

    address: str
    formula: Formula
    note: Text = ""
    cause: Text = ""
    variant: str = ""
    simulation_se: float | None = None


def judge(check: Check, numbers: Mapping[str, PrintedNumber]) -> tuple[float, Verdict]:
    """The computed value and its verdict."""
    inputs = Printed(numbers)
    computed = float(check.formula(inputs))
    if check.address in inputs.read:
        raise RuntimeError(f"the check of {check.address} reads the number that it checks")
    if not math.isfinite(computed):
        raise InputError(f"the inputs of {check.address} give {computed}")
    printed = numbers[check.address]

    def reaches(low: float, high: float) -> bool:
        gap = max(low - printed.value, printed.value - high)
        return gap <= printed.half_unit * _FLOAT_SLACK

    if check.simulation_se is not None:
        # A simulated value that rounds to the printed one does so by luck, and earns no more.
        margin = SIMULATION_STANDARD_ERRORS * check.simulation_se
        if reaches(computed - margin, computed + margin):
            return computed, Verdict.WITHIN_SIMULATION_ERROR
    elif reaches(computed, computed):
        return computed, Verdict.REPRODUCED
    elif reaches(*rounding_range(check.formula, numbers)):
        return computed, Verdict.WITHIN_ROUNDING
    return computed, Verdict.DIFFERS


def rounding_range(formula: Formula, numbers: Mapping[str, PrintedNumber]) -> tuple[float, float]:
    """The lowest and highest results that the rounding of a formula's inputs allows.

    Each rounded input is moved alone to learn its direction, and then all are moved together by
    half a unit of their last place. Over so small a box these formulas are monotonic, so the two
    corners are the extremes. Counts, chosen constants and a bare 0 stay where they are.
    """
    inputs = Printed(numbers)
    centre = float(formula(inputs))

    def shifted(shifts: Mapping[str, float]) -> float:
        return float(formula(Printed(numbers, shifts)))

    upward = {}
    for address in inputs.read:
        number = numbers[address]
        if number.role != "exact" and number.text != "0":
            step = number.half_unit
            rising = shifted({address: step}) >= shifted({address: -step})
            upward[address] = step if rising else -step
    ends = centre, shifted(upward), shifted({address: -step for address, step in upward.items()})
    return min(ends), max(ends)
