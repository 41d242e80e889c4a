"""The built site in Chromium, with every outside request blocked. Run with `make test-site`."""

import json
import re
import threading
from collections import Counter
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from conftest import ROOT
from playwright.sync_api import expect

from anchovy.papers import Printed, ledger_frame, load_table, picquelle1983
from anchovy.papers.lo1989 import printed_planner

pytestmark = pytest.mark.site

SITE = ROOT / "_build" / "html"
PAGES = sorted(path.stem for path in (ROOT / "book").glob("*.md"))
PAGES += sorted(f"course/{path.stem}" for path in (ROOT / "book" / "course").glob("*.md"))
DESKTOP, PHONE = 1280, 375
KINDS = ("Recomputed.", "Other data.", "Simulated.", "From the text.", "Schematic.")
VERDICT = re.compile(r"Right\.|Not so\.")
TABLES_AND_FIGURES = {"richardson1981": (3, 10), "picquelle1983": (4, 11), "lo1989": (9, 9)}


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.fixture(scope="module")
def address():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(browser, address):
    """Open a page. The test then fails on any outside request, script error or missing file."""
    problems, pages = [], []

    def block(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def visit(name, width=DESKTOP):
        page = browser.new_page(viewport={"width": width, "height": 900})
        pages.append(page)
        page.route(lambda url: not url.startswith(address), block)
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on(
            "response", lambda reply: reply.status < 400 or problems.append(f"missing: {reply.url}")
        )
        page.goto(f"{address}book/{name}.html")
        page.evaluate(
            "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
        )
        return page

    yield visit
    for page in pages:
        page.close()
    assert problems == []


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize("name", PAGES)
def test_page_renders(visit, name, width):
    page = visit(name, width)
    page.evaluate("document.querySelectorAll('article details').forEach(x => x.open = true)")
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.evaluate("[...document.images].filter(x => !x.naturalWidth).map(x => x.src)") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    # The theme hides what overflows the article, so text could be cut off with no scroll bar.
    assert (
        page.evaluate("(x => x.scrollWidth - x.clientWidth)(document.querySelector('article'))")
        <= 1
    )
    # No formula scrolls, and whatever does scroll says so.
    too_wide = """selector => [...document.querySelectorAll(`article ${selector}`)]
        .filter(x => x.scrollWidth > x.clientWidth + 1 && x.clientWidth > 1)"""
    assert page.evaluate(f"({too_wide})('div.math').map(x => x.innerText)") == []
    page.wait_for_function(
        f"""({too_wide})('*:not(mjx-container *)')
        .filter(x => ['auto', 'scroll'].includes(getComputedStyle(x).overflowX))
        .every(x => x.previousElementSibling?.matches('.scroll-cue'))""",
        timeout=5000,
    )
    # A table that scrolls keeps its row names in view, even if they take two columns.
    lost = """boxes => boxes.filter(box => {
        box.scrollLeft = box.scrollWidth;
        const rows = [...box.querySelectorAll("tbody tr")];
        const names = rows.map(x => x.cells[0].textContent);
        const shared = names.some((name, row) => name === names[row + 1]);
        const [first, second] = [...rows[0].cells].map(x => x.getBoundingClientRect());
        return first.left < box.getBoundingClientRect().left - 3
            || shared && second.left < first.right - 3
    }).map(box => box.querySelector("tr").innerText)"""
    assert page.locator("article .pst-scrollable-table-container").evaluate_all(lost) == []
    assert page.locator("mjx-container[tabindex]").count() == 0
    assert page.locator("mjx-assistive-mml").count() == page.locator("mjx-container").count()


@pytest.mark.parametrize("name", PAGES)
def test_no_table_is_clipped_on_a_laptop(visit, name):
    page = visit(name, 1366)
    page.evaluate("document.querySelectorAll('article details').forEach(x => x.open = true)")
    clipped = """[...document.querySelectorAll('article table')]
        .filter(x => x.scrollWidth > x.parentElement.clientWidth + 1)
        .map(x => x.rows[0].innerText)"""
    assert page.evaluate(clipped) == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    path = SITE / "book" / f"{name}.html"
    for link in parsed(path).select("a[href]"):
        url = urlsplit(link["href"])
        if not url.scheme:
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.exists(), link["href"]
            assert not url.fragment or parsed(target).find(id=unquote(url.fragment)), link["href"]


@pytest.mark.parametrize("name", PAGES)
def test_outputs_are_clean_and_figures_declare_their_kind(name):
    article = BeautifulSoup(str(parsed(SITE / "book" / f"{name}.html").article), "html.parser")
    assert not article.select(".text_plain, .stderr, .traceback")
    for image in article.select("img"):
        assert len(image["alt"].split()) > 5
        assert image.find_parent("figure").figcaption.get_text().strip().startswith(KINDS)
    for code in article.select("pre, code, script, .math, .sig"):
        code.decompose()
    words = article.get_text(" ")
    assert not [
        mark
        for mark in ("$", "{calc}", "{glue", "np.float", " nan ", "**", ",)", "``")
        if mark in words
    ]


def test_no_sentence_of_a_docstring_is_taken_for_a_name_or_a_type():
    # A colon in a property's first line, or a paragraph after the parameters, does that.
    page = parsed(SITE / "book" / "api.html")
    fields = {term.get_text().strip(":") for term in page.select("dl.field-list > dt")}
    assert fields <= {"Parameters", "Attributes", "Returns", "Return type"}
    names = [name.get_text() for name in page.select("dl.field-list li > p > strong:first-child")]
    assert len(names) > 100
    assert [x for x in names if not all(part.isidentifier() for part in x.split(", "))] == []
    assert not page.select("dl.field-list li > p > strong:first-child + em")


def test_all_16_tables_and_30_figures_have_their_anchor():
    kinds = load_table("papers", "figures").set_index(["paper", "figure"]).kind
    found = {"table": 0, "figure": 0}
    for paper, counts in TABLES_AND_FIGURES.items():
        page = parsed(SITE / "book" / f"{paper}.html")
        for kind, count in zip(found, counts, strict=True):
            for number in range(1, count + 1):
                anchor = page.find(id=f"{paper}-{kind}-{number}")
                holder = anchor if anchor.name in ("section", "figure") else anchor.parent
                if kind == "figure" and anchor.name != "figure" and holder.name != "figure":
                    holder = anchor.find_next("figure")  # several of the paper's, joined in one
                assert holder.find("table" if kind == "table" else "img")
                assert f"{kind.capitalize()} {number}" in holder.get_text()
                found[kind] += 1
                if kind == "figure":
                    assert holder.figcaption.get_text().strip().startswith(kinds[paper, number])
    assert found == {"table": 16, "figure": 30}


@pytest.mark.parametrize(("word", "name"), [("planimeter", "richardson1981"), ("DEPM", "primer")])
def test_search(visit, word, name):
    page = visit("index")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill(word)
    page.keyboard.press("Enter")
    expect(page.locator(f"#search-results a[href*={name}]").first).to_be_visible()


def glossary():
    entries = parsed(SITE / "book" / "notation.html").select("#glossary dt")
    return [(x.get_text(), x.find_next("dd").select("a")[-1]["href"]) for x in entries]


def test_each_term_is_named_in_the_section_that_the_glossary_links_to():
    def plain(text):
        return re.sub(r"[^a-z]", "", text.lower())

    missing = []
    for entry, link in glossary():
        name, _, anchor = link.partition("#")
        target = parsed(SITE / "book" / name).find(id=anchor)
        section = target if target.name == "section" else target.find_parent("section")
        for term in re.sub(r" \(.*?\)", "", entry).split(", "):
            # The last word may be a plural, or a general one such as "distribution".
            words = term.split()
            if plain("".join(words[:-1] or words))[:-1] not in plain(section.get_text()):
                missing.append((term, link))
    assert len(glossary()) > 60 and missing == []


def test_a_search_for_any_term_finds_its_section_among_the_first_three(visit, address):
    page = visit("index")
    page.goto(f"{address}search.html?q=anchovy")
    expect(page.locator("#search-results a").first).to_be_visible()
    first_three = """text => {
        Search.output = document.createElement("ul"); Search.query(text);
        return [...Search.output.querySelectorAll("a")].slice(0, 3).map(x => x.getAttribute("href"))
    }"""
    wanted = [
        (term, f"book/{link}")
        for entry, link in glossary()
        for term in filter(None, re.split(r", | \(|\)", entry))
    ]
    wanted += [(x, dict(wanted)["Postovulatory follicle"]) for x in ["post-ovulatory follicles"]]
    assert [x for x, link in wanted if link not in page.evaluate(first_three, x)] == []
    for term in ("Spawning fraction", "Delta method"):
        assert page.evaluate(first_three, term)[0] == dict(wanted)[term]


def test_the_front_page_has_under_500_words():
    article = BeautifulSoup(str(parsed(SITE / "book" / "index.html").article), "html.parser")
    for contents in article.select(".toctree-wrapper, .headerlink"):
        contents.decompose()
    assert 300 < len(article.get_text().split()) < 500


def test_the_menu_on_a_phone(visit):
    page = visit("index", PHONE)
    page.locator(".primary-toggle:visible").click()
    page.locator("nav a[href='parker1980.html']:visible").click()
    expect(page.locator("article h1")).to_contain_text("Parker")


def test_the_contents_drawer_shuts_after_a_tap(visit):
    page = visit("parker1980", PHONE)
    page.locator(".secondary-toggle:visible").click()
    page.locator("dialog[open] a[href='#the-delta-method']").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#the-delta-method h2")).to_be_in_viewport()


def test_on_a_phone_a_drawing_keeps_its_size_and_any_figure_enlarges(visit):
    page = visit("index", PHONE)
    assert page.locator("#index-survey img").bounding_box()["width"] > 700
    page.locator("#index-posterior img").click()
    assert page.locator("dialog[open] img").bounding_box()["width"] > 2 * PHONE
    expect(page.locator("dialog[open] .scroll-cue")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("dialog[open]")).to_have_count(0)
    page.locator("#index-posterior button").press("Enter")
    page.locator("dialog[open] button").click()
    expect(page.locator("dialog[open]")).to_have_count(0)


def test_the_headline_verdicts_are_in_view_on_a_phone(visit):
    for table in visit("scorecard", PHONE).locator("#the-headline-claims table").all():
        assert table.evaluate("x => x.scrollWidth <= x.parentElement.clientWidth")


def test_no_option_of_a_command_is_broken_across_lines(visit):
    broken = """[...document.querySelectorAll('.highlight-console .pre, code .pre')]
        .filter(x => x.innerText.startsWith('--'))
        .map(x => x.offsetHeight > 1.6 * parseFloat(getComputedStyle(x).lineHeight))"""
    found = visit("commands", PHONE).evaluate(broken)
    assert len(found) > 50 and not any(found)


def test_a_verdict_leads_to_its_cause_and_on_to_the_code(visit):
    page = visit("scorecard")
    page.locator("tr", has_text="Its CV, by equation 5").get_by_role("link").click()
    cause = page.locator(":target")
    expect(cause).to_contain_text("76.8")
    cause.get_by_role("link", name="_covariance_slip").click()
    expect(page.locator(":target")).to_contain_text("def _covariance_slip")
    page.go_back()
    cause.get_by_role("link", name="the chapter").click()
    expect(page.locator("section:has(> :target), section:target")).to_contain_text("misprinted")


@pytest.mark.parametrize("name", ["scorecard", "parker1980", *TABLES_AND_FIGURES])
def test_every_difference_links_to_its_erratum(name):
    cells = parsed(SITE / "book" / f"{name}.html").select("article .cell_output td")
    differs = [x for x in cells if x.get_text().strip().startswith("differs")]
    assert differs
    for cell in differs + [x for x in cells if x.strong and name == "lo1989" and "±" in x.text]:
        assert cell.select("a[href^='errata.html#erratum-']"), cell


def test_the_errata_show_every_row_and_lead_on():
    page = parsed(SITE / "book" / "errata.html")
    differs = ledger_frame().query("verdict == 'differs'")
    census = page.select("#the-larval-census-of-1982 tbody tr")
    assert len(page.select("article tbody tr")) - len(census) == len(differs)
    causes = page.select("p[id^=erratum-]")
    assert len(causes) == len(differs.groupby(["paper", "note"]))
    for cause in causes:
        paper = cause["id"].split("-")[1]
        assert cause.select(f"a[href^='{paper}.html#']") and cause.select("a[href^='checks.html#']")


def test_the_scorecard_counts_the_ledgers_rows_and_links_to_their_table():
    ledger = ledger_frame()
    rows = parsed(SITE / "book" / "scorecard.html").select("#each-table-and-figure tbody tr")
    compared = 0
    for link, agree, differ, *_ in (row.select("td") for row in rows):
        agree, differ = (int(x.text.strip().replace("–", "0")) for x in (agree, differ))
        if link.a and agree + differ:
            name, anchor = link.a["href"].split("#")
            section = parsed(SITE / "book" / name).find(id=anchor).find_parent("section")
            assert link.a.text in section.find(["h2", "h3"]).text, anchor
            paper, item = anchor.split("-", 1)
            own = ledger[(ledger.paper == paper) & (ledger.item == item)]
            own = own[own.simulation_se.notna() == ("simulated" in link.text)]
            assert differ == (own.verdict == "differs").sum(), anchor
            assert agree + differ == (own.verdict != "not-recomputable").sum(), anchor
            compared += 1
    assert compared > 12


@pytest.mark.parametrize("paper", TABLES_AND_FIGURES)
def test_a_papers_chapter_opens_with_its_tables_and_figures(paper):
    links = parsed(SITE / "book" / f"{paper}.html").select(".admonition + .paper-contents a")
    assert len(links) == sum(TABLES_AND_FIGURES[paper])


@pytest.mark.parametrize(
    ("asked", "anchor"),
    [
        ("Lo Table 5", "lo1989-table-5"),
        ("Richardson Table 3", "richardson1981-table-3"),
        ("fig. 4 of Picquelle and Hewitt", "picquelle1983-figure-4"),
    ],
)
def test_a_search_for_a_table_puts_it_first_and_shows_no_code(visit, address, asked, anchor):
    page = visit("index")
    page.goto(f"{address}search.html?q={asked}")
    expect(page.locator("#search-results a").first).to_have_attribute(
        "href", re.compile(f"#{anchor}$")
    )
    if "Table" in asked:
        expect(page.locator("#search-results .context").nth(2)).to_be_visible()
    snippets = " ".join(page.locator("#search-results .context").all_inner_texts())
    assert not re.search(r"\\|import |plt\.|\w\(\w*\[", snippets)


def test_a_search_for_a_heading_finds_its_section_among_the_first_five(visit, address):
    page = visit("index")
    page.goto(f"{address}search.html?q=anchovy")
    expect(page.locator("#search-results a").first).to_be_visible()
    headings = [
        (heading.get_text().rstrip("#"), f"book/{name}.html#{heading.parent['id']}")
        for name in PAGES
        for heading in parsed(SITE / "book" / f"{name}.html").select("article section > h2")
        if re.fullmatch(r"[A-Za-z ]+#", heading.get_text())
    ]
    repeats = Counter(text for text, _ in headings)
    wanted = [x for x in headings if repeats[x[0]] == 1][::4]
    assert len(wanted) > 25
    for text, link in wanted:
        page.goto(f"{address}search.html?q={text}")
        first_five = page.locator(f"#search-results li:nth-child(-n+5) a[href$='{link}']")
        expect(first_five.first, text).to_be_visible()


def test_a_question_gives_no_verdict_until_the_reader_commits(visit):
    page = visit("parker1980", PHONE)
    question = page.locator("fieldset.question").nth(1)
    reason, check = question.get_by_role("status"), question.get_by_role("button")
    check.click()
    expect(reason).to_have_text("Choose an answer first.")
    question.locator("input").first.click()
    screen_reader = page.context.new_cdp_session(page)
    for _ in range(4):
        page.keyboard.press("ArrowDown")
        heard = str(screen_reader.send("Accessibility.getFullAXTree"))
        assert not VERDICT.search(heard + page.locator("body").text_content())

    question.get_by_label("0.5").click()
    check.click()
    expect(reason).to_contain_text("Right. Squared CVs add")
    expect(reason.locator("mjx-container")).to_be_visible()
    assert VERDICT.search(str(screen_reader.send("Accessibility.getFullAXTree")))
    question.locator("input:checked").press("ArrowDown")
    expect(reason).to_be_empty()
    page.keyboard.press("Enter")
    expect(reason).to_contain_text("Not so.")


def test_a_search_shows_no_answer(visit, address):
    page = visit("index")
    page.goto(f"{address}search.html?q=parker ovaries gained replace")
    expect(page.locator("p.search-summary")).not_to_be_empty()
    snippets = (
        """async name => Search.htmlToText(await (await fetch(`book/${name}.html`)).text())"""
    )
    for name in (x.stem for x in (ROOT / "book/course/questions").iterdir()):
        text = page.evaluate(snippets, name)
        assert "Check yourself" in text and not VERDICT.search(text), name
    expect(page.locator("#search-results")).not_to_contain_text("ovaries gained")


def test_the_keys_scroll_an_enlarged_figure_and_the_next_opens_at_its_corner(visit):
    page = visit("lo1989", PHONE)
    page.set_viewport_size({"width": PHONE, "height": 300})
    large, place = page.locator("dialog.large-figure"), "x => [x.scrollLeft, x.scrollTop]"
    page.locator("#lo1989-figure-1 button").click()
    behind = page.evaluate("scrollY")
    for key in ["ArrowRight", "PageDown", "End", "PageDown"]:
        page.keyboard.press(key)
        page.wait_for_timeout(250)
    assert min(large.evaluate(place)) > 0 and page.evaluate("scrollY") == behind
    page.keyboard.press("Escape")
    page.locator("#lo1989-figure-8 button").click()
    assert large.evaluate(place) == [0, 0]


# Each text's colour against the colours behind it, by the WCAG's formula.
FAINT_TEXT = """() => {
    const rgba = x => [...x.match(/[\\d.]+/g).map(Number), 1].slice(0, 4);
    const behind = x => {
        if (!x) return [255, 255, 255];
        const [r, g, b, a] = rgba(getComputedStyle(x).backgroundColor);
        const under = a < 1 ? behind(x.parentElement) : [0, 0, 0];
        return [r, g, b].map((c, i) => a * c + (1 - a) * under[i]);
    };
    const light = rgb => rgb.slice(0, 3).map(c => c / 255)
        .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
        .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
    return [...document.querySelectorAll("article :not(.headerlink, .math *)")]
        .filter(x => [...x.childNodes].some(y => y.nodeType === 3 && y.data.trim()))
        .filter(x => x.checkVisibility())
        .map(x => [x, light(rgba(getComputedStyle(x).color)) / light(behind(x))])
        .filter(([, ratio]) => Math.max(ratio, 1 / ratio) < 4.5)
        .map(([x, ratio]) => `${x.tagName}.${x.className} ${x.textContent.slice(0, 30)} ${ratio}`);
}"""


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("errata", "p[id^=erratum-]"),
        ("checks", ".highlight-python"),
        ("api", "dt"),
        ("lo1989", "p"),
    ],
)
def test_all_text_has_contrast_even_where_a_link_has_led(visit, name, target, theme):
    page = visit(name)
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate("x => { document.documentElement.dataset.theme = x }", theme)
    page.locator(f"article {target}").first.evaluate("x => { location.hash = x.id ||= 'here' }")
    page.evaluate("document.querySelectorAll('article details').forEach(x => x.open = true)")
    expect(page.locator(":target")).to_have_count(1)
    assert page.evaluate(FAINT_TEXT) == []


