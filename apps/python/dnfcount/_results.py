"""The results of counts and of importance."""
import abc
import functools
import math
import numbers
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from dnfcount._types import Number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any  # for typing.get_type_hints, since matplotlib is optional


def _short(number: Number) -> str:
    if isinstance(number, int):
        return str(number) if number < 10**40 else f"{Decimal(number):.6g}"
    return f"{number:.6g}"


@functools.total_ordering
class _NumberLike(abc.ABC):
    """Converts, formats and compares as its value does. Arithmetic would lose the interval, so that takes float()."""

    __slots__ = ()

    @abc.abstractmethod
    def _number(self) -> Number:
        ...

    def __float__(self) -> float:
        if isinstance(self._number(), Decimal) and self._number() > 1:
            raise OverflowError(f"{self:.3g} is too large for a float")
        return float(self._number())

    def __int__(self) -> int:
        return int(self._number())

    def __bool__(self) -> bool:
        return bool(self._number())

    def __round__(self, digits: int | None = None) -> Any:
        figure = self._number()
        if digits is None:
            return round(figure)
        # A huge Decimal has no digits in that place, and round() would fail to pad it with zeros.
        return figure if isinstance(figure, Decimal) and figure.adjusted() + digits >= 17 else round(figure, digits)

    def __format__(self, form: str) -> str:
        if not form:
            return str(self)
        figure = self._number()
        try:
            return format(figure, form)
        except (OverflowError, ValueError):
            if not isinstance(figure, int) or figure < 10**308:
                raise
            # Python formats an int by way of a float, and refuses to write thousands of digits. A Decimal does neither.
            return format(Decimal(figure), form.removesuffix("d"))

    def __eq__(self, other: object) -> bool:
        return other == self._number() if isinstance(other, (_NumberLike, numbers.Number)) else NotImplemented

    def __lt__(self, other: "_NumberLike | Number") -> bool:
        return other > self._number() if not isinstance(other, _NumberLike) else self._number() < other._number()

    def __hash__(self) -> int:
        return hash(self._number())


@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Result(_NumberLike):
    """A count or a probability. It converts, formats and compares as its value does.

    count: the value. An exact unweighted count of up to 100,000 digits is an int. A figure outside a float's range
        is a Decimal.
    lower, upper: the true value is between these, except with probability `delta`.
    probability: the count over the weight of all assignments.
    log10: of the count.
    exact: whether the value is exact, and not an estimate.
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

    @property
    def frequency(self) -> bool:
        """Whether the value is the frequency of a model's target, which may exceed 1."""
        return isinstance(self, FrequencyResult)

    def _number(self) -> Number:
        if self.epsilon is None:
            raise ValueError("the run was stopped before it had an estimate; use its lower and upper")
        return self.count

    def __repr__(self) -> str:
        kind = ", frequency" if self.frequency else ""
        if self.exact:
            return f"Result({_short(self.count)}, exact{kind})"
        value = "" if self.epsilon is None else f"{_short(self.count)} "
        state = "" if self.complete else ", stopped"
        return f"Result({value}in [{_short(self.lower)}, {_short(self.upper)}], {self.method}{state}{kind})"


class FrequencyResult(Result):
    """A Result that is a frequency. It is a class, since a new field would be missing from stored pickles."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Measure(_NumberLike):
    """A figure, and an interval that holds its true value. It converts, formats and compares as the figure does."""

    value: Number
    lower: Number
    upper: Number

    def _number(self) -> Number:
        return self.value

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
    out. After a stopped run only the intervals mean something, and events may be missing.

    With Connected or Reaches, an event whose criticality is negative is ranked by that of its negation. For a
    disconnection, the link whose failure is most critical therefore comes first.
    """

    def __init__(self, result: Result, events: dict[Hashable, Any], irrelevant: dict[Hashable, float]) -> None:
        self.result = result
        self._events = events
        ratio = 1.0 if self.result.upper else math.nan
        for name, p in irrelevant.items() if self.result.complete else ():
            events[name] = (p, True, *((value,) * 3 for value in (0.0, 0 * ratio, p * ratio, ratio, ratio)))

    def __getitem__(self, name: Hashable) -> EventImportance:
        p, exact, *measures = self._events[name]
        return EventImportance(p, exact, *(Measure(*measure) for measure in measures))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._events)

    def __len__(self) -> int:
        return len(self._events)

    def __repr__(self) -> str:
        def shown(measure: Measure) -> str:
            return f"{measure:.4g}" if self.result.complete else f"{measure.lower:.2g} to {measure.upper:.2g}"

        rows = [("event", "probability", "criticality", "birnbaum")]
        for name, _ in zip(self, range(15)):
            event = self[name]
            rows.append((str(name), f"{event.probability:.4g}", shown(event.criticality), shown(event.birnbaum)))
        width = max(len(row[0]) for row in rows)
        lines = [f"{name:{width}}  {p:11}  {criticality:11}  {birnbaum}" for name, p, criticality, birnbaum in rows]
        return "\n".join([repr(self.result), *lines, *[f"and {len(self) - 15} more"] * (len(self) > 15)])

    def plot(self, measure: str = "criticality", top: int = 15, ax: "Axes | None" = None) -> Axes:
        """Draws the `top` events by `measure` as bars with their intervals, and returns the axes. Needs matplotlib."""
        from dnfcount._plot import draw

        return draw(self, measure, top, ax)
