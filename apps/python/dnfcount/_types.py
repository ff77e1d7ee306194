"""The types of arguments."""
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, Protocol, SupportsFloat, TypedDict

from dnfcount._logic import Expression

# An exact unweighted count is an int, and a figure outside a float's range is a Decimal.
Number = int | float | Decimal
Path = str | os.PathLike[str]


class Array(Protocol):
    """An array of NumPy or scipy.sparse."""

    @property
    def shape(self) -> tuple[int, ...]:
        ...


Cubes = Iterable[Iterable[Hashable]] | Expression | Array
Alternatives = Mapping[Any, SupportsFloat] | Sequence[SupportsFloat] | Array
Probabilities = Mapping[Any, SupportsFloat | Alternatives] | Sequence[SupportsFloat] | Array | float


class Options(TypedDict, total=False):
    """The keyword arguments that every count takes.

    epsilon: the result is within a factor 1 + epsilon of the truth. The default is 0.05.
    delta: except with this probability. The default is 0.01.
    seed: the same input, options and seed give the same result. The default is 1.
    method: "auto" chooses among the others.
    memory_limit: on the engines' working memory, in MiB. The default is 4096.
    threads: the default is all that are available.
    timeout: after so many seconds, give the interval that is proved so far.
    progress: True for a bar, False for none, or a function of the phase and the fraction of it that is done. By
        default a bar shows after a second, on a terminal or in a notebook.
    """

    epsilon: float
    delta: float
    seed: int
    method: Literal["auto", "exact", "diagram", "sampling", "symbolic", "elimination", "klm"]
    memory_limit: int
    threads: int | None
    timeout: float | None
    progress: bool | Callable[[str, float], object] | None
