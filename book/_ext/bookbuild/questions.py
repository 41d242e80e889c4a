"""The questions that end a chapter, from ``book/course/questions``.

On the site each reason waits in a ``template``, out of reach of screen readers and searches, until
``questions.js`` shows it. A notebook folds the reasons, and the PDF prints them last.
"""

import random
import tomllib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

FOLDER = Path(__file__).resolve().parents[2] / "course" / "questions"
_ENDING = """<button type="button">Check my answer</button>
<noscript>Checking needs JavaScript. This chapter's notebook has the answers.</noscript>
<p class="reason" role="status"></p></fieldset>"""


@dataclass(frozen=True)
class Choice:
    letter: str
    text: str
    reason: str


def _right_places(sizes: list[int], rng: random.Random) -> list[int]:
    """Random places, drawn again if over two share one, counted from the top or from the bottom."""
    if len(sizes) > 2 * min(sizes):
        raise ValueError("a chapter may have at most twice as many questions as each has choices")
    while True:
        places = [rng.randrange(size) for size in sizes]
        from_bottom = [size - place for size, place in zip(sizes, places, strict=True)]
        if max(*Counter(places).values(), *Counter(from_bottom).values()) <= 2:
            return places


def read(chapter: str) -> list[tuple[str, list[Choice]]]:
    """Each question with its choices, in a fixed order that does not give the right one away."""
    asked = tomllib.loads((FOLDER / f"{chapter}.toml").read_text("utf-8"))["question"]
    places = _right_places([len(x["wrong"]) + 1 for x in asked], random.Random(chapter))
    questions = []
    for each, place in zip(asked, places, strict=True):
        pairs = [(text, f"**Not so.** {reason}") for text, reason in each["wrong"]]
        pairs.insert(place, (each["right"][0], f"**Right.** {each['right'][1]}"))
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
            ask = f"**Question {number}.** {ask}"
            on_screen += self._between('<fieldset class="question"><legend>', ask, "</legend>")
            for choice in choices:
                button = f'<input type="radio" name="question-{number}">'
                on_screen += self._between(f"<label>{button}<span>", choice.text, "</span></label>")
                on_screen += self._between("<template>", choice.reason, "</template>")
            on_screen += nodes.raw("", _ENDING, format="html")
        return [on_screen, on_paper]

    def _between(self, opening: str, text: str, closing: str) -> list[nodes.Node]:
        first, last = (nodes.raw("", html, format="html") for html in (opening, closing))
        return [first, nodes.inline("", "", *self.parse_inline(text)[0]), last]


def setup(app: Sphinx) -> None:
    app.add_directive("questions", _Questions)
