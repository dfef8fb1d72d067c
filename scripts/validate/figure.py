"""The page's figure: distance errors, and link flows under the two demands."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.validate.comparisons import USUAL_BETA, Comparisons
from scripts.validate.page_tables import distance_ratios
from scripts.validate.runs import segments

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#666666"
WIDEST_PERCENT = 50  # larger differences count in the outermost bins


def draw(compared: Comparisons, path: Path) -> None:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    _distances(left, compared)
    _flows(middle, compared, "road", "Trucks a day on each road")
    _flows(right, compared, "rail", "Trains a day on each rail line")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130)


def _distances(axes: Axes, compared: Comparisons) -> None:
    edges = np.linspace(-WIDEST_PERCENT, WIDEST_PERCENT, 51)
    for name, faf_miles, colour in (
        ("FAF4's table", compared.faf4_miles, BLUE),
        ("FAF5's trucks", compared.faf5_miles, ORANGE),
    ):
        percent = 100 * (distance_ratios(compared.miles.truck, faf_miles) - 1)
        counts, _ = np.histogram(percent.clip(edges[0], edges[-1]), edges)
        axes.stairs(100 * counts / counts.sum(), edges, label=name, color=colour, linewidth=1.5)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(title="Road miles between zones", xlabel="network against FAF, %", ylabel="% of pairs")
    axes.legend(frameon=False, loc="upper left", handlelength=1)


def _flows(axes: Axes, compared: Comparisons, mode: str, title: str) -> None:
    real, synthetic = (
        segments(results[USUAL_BETA], mode).flow for results in (compared.real, compared.synthetic)
    )
    limits = 0, 1.04 * max(real.max(), synthetic.max())
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    axes.scatter(real, synthetic, s=10, color=BLUE, alpha=0.5, linewidths=0)
    axes.set(title=title, xlabel="FAF4 demand", ylabel="synthetic demand", xlim=limits, ylim=limits)
    axes.locator_params(nbins=5)
