"""A sheet as the notebook that a student is given."""

import json
from typing import Any

import numpy as np

from homework.sheet import TOLERANCE, Sheet

RULES = f"""## Your answers

Type each answer in the last cell, in place of `None`, and hand in this notebook as an `.ipynb`
file. Your code is never run, so **only typed or pasted numbers count**, such as `12.34`,
`1.234e12` or `np.float64(-0.5678)`. A variable, a formula, a unit, a percentage or a decimal comma
earns no mark.

If the last cell has no answer to a question, a line such as `q1 = 12.34` in another cell counts.
If that leaves several answers to one question, they must all be right.

Give at least **4 significant digits**, and do not round along the way. Each answer within
**{TOLERANCE:.1%}** of the right one earns one mark. Leave `student` and `homework` as they are."""


def _literal(value: Any) -> str:
    """Python for a number or an array, with every digit."""
    if np.ndim(value) == 0:
        return f"{value:.12g}" if abs(value) < 1e9 else np.format_float_scientific(value)
    if np.ndim(value) == 1:
        return f"np.array([{', '.join(map(_literal, value))}])"
    return "np.array([\n" + "".join(f"    {row},\n" for row in value.tolist()) + "])"


def notebook_text(sheet: Sheet, student: str, number: int) -> str:
    """The text of an .ipynb file. It has the data and the questions, and no answer."""
    data = [f"# {meaning}\n{name} = {_literal(x)}" for name, (x, meaning) in sheet.data.items()]
    parts = [
        (
            "markdown",
            f"# Homework for class {number}: {sheet.title}\n\nFor {student}. All the data are "
            "**simulated**, and your numbers are your own. Use NumPy, SciPy or the book's "
            f"package. The last cell takes your answers.\n\n{sheet.story}",
        ),
        ("code", "\n".join(["import numpy as np\n\n# SIMULATED DATA\n", *data])),
    ]
    answers = [f'student = "{student}"', f"homework = {number}  # the class", ""]
    for i, question in enumerate(sheet.questions, 1):
        parts.append(("markdown", f"## Question {i}\n\n{question.text}\n\nUnit: {question.unit}."))
        parts.append(("code", ""))
        answers.append(f"q{i} = None  # {question.unit}")
    parts += [("markdown", RULES), ("code", "\n".join(answers))]
    cells: list[dict[str, Any]] = [
        {"cell_type": kind, "id": f"cell-{i}", "metadata": {}, "source": text.splitlines(True)}
        | ({"execution_count": None, "outputs": []} if kind == "code" else {})
        for i, (kind, text) in enumerate(parts)
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    book = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(book, indent=1, ensure_ascii=False) + "\n"
