"""What counts give."""
from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from dnfcount._types import Number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _short(number: Number) -> str:
    if isinstance(number, int):
        return str(number) if number < 10**40 else f"{Decimal(number):.6g}"
    return f"{number:.6g}"


@dataclass(frozen=True, slots=True, repr=False)
class Result:
    """A count or a probability. float(result) is its value.

    count: the value. An exact unweighted count of up to 100,000 digits is an int. A figure outside a float's range
        is a Decimal.
    lower, upper: the true value is between these, except with probability `delta`.
    probability: the count over the weight of all assignments.
    log10: of the count.
    exact: whether no chance and no tolerance is involved.
    complete: False if the timeout stopped the run. The bounds still hold.
    method: the one that gave the answer.
    epsilon: the tolerance that the count meets, or None if the run was stopped before it met any.
    """

    count: Number
    lower: Number
    upper: Number
    probability: Number
    log10: float
    exact: bool
    complete: bool
    method: str
    epsilon: float | None
    delta: float

    def __float__(self) -> float:
        if self.epsilon is None:
            raise ValueError("the run was stopped before it had an estimate; use its lower and upper")
        return float(self.count)

    def __format__(self, form: str) -> str:
        return format(self.count, form) if form else str(self)

    def __repr__(self) -> str:
        if self.exact:
            return f"Result({_short(self.count)}, exact)"
        value = "" if self.epsilon is None else f"{_short(self.count)} "
        state = "" if self.complete else ", stopped"
        return f"Result({value}in [{_short(self.lower)}, {_short(self.upper)}], {self.method}{state})"


@dataclass(frozen=True, slots=True, repr=False)
class Measure:
    """A figure, and an interval that holds its true value. float(measure) is the figure."""

    value: Number
    lower: Number
    upper: Number

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, form: str) -> str:
        return format(self.value, form) if form else str(self)

    def __repr__(self) -> str:
        interval = f" in [{_short(self.lower)}, {_short(self.upper)}]" if self.lower < self.upper else ""
        return f"Measure({_short(self.value)}{interval})"


@dataclass(frozen=True, slots=True)
class EventImportance:
    """How much one event matters. P is the formula's probability, and P1 and P0 are P with the event true and false.

    probability: the event's own, p.
    birnbaum: P1 - P0, the gradient.
    criticality: p (P1 - P0) / P, the share of P that goes away without the event.
    diagnosis: p P1 / P, the event's probability given the formula.
    raw: P1 / P, the risk achievement worth.
    rrw: P / P0, the risk reduction worth.
    """

    probability: float
    exact: bool
    birnbaum: Measure
    criticality: Measure
    diagnosis: Measure
    raw: Measure
    rrw: Measure


class Importance(Mapping[Hashable, EventImportance]):
    """The importance of each event by its name, most critical first, and the formula's probability as `result`.

    All the intervals hold together, except with probability delta. Events of a file that have no influence are left
    out, and so are those that a stopped run has not reached.
    """

    def __init__(self, result: tuple[Any, ...], events: dict[Hashable, Any], idle: dict[Hashable, float]) -> None:
        self.result = Result(*result)
        self._events = events
        ratio = 1.0 if self.result.upper else math.nan
        for name, p in idle.items() if self.result.complete else ():
            events[name] = (p, True, *((value,) * 3 for value in (0.0, 0 * ratio, p * ratio, ratio, ratio)))

    def __getitem__(self, name: Hashable) -> EventImportance:
        p, exact, *measures = self._events[name]
        return EventImportance(p, exact, *(Measure(*measure) for measure in measures))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._events)

    def __len__(self) -> int:
        return len(self._events)

    def __repr__(self) -> str:
        rows = [("event", "probability", "criticality", "birnbaum")]
        for name, _ in zip(self, range(15)):
            event = self[name]
            rows.append((str(name), f"{event.probability:.4g}", f"{event.criticality:.4g}", f"{event.birnbaum:.4g}"))
        width = max(len(row[0]) for row in rows)
        lines = [f"{name:{width}}  {p:11}  {criticality:11}  {birnbaum}" for name, p, criticality, birnbaum in rows]
        return "\n".join([repr(self.result), *lines, *[f"and {len(self) - 15} more"] * (len(self) > 15)])

    def plot(self, measure: str = "criticality", top: int = 15, ax: Axes | None = None) -> Axes:
        """Draws the `top` events by `measure` as bars with their intervals, and returns the axes. Needs matplotlib."""
        from dnfcount._plot import draw

        return draw(self, measure, top, ax)
