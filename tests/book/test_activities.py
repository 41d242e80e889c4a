"""Each plan's activity gives the answer that the plan states, and leaves its notebook working."""

import re
from contextlib import contextmanager
from itertools import product

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy import stats
from student import PLANS, Notebook, cells_of

from anchovy.errors import AnchovyWarning

NUMBER = re.compile(r"\d[\d,]*\d(?:\.\d+)?|\d(?:\.\d+)?")


def states(number, sentence, *values, within=0.0, deck=False):
    """The plan, or its deck, has the ``sentence``. Each ``#`` in it stands for one of the
    ``values``, to the digits that are printed, or ``within`` that much if it says "about"."""
    path = ROOT / "book/course/slides" / f"class{number:02}.md"
    text = path.read_text("utf-8") if deck else PLANS[number]
    pattern = f"({NUMBER.pattern})".join(map(re.escape, sentence.split("#")))
    found = re.search(pattern, text)
    assert found, sentence
    for printed, value in zip(found.groups(), values, strict=True):
        half_step = 0.5 * 10.0 ** -len(printed.partition(".")[2])
        assert value == pytest.approx(float(printed.replace(",", "")), abs=max(half_step, within))


def test_a_wrong_stated_answer_is_noticed():
    states(1, "a spawning fraction of #,", 0.1254)
    with pytest.raises(AssertionError):
        states(1, "a spawning fraction of #,", 0.126)


def contents(names):
    """What each of a notebook's variables is, and what it holds if it is data."""

    def held(x):
        if isinstance(x, pd.DataFrame | pd.Series):
            return x.to_csv()
        if isinstance(x, np.random.Generator):
            return str(x.bit_generator.state)
        return x.tobytes() if isinstance(x, np.ndarray) else isinstance(x, dict | list) and str(x)

    return {name: (id(x), held(x)) for name, x in names.items() if not name.startswith("_")}


@contextmanager
def activity(number, chapter, after="## Exercises", sampling=False):
    """The notebook, with the plan's cell added below the first cell that has the text ``after``.

    That cell must change nothing, and the rest must then run. If the chapter is ``sampling``, no
    cell that samples is run, and none below the activity.
    """
    cells = cells_of(chapter)
    place = 1 + next(i for i, x in enumerate(cells) if after in x.source)
    above, below = (
        [x.source for x in part if x.cell_type == "code"] for part in (cells[:place], cells[place:])
    )
    notebook = Notebook()
    mpl.use("agg")
    with mpl.rc_context():
        for source in (x for x in above if not (sampling and ".sample(" in x)):
            notebook.run(source)
        before = contents(notebook.names)
        for source in re.findall(r"```python\n(.*?)```", PLANS[number], re.DOTALL):
            assert notebook.run(source).strip()
        yield notebook
        now = contents(notebook.names)
        assert [name for name in before if now[name] != before[name]] == []
        for source in [] if sampling else below:
            notebook.run(source)


def test_1_two_bays():
    def tonnes(eggs, spawning):
        return eggs / 2 / (400 * spawning * 0.5) / 1e6

    north, south = tonnes(8e12, 0.2), tonnes(8e12, 0.05)
    even, matched = np.array([[100, 100], [40, 160]]) @ [0.2, 0.05] / 200
    states(1, "The north has # t and the south # t", north, south)
    states(1, "fraction of #, and only # t", even, tonnes(16e12, even))
    states(1, "the fraction is #, and", matched)
    for females, share in [("100 and 100", even), ("40 and 160", matched)]:
        states(1, f"{females} females | # | # |", share, tonnes(16e12, share), deck=True)
    assert tonnes(16e12, matched) == pytest.approx(north + south)


def test_2_eight_stocks():
    stocks = 600 * np.outer([1, 1.5, 0.5, 0.75], [1, 1 / 3])
    quotas = np.maximum(stocks - 200, 0) / 5
    one, three = np.sort(stocks, axis=0).T
    sentence = "the stocks are #, #, # and #, with quotas of #, #, # and #"
    states(2, sentence, *one, *np.sort(quotas[:, 0]))
    states(2, "they are #, #, # and #, and only the last allows a catch, of #", *three, 20)
    assert sorted(quotas[:, 1]) == pytest.approx([0, 0, 0, 20])
    cases = product(["Rectangle", "Triangle"], ["no deaths", "deaths"])
    for case, stock, quota in zip(cases, stocks, quotas, strict=True):
        row = f"| {', '.join(case)} | # → # | # → # |"
        states(2, row, *np.column_stack([stock, quota]).ravel(), deck=True)


