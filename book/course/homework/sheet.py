"""What one student is given and asked in one class."""

from dataclasses import dataclass
from typing import Any

TOLERANCE = 0.002


def agrees(given: float, answer: float, tolerance: float = TOLERANCE) -> bool:
    """Whether a number is within a relative tolerance of the answer."""
    return abs(given - answer) <= tolerance * abs(answer)


@dataclass(frozen=True)
class Question:
    """A question, its answer, and the number that each usual mistake leads to."""

    text: str
    unit: str
    answer: float
    mistakes: dict[str, float]


@dataclass(frozen=True)
class Sheet:
    """``data`` has each variable's value and meaning. The answers use it just as it is printed."""

    title: str
    story: str
    data: dict[str, tuple[Any, str]]
    questions: list[Question]
