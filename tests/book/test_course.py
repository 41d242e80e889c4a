"""The questions, the plans and the slides. The tests with the mark `site` need `make slides`."""

import re

import pytest
from bookbuild import questions
from bookbuild.notebooks import is_chapter
from conftest import ROOT

COURSE = ROOT / "book" / "course"
CHAPTERS = sorted(x.stem for x in (ROOT / "book").glob("*.md") if is_chapter(x.read_text("utf-8")))
GUIDE = (ROOT / "book" / "instructors.md").read_text("utf-8")
CLASSES = re.findall(r"^\| (\d+\. [^|]+?) \|", GUIDE, re.MULTILINE)
DECKS = [f"class{int(name.split('.')[0]):02}" for name in CLASSES]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_ends_with_questions_whose_every_choice_has_a_reason(name):
    assert f"```{{questions}} {name}\n" in (ROOT / "book" / f"{name}.md").read_text("utf-8")
    asked = questions.read(name)
    assert 3 <= len(asked) <= 5
    for _, choices in asked:
        assert len({x.text for x in choices}) == len(choices) >= 3
        assert all(len(x.reason.split()) > 5 for x in choices)
    assert questions.as_markdown(name, folded=True).count("<details>") == len(asked)


def test_neither_its_place_nor_its_length_gives_the_right_choice_away():
    asked = [choices for name in CHAPTERS for _, choices in questions.read(name)]
    right = [next(x for x in choices if x.reason.startswith("**Right")) for choices in asked]
    assert max(sum(x.letter == letter for x in right) for letter in "abcd") < len(asked) / 2
    longest = [max(choices, key=lambda x: len(x.text)) for choices in asked]
    assert sum(x == y for x, y in zip(right, longest, strict=True)) < len(asked) / 2


def test_each_class_has_a_plan_of_90_minutes():
    _, *plans = (COURSE / "plans.md").read_text("utf-8").split("\n## ")
    assert [plan.splitlines()[0] for plan in plans] == CLASSES
    for plan in plans:
        assert sum(map(int, re.findall(r"^\| (\d+) \|", plan, re.MULTILINE))) == 90
        assert "**Activity" in plan and "**Mistakes to expect.**" in plan


@pytest.mark.site
@pytest.mark.parametrize(("deck", "title"), list(zip(DECKS, CLASSES, strict=True)), ids=DECKS)
def test_a_deck_opens_offline_and_each_slide_fits_and_has_notes(browser, deck, title):
    page, problems = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("request", lambda x: x.url.startswith(("file:", "data:")) or problems.append(x.url))
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.goto((ROOT / "_build" / "slides" / f"{deck}.html").as_uri())
    slides = page.evaluate("""async () => {
        await window.MathJax?.startup?.promise; await document.fonts.ready;
        return Reveal.getSlides().map(x => {
            const {h, v} = Reveal.getIndices(x); Reveal.slide(h, v);
            return [x.scrollWidth, x.scrollHeight, Reveal.getSlideNotes(x) ?? ""]
        })
    }""")
    assert page.title() == title and page.evaluate("Reveal.hasPlugin('notes')")
    assert len(slides) >= 8 and page.locator(".from-the-book").count() >= 2
    assert [x for x in slides if x[0] > 1281 or x[1] > 720 or not x[2].strip()] == []
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert problems == []
    page.close()


@pytest.mark.site
def test_a_slide_that_quotes_what_the_book_lacks_stops_the_build(tmp_path, capsys):
    from sphinx.cmd.build import main

    lost = [
        "{quote}`primer gone`",
        "```{book-figure} primer gone\n```",
        "```{book-table} primer gone!\n```",
    ]
    (tmp_path / "index.md").write_text("\n\n".join(["# Slides", *lost]), "utf-8")
    settings = ["-q", "-W", "--keep-going", "-b", "revealjs", "-c", str(COURSE / "slides")]
    assert main([*settings, str(tmp_path), str(tmp_path / "out")]) != 0
    assert capsys.readouterr().err.count("the built page primer has") == 3
