"""The functions on formulas."""
from __future__ import annotations

import operator
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Unpack

from dnfcount import _core
from dnfcount._arrays import MOST_VARIABLES, unwrapped
from dnfcount._files import Formula
from dnfcount._results import Importance, Result
from dnfcount._types import Cubes, Options, Probabilities


def natural(value: int, name: str, most: int) -> int:
    if not 0 <= operator.index(value) <= most:
        raise ValueError(f"{name} must be from 0 to {most}, not {value}")
    return operator.index(value)


def prepared(formula: Cubes | Formula, p: Probabilities | None, weigh_all: bool = False) -> _core.Prepared:
    if isinstance(formula, Formula):
        if p is not None:
            raise TypeError("a Formula has its own weights, so it takes no p")
        return formula._prepared
    if p is None:
        if isinstance(formula, (str, os.PathLike)) or hasattr(formula, "targets"):
            raise TypeError("a file is read with Formula.read or Model.read, and a Model has methods of its own")
        raise TypeError("p is missing: a dict of probabilities by name, a sequence of them by number, or one for all")
    return _core.prepare(unwrapped(formula), p, None, weigh_all)


def probability(
    formula: Cubes | Formula, p: Probabilities | None = None, *, given: Hashable = None, **options: Unpack[Options]
) -> Result:
    """The probability that all literals of some cube hold, if the events are independent.

    formula: one of these.
        Cubes, each a set or a list of names, Is(name, value), gates and Not of any of these.
        Cubes of DIMACS literals, such as [[1, 2], [2, -3]].
        A gate: And, Or, AtLeast, Connected or Reaches. Or one Is or Not.
        An integer array whose rows are DIMACS literals, padded with zeros.
        A sparse or boolean array with a row for each cube. Column j is variable j + 1, and -1 negates it.
        A Formula.
    p: the probabilities. A dict has them by name, a sequence or an array has that of variable v at v - 1, and one
        number is that of every event. For a choice, the dict has a dict or a sequence of them by value; see Is.
    given: a name or an expression. The result is conditional on it, with the guarantee on that ratio.
    options: see Options.

    >>> probability([{"a", "b"}, {"c"}], {"a": 0.5, "b": 0.5, "c": 0.2}, given="a")
    Result(0.6, exact)
    """
    if given is None:
        return _core.count(prepared(formula, p), True, options)
    if isinstance(formula, Formula) or p is None:
        raise TypeError("a condition needs cubes or a gate, and p")
    return _core.count(_core.prepare(unwrapped(formula), p, given=given), True, options)


def probabilities(
    formulas: Iterable[Cubes | Formula], p: Probabilities | None = None, **options: Unpack[Options]
) -> list[Result]:
    """probability(formula, p) of many formulas, over threads. Delta and the timeout hold for each.

    >>> probabilities([[{"a"}, {"b"}], [{"a", "b"}]], {"a": 0.5, "b": 0.5})
    [Result(0.75, exact), Result(0.25, exact)]
    """
    ready = (prepared(one, p) if p is None or isinstance(one, Formula) else unwrapped(one) for one in formulas)
    return _core.count_many(ready, p, options)


def count(
    formula: Cubes | Formula,
    variables: int | None = None,
    *,
    weights: Mapping[Any, tuple[float, float]] | None = None,
    project: Iterable[Hashable] | None = None,
    **options: Unpack[Options],
) -> Result:
    """The number of assignments that satisfy a formula, which is as for probability(). Integers are DIMACS literals.

    variables: how many there are. The default is the greatest that is used, or the number of names or columns.
    weights: what a variable weighs if it is true and if it is false. Others weigh 1 and 1.
    project: count the assignments to these variables alone.

    >>> count([[1, 2], [2, -3]], variables=100).count
    475368975085586025561263702016
    """
    if isinstance(formula, Formula):
        if (variables, weights, project) != (None, None, None):
            raise TypeError("a Formula has its own variables, weights and projection")
        ready = formula._prepared
    else:
        stated = None if variables is None else natural(variables, "variables", MOST_VARIABLES)
        ready = _core.prepare(unwrapped(formula), None, stated, False, weights, project)
    return _core.count(ready, False, options)


def importance(formula: Cubes | Formula, p: Probabilities | None = None, **options: Unpack[Options]) -> Importance:
    """How much each event matters to probability(formula, p). Numbered variables are named by their numbers.

    Each alternative of the formula's choices is listed as its Is(name, value).

    >>> importance([{"a", "b"}], {"a": 0.1, "b": 0.3})["a"].birnbaum
    Measure(0.3)
    """
    return Importance(*_core.rank(prepared(formula, p), options))


def sample(
    formula: Cubes | Formula, p: Probabilities | None = None, n: int = 1, **options: Unpack[Options]
) -> list[set[Hashable]]:
    """Draws `n` independent assignments given that the formula holds, each as the set of the events that occur.

    They are events of the formula, or all the numbered variables. A set also has Is(name, value) for the value that
    each of the formula's choices takes, if any. There are no samples if the formula cannot hold. A timeout
    raises TimeoutError.

    >>> sample([["a", -1]], {"a": 0.001, 1: 0.5}, 2)
    [{'a'}, {'a'}]
    """
    return _core.sample(prepared(formula, p, True), natural(n, "n", 2**63), options)
