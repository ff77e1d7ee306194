"""Draws rows of results as SVG."""
import math
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from perf.bench.measure import Row

MARKERS = "osD^vP*X"


def distinct(rows: list[Row], key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def finish(figure: Figure, axes: Any, series: int, path: Path) -> None:
    handles = {label: handle for one in axes for handle, label in zip(*one.get_legend_handles_labels())}
    figure.legend(handles.values(), handles.keys(), loc="upper center", ncol=min(series, 7), frameon=False)
    figure.tight_layout(rect=(0, 0, 1, 1 - 0.35 / figure.get_figheight()))
    # Text stays text, and the file does not change unless the figures do.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "dnfcount"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None}, facecolor="white")


def dots(path: Path, rows: list[Row], item: str, series: str, value: str, label: str) -> None:
    """A line for each item, with a mark for each series on a logarithmic axis."""
    items = distinct(rows, item)
    figure = Figure(figsize=(8.5, 1.2 + 0.26 * len(items)))
    axes = figure.subplots()
    for marker, name in zip(MARKERS, distinct(rows, series)):
        own = [row for row in rows if row[series] == name and math.isfinite(row[value])]
        axes.plot([row[value] for row in own], [items.index(row[item]) for row in own], marker, label=name, alpha=0.8)
    axes.set(xscale="log", xlabel=label, yticks=range(len(items)), yticklabels=items, ylim=(len(items) - 0.5, -0.5))
    axes.grid(alpha=0.3)
    finish(figure, [axes], len(distinct(rows, series)), path)


def curves(path: Path, rows: list[Row], panel: str, series: str, x: str) -> None:
    """Seconds against `x` on logarithmic axes, in a panel for each value of `panel`."""
    panels, names = distinct(rows, panel), distinct(rows, series)
    figure = Figure(figsize=(0.6 + 2.4 * len(panels), 3.2))
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, title in zip(all_axes, panels):
        for index, name in enumerate(names):
            own = [row for row in rows if (row[panel], row[series]) == (title, name) and math.isfinite(row["seconds"])]
            axes.plot(
                [row[x] for row in own],
                [row["seconds"] for row in own],
                f"C{index}{MARKERS[index]}-",
                label=name,
                markersize=4,
                linewidth=1,
            )
        axes.set(xscale="log", yscale="log", xlabel=x, title=title)
        axes.grid(alpha=0.3)
    all_axes[0].set_ylabel("seconds")
    finish(figure, all_axes, len(names), path)
