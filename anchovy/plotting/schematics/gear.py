"""The survey and its nets, as Picquelle and Hewitt (1983) describe them."""

import numpy as np
from matplotlib.figure import Figure

from anchovy.plotting.schematics import _shapes as draw
from anchovy.plotting.style import COLORS

_TITLE = {"weight": "bold", "size": 9.5}
_LOST = COLORS["red"]


def draw_survey() -> Figure:
    """From a tow and a trawl to tonnes."""
    figure, axes = draw.canvas(66)
    for left, title in [(0, "1. Tow for eggs"), (51.5, "2. Trawl for adults")]:
        draw.sea(axes, left + 37j, left + 48.5 + 57j)
        draw.label(axes, left + 65.5j, title, ha="left", **_TITLE)
        draw.ship(axes, left + 32 + 57j)
    draw.eggs(axes, draw.scattered(2 + 47.5j, 47 + 55.5j, 60), 1.3)
    draw.line(axes, [30.5 + 61.5j, 30.5 + 47.6j])
    draw.net(axes, 30.5 + 45.5j, 7j, 0.5)
    draw.line(axes, [82 + 61.5j, 74.5 + 47.4j])
    draw.net(axes, 70 + 46j, 15 + 4j, 0.62, "xxx")
    for at in draw.scattered(78 + 39j, 96 + 52j, 8):
        draw.fish(axes, at, 6.5)

    age = np.linspace(0, 1, 30)
    draw.line(axes, [5 + 34j, 5 + 23j, 22 + 23j])
    draw.line(axes, 5 + 16 * age + 23j + 9.5j * np.exp(-1.4 * age), COLORS["blue"], lw=1.6)
    draw.eggs(axes, [8 + 31j, 13 + 27.2j, 18.5 + 26.4j], 1.6)
    draw.fill(axes, 5 + 32.5j + 0.6 * draw.ROUND, _LOST, "none")
    draw.label(axes, 13.5 + 22.3j, "age of the eggs", size=7.5)
    draw.label(axes, 3.3 + 28.5j, "eggs", rotation=90, va="center", size=7.5)
    text = (
        "Count and age the eggs.\nAllow for those that died\nby following the curve\nback to age 0."
    )
    draw.label(axes, 24 + 33j, text, ha="left")
    draw.fish(axes, 65.3 + 28j, 18)
    draw.fill(axes, 65 + 27.4j + draw.oval(6, 1.5), COLORS["orange"])
    text = "Weigh and sex the fish.\nCount a batch of eggs.\n"
    text += "Find the share of females\nthat spawn each day."
    draw.label(axes, 76 + 33j, text, ha="left")

    box = {"boxstyle": "round,pad=0.5", "fc": draw.YOLK, "ec": "none"}
    boxed = {"va": "center", "bbox": box, "size": 9.5}
    draw.label(axes, 24 + 14.5j, "Eggs spawned in a day,\nover the whole survey", **boxed)
    draw.label(axes, 76 + 14.5j, "Eggs that one tonne of fish\nspawns in a day", **boxed)
    draw.label(axes, 50 + 14.5j, "÷", va="center", size=24)
    for x in (24, 76):
        draw.arrow(axes, x + 22.5j, x + 18.2j)
    draw.arrow(axes, 50 + 11.5j, 50 + 6j)
    draw.label(axes, 50 + 3j, "3. Tonnes of spawning fish", **boxed | _TITLE)
    return figure


def draw_nets() -> Figure:
    """The three nets, and what escapes each."""
    figure, axes = draw.canvas(50)
    panels = [
        (0, 23, "Egg net", "Hauled straight up from\n70 m. Its mouth is\nonly 0.05 m²."),
        (25, 66, "Bongo net", "Two rings, towed up on a slant.\nIts mesh is 0.505 mm."),
        (
            68,
            100,
            "Midwater trawl",
            "Towed through a school.\nIts catch says little of\nhow many fish there are.",
        ),
    ]
    for left, right, title, text in panels:
        draw.sea(axes, left + 10j, right + 45j)
        draw.label(axes, (left + right) / 2 + 49.5j, title, **_TITLE)
        draw.label(axes, (left + right) / 2 + 8.5j, text)

    draw.fill(axes, [9 + 26j, 9 + 44.8j, 14 + 44.8j, 14 + 26j], "white", "none", alpha=0.7)
    draw.eggs(axes, draw.scattered(1 + 29j, 22 + 43.5j, 34), 1.4)
    draw.line(axes, [11.5 + 46j, 11.5 + 28.5j])
    draw.net(axes, 11.5 + 26j, 9j, 0.55, "xxxxxxxx")
    draw.arrow(axes, 18 + 18j, 18 + 26j)
    draw.label(axes, 11.5 + 14j, "Eggs cannot dodge", color=_LOST)

    heading = 17 + 6j
    draw.line(axes, [65 + 46j, 54.3 + 30.2j])
    for mouth in (48 + 31.5j, 50.3 + 25j):
        draw.net(axes, mouth, heading, 0.38, "xxxx")
    draw.line(axes, [53.1 + 33.3j, 55.4 + 26.8j], lw=1.5)
    for at in (35 + 16.5j, 39.5 + 17.5j, 43.5 + 18j):
        draw.larva(axes, at, -1.6 - 2.2j)
    draw.arrow(axes, 41 + 22.5j, 41.7 + 17j, _LOST)
    draw.label(axes, 45.5 + 14j, "The smallest slip through the mesh", color=_LOST)
    draw.larva(axes, 52 + 39.5j, -4 + 6j)
    draw.arrow(axes, 57.5 + 33j, 55 + 40j, _LOST, 0.4)
    draw.label(axes, 37.5 + 43j, "The largest dodge\nit, most by day", color=_LOST)
    for at in (59 + 25j, 62 + 29j, 61 + 21.5j):
        draw.larva(axes, at, -4 + 1j)

    draw.line(axes, [99 + 46j, 91.5 + 29.5j])
    draw.net(axes, 87 + 28.5j, 15 + 3j, 0.75, "xxx")
    for at, heading in [
        (81.5 + 28.3j, -6),
        (83 + 25.7j, -6),
        (94 + 22j, 5 - 4j),
        (88.5 + 19j, 4 - 5j),
    ]:
        draw.fish(axes, at, complex(heading))
    draw.fish(axes, 89 + 39j, 4 + 5j)
    draw.label(axes, 84 + 14j, "Fish can avoid it", color=_LOST)
    return figure
