"""The bar chart of importance."""
from __future__ import annotations

import heapq
import math

from dnfcount._results import Importance

try:
    from matplotlib.axes import Axes
except ImportError as error:
    raise ImportError("a plot needs matplotlib; install it with pip") from error

LABELS = {
    "birnbaum": "Birnbaum importance",
    "criticality": "criticality",
    "diagnosis": "probability given the formula",
    "raw": "risk achievement worth",
    "rrw": "risk reduction worth",
}


def draw(importance: Importance, measure: str, top: int, axes: Axes | None) -> Axes:
    if measure not in LABELS:
        raise ValueError(f"the measure must be one of {', '.join(LABELS)}, not {measure!r}")
    figures = ((name, getattr(event, measure)) for name, event in importance.items())
    rows = heapq.nlargest(top, (row for row in figures if not math.isnan(row[1])), key=lambda row: abs(float(row[1])))
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(6.4, 1.1 + 0.28 * len(rows)), layout="constrained").subplots()
    # What is infinite runs to the edge, and is marked.
    ends = [float(end) for _, figure in rows for end in (figure.value, figure.upper)]
    edge = 1.1 * max((abs(end) for end in ends if math.isfinite(end)), default=1)
    values, lowers, uppers = (
        [min(float(getattr(figure, part)), edge) for _, figure in rows] for part in ("value", "lower", "upper")
    )
    errors = [[v - low for v, low in zip(values, lowers)], [high - v for v, high in zip(values, uppers)]]
    exact = importance.result.exact
    axes.barh(range(len(rows)), values, xerr=None if exact else errors, capsize=3)
    for place, (_, figure) in enumerate(rows):
        if math.isinf(figure.upper):
            axes.annotate(" ∞", (edge, place), va="center")
    axes.set_yticks(range(len(rows)), [str(name).replace("$", r"\$") for name, _ in rows])
    axes.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    sureness = "exact" if exact else f"all intervals hold with probability {1 - importance.result.delta:.10g}"
    axes.set_xlabel(f"{LABELS[measure]} ({sureness})")
    return axes
