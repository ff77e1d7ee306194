"""Finds names that were probably not meant as independent events.

The compiled part checks strings, integers and floats itself. For any other name it asks test_for(), whose answer is
cached by type, so that most names cost no Python code.
"""
import functools
import numbers
import re
from collections.abc import Callable, Collection
from typing import Any

from dnfcount._errors import InputError, warn

# Classes are known by their names, so that no other package has to be imported.
MISSING_CLASSES = {"NoneType", "NAType", "NaTType", "NullScalar"}
TIME_CLASSES = {"datetime64", "timedelta64"}
PLAIN_CLASSES = {"Symbol", "Variable", "Enum"}
# Libraries of logic share no interface, but they print their negations, gates and constants much alike.
EXPRESSION = re.compile(
    r"^\(?([~!¬]|\\\+|(not|neg|x?or|and|implies|ite)\(|(true|false|0|1)$)|[&|^]|BinaryDecisionDiagram", re.IGNORECASE
)
USE_OURS = "use dnfcount's Not, And and Or"


@functools.lru_cache
def is_number(kind: type) -> bool:
    """Whether a type that converts to a number also stands for one, unlike a UUID or a symbol of SymPy."""
    numeric = issubclass(kind, numbers.Number) or hasattr(kind, "dtype") or not getattr(kind, "is_symbol", True)
    return numeric and kind.__name__ not in TIME_CLASSES


def is_missing(name: Any) -> bool:
    return type(name).__name__ in MISSING_CLASSES or bool(name != name)


def _is_expression(name: Any) -> bool:
    return EXPRESSION.search(str(name)) is not None


@functools.lru_cache
def test_for(kind: type) -> Callable[[Any], bool] | None:
    """The test that finds the doubtful names of this type, or None if it has none."""
    if kind.__name__ in MISSING_CLASSES | TIME_CLASSES:
        return is_missing
    if issubclass(kind, numbers.Number):
        return None if issubclass(kind, numbers.Rational) else is_missing
    is_plain = hasattr(kind, "dtype") or any(base.__name__ in PLAIN_CLASSES for base in kind.__mro__)
    return _is_expression if hasattr(kind, "__invert__") and not is_plain else None


def report(doubtful: list[tuple[Any, Any]], names: Collection[Any], listed: bool) -> None:
    """Refuses a doubtful name that can only be a mistake, and otherwise warns of the first.

    Each comes with the part of it that is to blame. `listed` says that the caller gave each name a probability.
    """
    first, expressions = None, set()
    for name, part in doubtful:
        if isinstance(part, str):
            if part[1:] in names:
                first = first or f"{name!r:.80} counts as independent of {part[1:]!r:.80}; to negate a name, use Not"
        elif test_for(part.__class__) is is_missing:
            if part is name and not listed:
                raise TypeError(f"{name!r} is a missing value and no name; leave it out of its cube")
            first = first or f"the name {name!r:.80} has a missing value, and counts as an event like any other"
        elif part is name:
            expressions.add(name)
            first = first or f"{name!s:.80} is another library's expression, and counts as one event; {USE_OURS}"
    libraries = set(map(_library, expressions))
    for name in names if expressions else ():
        if _library(name) in libraries and hasattr(name, "__invert__") and ~name in expressions:
            raise InputError(f"{name!s:.80} and {~name!s:.80} would be independent events; {USE_OURS}")
    if first:
        warn(first)


def _library(name: object) -> str:
    return type(name).__module__.partition(".")[0]


def check_labels(series: Any) -> None:
    """A pandas Series is read by label. But pandas numbers rows from 0, and variables count from 1."""
    index, advice = series.index, "pass its to_dict() or its to_numpy()"
    if getattr(index, "start", None) == 0:
        raise TypeError(f"p could be by label or by position; {advice}")
    if index.name is None and index.dtype.kind in "iu" and 0 in index:
        warn(f"p is read by label, but its labels look like row numbers from 0; {advice}")
