"""The questions, the plans and the slides. The tests with the mark `site` need `make book`."""

import re
import zipfile
from collections import Counter
from itertools import combinations

import pytest
from bookbuild import questions
from bookbuild.notebooks import is_chapter
from bs4 import BeautifulSoup
from conftest import ROOT
from scipy import stats
from student import PLANS

COURSE = ROOT / "book" / "course"
CHAPTERS = sorted(x.stem for x in (ROOT / "book").glob("*.md") if is_chapter(x.read_text("utf-8")))
GUIDE = (ROOT / "book" / "instructors.md").read_text("utf-8")
ROWS = [x.split(" | ") for x in re.findall(r"^\| (\d+\. .*)\|$", GUIDE, re.MULTILINE)]
CLASSES = [row[0] for row in ROWS]
SITE = ROOT / "_build" / "html"
DECKS = [f"class{int(name.split('.')[0]):02}" for name in CLASSES]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_ends_with_questions_whose_every_choice_has_a_reason(name):
    assert f"```{{questions}} {name}\n" in (ROOT / "book" / f"{name}.md").read_text("utf-8")
    asked = questions.read(name)
    assert 3 <= len(asked) <= 5
    for _, choices in asked:
        assert len({x.text for x in choices}) == len(choices) >= 3
        assert all(len(x.reason.split()) > 5 for x in choices)
    right = [[x.reason.startswith("**Right") for x in choices] for _, choices in asked]
    for places in ([x.index(True) for x in right], [x[::-1].index(True) for x in right]):
        assert max(Counter(places).values()) <= 2
    assert questions.as_markdown(name, folded=True).count("<details>") == len(asked)


def test_neither_its_place_nor_its_length_gives_the_right_choice_away():
    asked = [choices for name in CHAPTERS for _, choices in questions.read(name)]
    right = [next(x for x in choices if x.reason.startswith("**Right")) for choices in asked]
    of_three = Counter(
        x.letter for x, choices in zip(right, asked, strict=True) if len(choices) == 3
    )
    assert len(of_three) == 3 and stats.chisquare(list(of_three.values())).pvalue > 0.01
    longest = [max(choices, key=lambda x: len(x.text)) for choices in asked]
    assert sum(x == y for x, y in zip(right, longest, strict=True)) < len(asked) / 2


def test_each_class_has_a_plan_of_90_minutes():
    assert [plan.splitlines()[0] for plan in PLANS.values()] == CLASSES
    for plan in PLANS.values():
        assert sum(map(int, re.findall(r"^\| (\d+) \|", plan, re.MULTILINE))) == 90
        assert "**Activity" in plan and "**Mistakes to expect.**" in plan


@pytest.mark.parametrize("number", PLANS)
def test_a_plan_and_its_deck_have_one_activity_and_set_the_same_work(number):
    plan, deck = PLANS[number], (COURSE / "slides" / f"class{number:02}.md").read_text("utf-8")
    assert f"## Activity: {re.search(r'Activity: (.*?)[.]?[*][*]', plan)[1]}\n" in deck
    code = re.compile(r"```python\n.*?```", re.DOTALL)
    assert code.findall(plan) == code.findall(deck)
    if number == len(PLANS):
        return
    work = dict(re.findall(r"- \*\*(\w+):\*\* (.*)", deck.partition("## For next time")[2]))
    assert work["Exercises"] == ROWS[number - 1][3] and "et the exercises" in plan
    assert work["Read"] == re.sub(r"\[(.*?)\]\(.*?\)", r"\1", ROWS[number][1])
    with_homework = (COURSE / "homework" / "classes" / "__init__.py").read_text("utf-8")
    assert (f" {number}: " in with_homework) == ("Homework" in work) == ("homework" in plan)


@pytest.mark.site
def test_the_guide_links_each_class_to_its_plan_and_its_deck():
    def parsed(path):
        return BeautifulSoup((SITE / "book" / path).read_text("utf-8"), "html.parser")

    rows, plans = parsed("instructors.html").select("article tbody tr"), parsed("course/plans.html")
    for row, title in zip(rows, CLASSES, strict=True):
        plan, deck = (link["href"] for link in row.select("td:last-child a"))
        assert plans.find(id=plan.partition("#")[2]).find_next("h2").text.startswith(title)
        assert parsed(deck).title.text == title


