"""Whether an answer earns its mark, and the cause if it does not."""

from homework.handin import HandIn
from homework.key import Answer
from homework.sheet import agrees
from homework.typed import FORMULA, number, why_no_number


def _why_wrong(text: str, value: float, answer: Answer) -> str:
    def is_rounded(x: float) -> bool:
        return any(f"{x:.12g}" == f"{float(f'{answer.value:.{n}g}'):.12g}" for n in (2, 3))

    def is_near(x: float) -> bool:
        return agrees(x, answer.value, answer.tolerance) or is_rounded(x)

    for mistake, wrong in answer.mistakes.items():
        if agrees(value, wrong, answer.tolerance):
            return f"wrong (perhaps: {mistake})"
    if is_rounded(value):
        return "rounded to fewer than 4 significant digits"
    if text.count(",") == 1 and is_near(value / 1000):
        return "has a decimal comma"
    is_fraction = "fraction" in answer.unit or answer.unit == "no unit"
    if is_near(value / 100):
        return "a percentage, not a fraction" if is_fraction else "100 times too large"
    if is_near(value * 100):
        return "100 times too small" + " (a fraction taken for a percentage)" * is_fraction
    return "outside the tolerance"


def _why_lost(given: list[str], answer: Answer) -> str:
    """Why a question earns no mark, or nothing if it does. Every number given must be right."""
    if not given:
        return "blank"
    values = [x for x in map(number, given) if x is not None]
    if not values:
        causes = [why_no_number(x) for x in given]
        return FORMULA if FORMULA in causes else causes[-1]
    is_all_numbers = len(values) == len(given)
    if is_all_numbers and all(agrees(x, answer.value, answer.tolerance) for x in values):
        return ""
    if len(set(values)) > 1 or not is_all_numbers:
        return "more than one answer"
    return _why_wrong(given[0], values[0], answer)


def why_lost(handin: HandIn, question: str, answer: Answer) -> str:
    """The cause for one question, with any other line of the file that bears on it."""
    why = _why_lost(handin.values.get(question, []), answer)
    others = handin.passed_over.get(question, [])
    if why == "blank" and any(number(x) is not None for x in handin.commented.get(question, [])):
        return "only in a comment, or in a text cell of an exported script"
    if why and any(not _why_lost([x], answer) for x in others):
        return f"{why} (another cell has the right number, but the answer cell decides)"
    if why == "outside the tolerance" and question in handin.elsewhere and others:
        return f"{why} (perhaps only working, since the question also has a formula or a variable)"
    return why
