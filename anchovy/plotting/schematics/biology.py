"""An egg from spawning to hatching, an ovary around spawning, and how a batch is counted."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from anchovy.plotting.schematics import _shapes as draw
from anchovy.plotting.style import COLORS

_EMBRYO = COLORS["blue"]


def draw_egg_stages() -> Figure:
    """The steps that Ciechomski (1967) names, in the oval egg of an anchovy."""
    figure, axes = draw.canvas(36)
    steps = [
        "One cell\non the yolk",
        "A cap of\nmany cells",
        "The cap\nspreads over\nthe yolk",
        "An embryo\nlies along it",
        "Its tail\nlifts free",
        "Ready\nto hatch",
    ]
    for step, text in enumerate(steps):
        at = 7 + 14 * step + 24.5j
        draw.fill(axes, at + draw.oval(10, 21), draw.SEA, lw=1.1)
        _inside_the_egg(axes, at, step)
        draw.label(axes, at - 11.7j, text)
    draw.fill(axes, 93.4 + 29j + draw.oval(3.2, 7.5), draw.YOLK)
    _body(axes, 91.3 + 0.5 * np.sin(np.linspace(0, 5, 40)) + 1j * np.linspace(33.5, 14.5, 40))
    draw.label(axes, 92 + 12.8j, "A larva, with\nits yolk sac")
    draw.arrow(axes, 2 + 4.5j, 85 + 4.5j)
    draw.label(axes, 43.5 + 3.3j, "About three days at 15 °C, and less in warmer water")
    return figure


def _inside_the_egg(axes: Axes, at: complex, step: int) -> None:
    width, height = [(8.4, 18.5), (8.4, 18.5), (8.4, 18.5), (7.4, 17), (6, 14), (4.6, 11)][step]
    middle = at + [0, 0, 0, 0.3, 0.5 + 1.5j, 0.2 + 2.5j][step]
    yolk = draw.oval(width, height)
    draw.fill(axes, middle + yolk, draw.YOLK)
    # An anchovy's yolk is in segments, and has no drop of oil.
    for place in draw.scattered(-1 - 1j, 1 + 1j, 30):
        if abs(place) < 0.78:
            centre = middle + (place.real * width + 1j * place.imag * height) / 2
            draw.line(axes, centre + 0.1 * width * draw.ROUND, COLORS["orange"], lw=0.4)
    if step < 3:
        cap = yolk[yolk.imag > [6.3, 5.3, -1.5][step]]
        cap = cap[np.argsort(np.angle(cap + 5j))]
        draw.fill(axes, middle + cap, _EMBRYO, alpha=[1, 1, 0.55][step])
        cells = [-2 + 6.2j, -0.7 + 6.2j, 0.7 + 6.2j, 2 + 6.2j, -1.3 + 7.3j, 7.3j, 1.3 + 7.3j, 8.4j]
        for cell in cells if step == 1 else []:
            draw.line(axes, middle + cell + 0.6 * draw.ROUND, "white", lw=0.6)
        return
    turn = np.exp(1j * np.linspace(1.75, [4.2, 5.0, 6.5][step - 3], 60))
    _body(axes, at + 3.6 * turn.real + 8.6j * turn.imag)


def _body(axes: Axes, spine: np.ndarray) -> None:
    """A tapering embryo, whose head is the first place."""
    across = np.gradient(spine) / np.abs(np.gradient(spine)) * 1j
    across *= np.linspace(0.9, 0.25, spine.size)
    draw.fill(axes, np.r_[spine + across, (spine - across)[::-1]], _EMBRYO, "none")
    draw.fill(axes, spine[0] + 1.25 * draw.ROUND, _EMBRYO, "none")
    draw.fill(axes, spine[0] + 0.45 * draw.ROUND, "white", "none")


def draw_ovary() -> Figure:
    """What Parker (1980) and Picquelle and Hewitt (1983) read in an ovary."""
    figure, axes = draw.canvas(42)
    days = [
        ("Days before", "Eggs grow,\neach in a sac:\nits follicle", ""),
        ("Hours before", "One batch swells\nwith water: she\nis hydrated", "Count the batch"),
        ("Day 0", "The batch is\ngone, and its\nfollicles are empty", ""),
        ("Day 1", "The follicles\nare shrinking", "Count such females"),
        ("Day 2 and later", "They fade away", ""),
    ]
    batch = 4.3 * np.exp(2j * np.pi * (np.arange(4) / 4 + 0.1))
    small = np.r_[6 * np.exp(2j * np.pi * (np.arange(4) / 4 + 0.225)), 0]
    for day, (title, text, use) in enumerate(days):
        at = 10 + 20 * day + 23j
        draw.fill(axes, at + 8.3 * draw.ROUND, draw.FLESH, lw=1.1)
        for place in small:
            draw.fill(axes, at + place + 0.9 * draw.ROUND, draw.YOLK, lw=0.5)
        radius = [1.8, 2.9, 2.3, 1.4, 0.6][day]
        outline = radius * draw.ROUND * (1 + 0.17 * (day > 1) * (draw.ROUND**6).real)
        inside = [COLORS["orange"], "white", draw.FLESH, draw.FLESH, COLORS["red"]][day]
        for place in batch:
            draw.fill(axes, at + place + outline, inside, COLORS["red"], lw=1.6)
        draw.label(axes, at + 11.7j, title, weight="bold", size=9.5)
        draw.label(axes, at - 9.3j, text)
        draw.label(axes, at - 19j, use, bbox={"fc": draw.YOLK, "ec": "none"})
    draw.arrow(axes, 2 + 36.5j, 98 + 36.5j)
    draw.line(axes, [40 + 38j, 40 + 14j], ls=":", lw=1.2)
    draw.label(axes, 40 + 41j, "She spawns, at about 22:00")
    return figure


def draw_batch_count() -> Figure:
    """A batch, from the count in a weighed piece of a hydrated female's ovaries."""
    figure, axes = draw.canvas(38)
    draw.fish(axes, 17 + 31j, 26)
    for lobe in (20.5j, 16j):
        draw.fill(axes, 17 + lobe + draw.oval(24, 4.2), draw.FLESH, lw=1.1)
    draw.fill(axes, 24 + 20.5j + draw.oval(3, 2.6), "white", COLORS["red"], lw=1.6)
    draw.arrow(axes, 17 + 28j, 17 + 23.2j)
    draw.arrow(axes, 26 + 21.5j, 43 + 24j, COLORS["red"], bend=-0.2)

    draw.fill(axes, 50 + 24j + draw.oval(11, 9), draw.FLESH, COLORS["red"], lw=1.6)
    draw.line(axes, [41 + 19.2j, 59 + 19.2j], lw=2)
    draw.fill(axes, [43 + 14j, 57 + 14j, 55 + 18.4j, 45 + 18.4j], draw.SEA)
    draw.arrow(axes, 58 + 24j, 70 + 24j)

    draw.fill(axes, 83 + 25j + 11.5 * draw.ROUND, draw.SEA, lw=1.1)
    for turn in range(34):  # as a sunflower's seeds, which never overlap
        at = 83 + 25j + 1.66 * np.sqrt(turn + 0.5) * np.exp(2.39996j * turn)
        is_hydrated = turn % 3 == 0
        size, inside = (1.6, "white") if is_hydrated else (0.65, COLORS["orange"])
        draw.fill(axes, at + size * draw.ROUND, inside, lw=1.2 if is_hydrated else 0.4)
    steps = [
        "Weigh both ovaries\nof a hydrated female",
        "Cut out a small\npiece, and weigh it",
        "Count only its\nlarge, clear eggs",
    ]
    for step, text in enumerate(steps):
        draw.label(axes, 17 + 33 * step + 11j, f"{step + 1}. {text}", size=13)
    return figure