@pytest.fixture(scope="module")
def unzipped(tmp_path_factory):
    """The site's zip, which must hold just what the site shows, unpacked somewhere else."""
    folder = tmp_path_factory.mktemp("decks")
    with zipfile.ZipFile(SITE / "slides" / "slides.zip") as archive:
        archive.extractall(folder)
    for path in (SITE / "slides").rglob("*.*"):
        if path.suffix != ".zip":
            assert (folder / path.relative_to(SITE)).read_bytes() == path.read_bytes()
    return folder / "slides"


# For each slide: its size, its notes, and its figure's labels with their heights and their boxes.
MEASURE = """async () => {
    await window.MathJax?.startup?.promise; Reveal.configure({transition: "none"});
    const slides = [];
    for (const slide of Reveal.getSlides()) {
        const {h, v} = Reveal.getIndices(slide); Reveal.slide(h, v);
        await new Promise(requestAnimationFrame); await document.fonts.ready;
        const labels = [...slide.querySelectorAll(".from-the-book > svg text")].map(x => {
            // The blanks between the letters of a formula would swell its box.
            if (x.children.length) x.replaceChildren(...x.children);
            const sizes = [...x.children.length ? x.children : [x]]
                .map(y => parseFloat(getComputedStyle(y).fontSize));
            const {a, b} = x.getScreenCTM(), box = x.getBoundingClientRect();
            const frame = x.closest("svg").getBoundingClientRect();
            const inside = box.left > frame.left - 3 && box.right < frame.right + 3
                && box.top > frame.top - 3 && box.bottom < frame.bottom + 3;
            const px = Math.min(...sizes) * Math.hypot(a, b);
            return {text: x.textContent.trim(), px, inside, box: box.toJSON()};
        }).filter(x => x.text);
        slides.push({
            title: slide.querySelector("h1, h2").textContent, labels,
            fits: slide.scrollWidth <= 1281 && slide.scrollHeight <= 720,
            figures: slide.querySelectorAll("img, .from-the-book > svg").length,
            notes: Reveal.getSlideNotes(slide)?.trim(), words: slide.innerText,
        });
    }
    return slides;
}"""


def overlap(one, other):
    """Whether two labels collide. A line of text has about 3 px of room above and below it."""
    sides = [("left", "right"), ("top", "bottom")]
    return all(min(one[b], other[b]) - max(one[a], other[a]) > 3 for a, b in sides)


@pytest.mark.site
@pytest.mark.parametrize(("deck", "title"), list(zip(DECKS, CLASSES, strict=True)), ids=DECKS)
def test_a_deck_opens_offline_and_can_be_read_from_the_back(browser, unzipped, deck, title):
    page, problems = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("request", lambda x: x.url.startswith(("file:", "data:")) or problems.append(x.url))
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.goto((unzipped / f"{deck}.html").as_uri())
    slides = page.evaluate(MEASURE)
    assert page.title() == title and page.evaluate("Reveal.hasPlugin('notes')")
    assert len(slides) >= 8 and page.locator(".from-the-book").count() >= 2
    assert [x["title"] for x in slides if not (x["fits"] and x["notes"])] == []
    assert [x["title"] for x in slides if bool(x["figures"]) != bool(x["labels"])] == []
    labels = [label for x in slides for label in x["labels"]]
    assert labels and [x for x in labels if x["px"] < 16 or not x["inside"]] == []
    pairs = [pair for x in slides for pair in combinations(x["labels"], 2)]
    assert [(a["text"], b["text"]) for a, b in pairs if overlap(a["box"], b["box"])] == []
    # A figure has its own key, and a table stands without the chapter around it.
    leaning = re.compile(r"\b(orange|grey|blue|black|dashed|as above|as before)\b", re.IGNORECASE)
    assert [x["title"] for x in slides if leaning.search(x["words"])] == []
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
