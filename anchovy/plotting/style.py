"""One look for every figure."""

from collections.abc import Sequence

import matplotlib as mpl
from cycler import cycler
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

#: The Okabe–Ito palette, whose colours stay distinct under the common kinds of colour blindness.
COLORS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "green": "#009E73",
    "red": "#D55E00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#222222",
    "grey": "#8C8C8C",
}


def use_style() -> None:
    """Make the book's style Matplotlib's default."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7.0, 3.8),
            "figure.dpi": 130,
            "figure.constrained_layout.use": True,
            # An opaque background keeps the labels legible on a dark page.
            "figure.facecolor": "white",
            "savefig.facecolor": "white",
            "font.size": 10,
            "axes.titlesize": 10,
            "axes.titlelocation": "left",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=list(COLORS.values())),
            "grid.color": "#E5E5E5",
            "image.cmap": "viridis",
            "legend.frameon": False,
            "legend.fontsize": 9,
            "lines.markersize": 5,
        }
    )


def mark_simulated(figure: Figure) -> None:
    """Say inside the image that its data are simulated, so that a copy of it says so too."""
    figure.suptitle(
        "SIMULATED DATA", x=0.995, ha="right", color=COLORS["red"], fontsize=9, fontweight="bold"
    )


def plain_log_axis(axis: Axis, ticks: Sequence[float]) -> None:
    """Put an axis on a log scale, labelled with ordinary numbers at ``ticks``."""
    axis.axes.set(**{"xscale" if isinstance(axis, XAxis) else "yscale": "log"})
    axis.set_ticks(ticks, [f"{tick:,.10g}" for tick in ticks])
    axis.set_minor_formatter(NullFormatter())
