"""Plots, with one colour for each engine throughout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

# The palette of Okabe and Ito, which the colour-blind can tell apart.
COLOURS = {"spanex": "#0072B2", "matrix form": "#E69F00", "naive": "#009E73"}

Points = list[tuple[float, float]]


@dataclass(frozen=True)
class Panel:
    """A series is named by its engine, and then perhaps by a comma and more."""

    title: str
    series: Mapping[str, Points]
    log: bool = True


def new_figure(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, 3 * rows), dpi=100, layout="constrained")
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(rows * columns)]
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def lines(path: Path, x_label: str, panels: Sequence[Panel]) -> None:
    rows = 2 if len(panels) > 3 else 1
    figure, places = new_figure(rows, len(panels) // rows)
    for axes, panel in zip(places, panels, strict=True):
        for name, points in panel.series.items():
            style = "o--" if name.endswith("maximum") else "o-"
            xs, ys = [x for x, _ in points], [y for _, y in points]
            axes.plot(xs, ys, style, color=COLOURS[name.partition(",")[0]], label=name, markersize=3)
        axes.set(title=panel.title, xlabel=x_label, xscale="log", yscale="log" if panel.log else "linear")
        if not panel.log:
            axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
        if len(panel.series) > 1:
            if len(panel.series) > 3:
                # Room for the legend.
                axes.set_ylim(top=8 * axes.get_ylim()[1])
            axes.legend(fontsize="small", framealpha=0.6, ncols=1 + (len(panel.series) > 3))
    figure.savefig(path)


def histograms(path: Path, panels: Mapping[str, Mapping[str, Points]]) -> None:
    """Each point is a delay in nanoseconds, and the number of mappings that have it."""
    figure, places = new_figure(1, len(panels))
    for axes, (title, series) in zip(places, panels.items(), strict=True):
        everything = [delay for points in series.values() for delay, _ in points]
        low, high = 0.9 * min(everything), 1.1 * max(everything)
        bins = [low * (high / low) ** (step / 70) for step in range(71)]
        for name, points in series.items():
            delays, counts = [delay for delay, _ in points], [count for _, count in points]
            axes.hist(delays, bins, weights=counts, color=COLOURS[name], alpha=0.75, label=name, log=True)
        axes.set(
            title=title, xlabel="delay with one reading of the clock (ns)", ylabel="mappings", xscale="log"
        )
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.legend(fontsize="small")
    figure.savefig(path)