@pytest.mark.slow
def test_3_one_more_patch():
    with activity(3, "picquelle1983") as notebook:
        ages = [0.1, 1, 2.5, 1.6, 2]
        ratio, z = np.array([notebook[f"with_a_patch({age})"] for age in ages]).T
        change = 100 * (ratio - 1)
        states(3, "by about #%, and the day-old one by about #%", *change[:2], within=2)
        states(3, "*lowers* it by about #%", -change[2], within=2)
        assert change[3] > 0 > change[4] and z[0] > notebook["egg_fit.z.value"] > z[2]


@pytest.mark.slow
def test_4_a_larger_net_or_more_tows():
    with activity(4, "fitting") as notebook:
        first, larger, more = map(float, notebook.shown[-1].split())
        for sd in (first, larger):
            states(4, "stays near #.", sd, within=0.01)
        states(4, "bring it to about #.", more)
        small = [notebook[f"sd_of(40, {area_m2})"] for area_m2 in (0.01, 0.002)]
        states(4, "about # at 0.01 m², and # at 0.002", *small)


@pytest.mark.slow
def test_5_three_recording_errors():
    with activity(5, "own_survey") as notebook:
        results = [eval(line, {"np": np}) for line in notebook.shown[-1].splitlines()]
        (flowmeter, feet, clock), cvs = np.transpose(results)
        assert "falls by a fifth, more than triples, and falls by about a fifth" in PLANS[5]
        assert flowmeter == pytest.approx(0.8) and feet > 3 and abs(clock - 0.8) < 0.05
        assert cvs == pytest.approx(notebook["analysis.biomass.cv"], rel=0.15)
        for error, warns in [
            ("volume_m3=eggs.volume_m3 * 1.25", False),
            ("depth_m=eggs.depth_m * 3.28", False),
            ("tow_hour=eggs.tow_hour % 12", True),
        ]:
            notebook.warned.clear()
            notebook.run(f"with_error({error})")
            assert bool(notebook.warned) == warns, error


def test_6_two_sizes_of_female():
    grams, batch, spawning = np.array([[10, 30], [5000, 15_000], [0.05, 0.15]])
    stock_kg, eggs = 2 * grams.sum(), 1000 * batch @ spawning
    q = 0.5 * batch.mean() * spawning.mean() / grams.mean()
    weighted = np.average(spawning, weights=batch)
    states(6, "The stock is # kg, and spawns # million", stock_kg, eggs / 1e6)
    states(6, "$q$ is #, and the estimate is # kg", q, eggs / q / 1000)
    states(6, "gives $S$ = #, and # kg", weighted, eggs / (q * weighted / spawning.mean()) / 1000)
    states(6, "= #, \\quad\\text{which gives # kg}", q, eggs / q / 1000, deck=True)


@pytest.mark.slow
def test_7_does_a_bias_cancel():
    cells = [x.source for x in cells_of("lo1989")]
    section = next(i for i, x in enumerate(cells) if "## One survey, from catch to estimate" in x)
    end = next(i for i, x in enumerate(cells) if i > section and re.search("^## ", x, re.M))
    with activity(7, "lo1989", after=cells[end - 1]) as notebook:
        results = re.findall(r"mean (\S+), SD ([\d.]+)", notebook.shown[-1])
        (low, high, lost_low, lost_high), sds = np.array(results, dtype=float).T
        for rise in (high - low, lost_high - lost_low):
            states(7, "rise is about # with", rise, within=0.1)
        assert abs(lost_high - low) < 0.15 and lost_low < low - 0.5 and sds.max() < 0.15
        states(7, "the estimate of 1.5 is near #.", low)


def test_8_two_patches():
    a, b = 512 * 2.0 ** -np.outer([1, 3], range(4))
    states(8, "Tow A: #, #, #, #.\n- Tow B: #, #, #, #.", *a, *b)

    def slope(tows):
        return np.log2(tows[0] / tows[-1]) / 3

    left_out = np.array([slope(a + 2 * b), slope(2 * a + b)]).repeat(2)
    error = np.sqrt(3 * left_out.var())
    states(8, "A gives # and B gives #. Their sum gives #,", slope(a), slope(b), slope(a + b))
    states(8, "A gives #, and leaving out B gives #, so the error is #.", *left_out[::2], error)
    states(8, "eight times as rich, $b$ is #,", slope(a + 8 * b))
    states(8, "| A, A, B, B | # | # |", slope(a + b), error, deck=True)


def test_9_a_posterior_by_hand():
    survival, found = np.array([0.2, 0.4, 0.6, 0.8]), []
    for tows, eggs, net in [(1, 6, 5), (1, 60, 50), (10, 60, 5)]:
        mean = net * survival
        both = [stats.poisson.pmf(eggs, tows * mean), stats.nbinom.pmf(eggs, tows, 1 / (1 + mean))]
        found.append([100 * x[-1] / x.sum() for x in both])
    poisson, patchy = np.transpose(found)
    states(9, "is #%, #% and #% for Poisson", *poisson)
    states(9, "ones it is #%, #% and #%", *patchy)
    rows = "| #% | #% |\n| B: one large tow | #% | #% |\n| C: ten small tows | #% | #% |"
    states(9, rows, *np.ravel(found), deck=True)