def test_a_solution_unfolds(visit):
    solution = visit("parker1980").locator("details.solution").first
    expect(solution.locator("p").first).to_be_hidden()
    solution.locator("summary").first.click()
    expect(solution.locator("p").first).to_be_visible()


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_every_slider_moves_its_chart(visit, width):
    explorers = visit("explorers", width).locator(".explorer").all()
    assert len(explorers) == 3
    for explorer in explorers:
        for slider in explorer.locator("input").all():
            before = explorer.locator("svg").first.inner_html()
            slider.press("ArrowLeft")
            assert explorer.locator("svg").first.inner_html() != before


def test_after_back_each_slider_agrees_with_its_chart(visit, address):
    page = visit("explorers")
    for slider in page.locator(".explorer input").all():
        slider.press("Home")
    page.goto(f"{address}book/primer.html")
    page.go_back()
    page.wait_for_timeout(500)
    before = page.locator(".explorer").all_inner_texts()
    for slider in page.locator(".explorer input").all():
        slider.dispatch_event("input")
    assert len(before) == 3 and page.locator(".explorer").all_inner_texts() == before


def test_an_explorers_prompt_can_be_met_and_its_caution_is_not_the_rule():
    page = parsed(SITE / "book" / "explorers.html")
    budget, power = (
        [view["text"] for view in json.loads(page.find(id=name).script.string)["views"]]
        for name in ("variance-budget", "tows-and-power")
    )
    asked = float(re.search(r"to get below ([\d.]+)\?", page.get_text())[1])
    assert min(float(re.match(r"CV ([\d.]+)", text)[1]) for text in budget) < asked
    fewest, most = printed_planner().tows_range
    outside = [not fewest <= int(re.search(r"needs (\d+)", x)[1]) <= most for x in power]
    assert ["extrapolation" in x for x in power] == outside and 0 < sum(outside) < len(power) / 2


def test_the_explorers_show_the_packages_values(visit):
    page = visit("explorers")
    cv = picquelle1983.biomass(Printed.load("picquelle1983")).cv
    expect(page.locator("#variance-budget .sentence")).to_contain_text(f"CV {cv:.3f}")
    page.locator("#tows-and-power input").first.press("ArrowRight")
    tows = printed_planner().tows_for_power(2.5, 3.0, 0.9)
    expect(page.locator("#tows-and-power .sentence")).to_contain_text(f"needs {tows} positive")
