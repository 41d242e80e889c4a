"""The questions that end a chapter, from ``book/course/questions``.

On the site they are radio buttons, and a style shows the reason for the one that is chosen. So
they need no script. A notebook folds the reasons, and the PDF prints them after the questions.
"""

import random
import tomllib
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

FOLDER = Path(__file__).resolve().parents[2] / "course" / "questions"


@dataclass(frozen=True)
class Choice:
    letter: str
    text: str
    reason: str


def read(chapter: str) -> list[tuple[str, list[Choice]]]:
    """Each question with its choices, in a fixed order that does not give the right one away."""
    questions, rng = [], random.Random(chapter)
    for each in tomllib.loads((FOLDER / f"{chapter}.toml").read_text("utf-8"))["question"]:
        pairs = [(each["right"][0], f"**Right.** {each['right'][1]}")]
        pairs += [(text, f"**Not so.** {reason}") for text, reason in each["wrong"]]
        rng.shuffle(pairs)
        questions.append(
            (each["ask"], [Choice(ascii_lowercase[i], *x) for i, x in enumerate(pairs)])
        )
    return questions


def as_markdown(chapter: str, *, folded: bool) -> str:
    """For a notebook, each question's reasons are ``folded`` under it. Otherwise all come last."""
    asked, answers = [], []
    for number, (ask, choices) in enumerate(read(chapter), start=1):
        listed = "\n".join(f"- ({x.letter}) {x.text}" for x in choices)
        reasons = "\n".join(f"- ({x.letter}) {x.reason}" for x in choices)
        asked.append(f"**Question {number}.** {ask}\n\n{listed}")
        if folded:
            asked.append(f"<details><summary>Answer</summary>\n\n{reasons}\n\n</details>")
        else:
            answers.append(f"**Answer {number}.**\n\n{reasons}")
    return "\n\n".join(asked + answers)


class _Questions(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        chapter = self.arguments[0]
        self.env.note_dependency(str(FOLDER / f"{chapter}.toml"))
        on_screen, on_paper = addnodes.only(expr="html"), addnodes.only(expr="latex")
        on_paper += self.parse_text_to_nodes(as_markdown(chapter, folded=False))
        for number, (ask, choices) in enumerate(read(chapter), start=1):
            name = f"question-{number}"
            ask = f"**Question {number}.** {ask}"
            on_screen += self._between('<fieldset class="question"><legend>', ask, "</legend>")
            for choice in choices:
                reason = f"{name}{choice.letter}"
                button = f'<input type="radio" name="{name}" aria-describedby="{reason}">'
                on_screen += self._between(f"<label>{button}<span>", choice.text, "</span></label>")
                opening = f'<p class="reason" id="{reason}">'
                on_screen += self._between(opening, choice.reason, "</p>")
            on_screen += nodes.raw("", "</fieldset>", format="html")
        return [on_screen, on_paper]

    def _between(self, opening: str, text: str, closing: str) -> list[nodes.Node]:
        first, last = (nodes.raw("", html, format="html") for html in (opening, closing))
        return [first, nodes.inline("", "", *self.parse_inline(text)[0]), last]


def setup(app: Sphinx) -> None:
    app.add_directive("questions", _Questions)
