"""The method on the real mackerel surveys, for the front page and their chapter."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from anchovy.eggs import stage_ages
from anchovy.papers import data_path, load_table
from anchovy.plotting.style import COLORS, plain_log_axis
from anchovy.readers import read_development


def ratio_strips(axes: Axes, ratios: pd.DataFrame) -> None:
    """A row for each method, with a point for each survey and a bar at the median."""
    jitter = np.random.default_rng(1).uniform(-0.22, 0.22, len(ratios))
    rows = np.arange(ratios.shape[1])
    x, y = ratios.to_numpy().ravel(), (rows + jitter[:, None]).ravel()
    axes.plot(x, y, "o", ms=3.5, alpha=0.6, color=COLORS["blue"], label="One survey")
    axes.plot(ratios.median(), rows, "|", ms=20, mew=2, color=COLORS["black"], label="Median")
    axes.axvline(1, ls=":", color=COLORS["black"], label="Equal estimates")
    axes.set_yticks(rows, [name[0].upper() + name[1:] for name in ratios])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    plain_log_axis(axes.xaxis, [0.1, 0.3, 1, 3, 10])
    axes.set_xlabel("P₀ ÷ that of quasi-Poisson, densities")


def overview() -> Figure:
    """The survey with the median Z, and every survey by three other methods."""
    fits = load_table("mackerel", "fits").set_index(["method", "survey"]).sort_index()
    density = fits.loc["density"].sort_values("z")
    fit = density.iloc[len(density) // 2]
    means = load_table("mackerel", "stage_means")
    worley = read_development(data_path("templates", "mackerel_development.csv"))
    stages = stage_ages(means[means.survey == fit.name].assign(station=1), worley)

    figure, (curve, strips) = plt.subplots(1, 2, figsize=(7.4, 3.1), width_ratios=[5, 4])
    edges = np.r_[0, stages.max_age_days]
    age = np.linspace(0, edges[-1])
    steps = {"fill": True, "color": COLORS["sky"], "alpha": 0.6, "label": "Eggs of one stage"}
    curve.stairs(stages.eggs / np.diff(edges), edges, **steps)
    curve.plot(age, fit.p0 * np.exp(-fit.z * age), color=COLORS["black"])
    curve.plot(0, fit.p0, "o", color=COLORS["red"], clip_on=False, zorder=4)
    curve.text(0.2, fit.p0, "P₀: the eggs spawned each day", color=COLORS["red"], va="center")
    curve.text(0.42, 0.42, "The curve falls with age,\nbecause eggs die", transform=curve.transAxes)
    curve.set(xlabel="Age (days)", ylabel="Eggs per m², per day of age", xlim=(0, None))
    curve.set_title(f"One mackerel survey ({str(fit.name)[:4]})")

    p0 = fits.p0.unstack("method")
    posteriors = load_table("mackerel", "posteriors").query("method == 'posterior'")
    p0["posterior"] = posteriors.query("variable == 'p0'").set_index("survey")["median"]
    shown = p0[["least squares", "quasi-Poisson", "posterior"]].div(p0.density, axis=0)
    ratio_strips(strips, shown.rename(columns={"quasi-Poisson": "Quasi-Poisson,\ncounts"}))
    strips.set_title(f"{len(p0)} surveys, by other methods")
    figure.legend(loc="outside lower center", ncols=4)
    return figure
