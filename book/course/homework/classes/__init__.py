"""The assignments. Each module's ``draw`` gives a sheet, or None if its numbers are unsuitable."""

import hashlib

import numpy as np

from homework.classes import adults, ageing, fitting, lo, parker, picquelle, planning, richardson
from homework.sheet import TOLERANCE, Sheet, agrees

CLASSES = {
    1: parker.draw,
    2: richardson.draw,
    3: picquelle.draw,
    4: fitting.draw,
    5: ageing.draw,
    6: adults.draw,
    7: lo.draw,
    12: planning.draw,
}


def sheet_for(student: str, number: int, seed: int) -> Sheet:
    """A student's sheet, drawn again until every usual mistake is well outside the tolerance."""
    digest = hashlib.sha256(f"{seed}/{number}/{student}".encode()).digest()
    rng = np.random.default_rng(int.from_bytes(digest))
    while True:
        sheet = CLASSES[number](rng)
        if sheet and not any(
            agrees(wrong, question.answer, 5 * TOLERANCE)
            for question in sheet.questions
            for wrong in question.mistakes.values()
        ):
            return sheet