@pytest.mark.slow
def test_10_four_bad_nets():
    with activity(10, "bayes_larvae_checks", after="use_style()", sampling=True) as notebook:
        beta, hatched, sd = notebook["fit_if(1)"]
        faults = re.findall(r"^- [A-D], .*: `(.*)`$", PLANS[10], re.MULTILINE)
        a, b, c, d = (notebook[f"fit_if({kept})"] for kept in faults)
        assert a == pytest.approx((beta, hatched / 2, sd)) and d[2] == pytest.approx(sd)
        states(10, "lowers $\\beta$ by #, and C raises it by #;", beta - b[0], c[0] - beta)
        states(10, "D raises $\\beta$ by # too", d[0] - beta)
        assert "by over four" in PLANS[10] and min(b[2], c[2]) > 4 * sd


@pytest.mark.slow
def test_11_trust_the_narrow_ones():
    with activity(11, "intervals", after="\nours = ") as notebook:
        small, large, posterior = (
            100 * notebook[f"by_width({fits}.loc[{scenario!r}])"]
            for fits, scenario in [
                ("ours", "few stations"),
                ("ours", "as 1982"),
                ("fits.loc['posterior']", "few stations"),
            ]
        )
        states(11, "covers only about #%", small.covers.iloc[0])
        states(11, "quarter covers about #%", large.covers.iloc[0])
        states(11, "its narrowest quarter covers #%", posterior.covers.iloc[0])
        assert small.covers.iloc[-1] > 99 and small["too low"].sum() > 10 * small["too high"].sum()


@pytest.mark.slow
def test_12_five_offers():
    with activity(12, "planning", after="my_ship = ") as notebook:
        offers = re.findall(r"`(\w+)` is ([\d.]+)\.$", PLANS[12], re.MULTILINE)
        assert {name for name, _ in offers} <= notebook["my_ship"].keys()
        shown = [
            notebook.run(f"show_plan(my_last, my_ship | {change})")
            for change in [{}, *({name: float(value)} for name, value in offers)]
        ]
        first, days, ship, tows, trawls, _ = (
            float(re.search(r"CV of the biomass.*\| (\d+) \|", x)[1]) for x in shown
        )
        states(12, "starts near #%. More days and quicker tows tie, near #%", first, days)
        states(12, "gives about #%, and quicker trawls #%", ship, trawls)
        assert tows == days and shown[-1] == shown[0]
        plan, prices = notebook["best_plan(my_last, my_ship)"], notebook["my_ship"]
        assert 1.7 < plan.tows * prices["tow_hours"] / (plan.trawls * prices["trawl_hours"]) < 2


@pytest.mark.slow
def test_13_half_the_stations(records):
    records("dfo_mackerel_eggs/source")
    with activity(13, "bayes_real", after="def classical_fits", sampling=True) as notebook:
        halves = pd.DataFrame([notebook[f"fit_a_half({seed})"] for seed in range(100)])
        means = halves.groupby(2).mean()
        (low, low_cv), (high, high_cv) = means.to_numpy()
        for deck, sentence in [(False, "give about # eggs"), (True, "largest catch | about # |")]:
            states(13, sentence, high, within=1.5, deck=deck)
        for deck, sentence in [(False, "others give about #,"), (True, "Without it | about # |")]:
            states(13, sentence, low, within=1.5, deck=deck)
        states(13, "with a CV near #. The others give about 15, with a CV near #", high_cv, low_cv)
        states(13, "they average about #,", (low + high) / 2, within=1.5)
        with pytest.warns(AnchovyWarning, match="development"):
            whole = notebook["classical_fits(tows, worley)"]["Jackknife"]
        states(13, "together give #.", whole.p0.value, deck=True)


def test_14_two_rules():
    for bias, opening in [(1, "With no bias"), (2, "With the bias")]:
        estimates = bias * np.array([100, 150, 225])
        a, b = 100 / 150 * np.array([0.1 * estimates, 0.3 * np.maximum(estimates - 200, 0)])
        states(14, f"{opening}, A takes #%, #% or #%", *a)
        for rule, shares in [("A", a), ("B", b)]:
            row = f"| Rule {rule}{', with the bias' * (bias > 1)} | #% | #% | #% |"
            states(14, row, *shares, deck=True)
    states(14, "B takes nothing, #% or #%", *b[1:])
