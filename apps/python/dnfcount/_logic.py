"""Negations and gates over names."""
from __future__ import annotations

import operator
import reprlib
from collections.abc import Hashable
from typing import Any


class Expression:
    """Can be combined with &, | and ~, also with a name on one side."""

    __slots__ = ()

    def __and__(self, other: Hashable) -> And:
        return And(self, other)

    def __rand__(self, other: Hashable) -> And:
        return And(other, self)

    def __or__(self, other: Hashable) -> Or:
        return Or(self, other)

    def __ror__(self, other: Hashable) -> Or:
        return Or(other, self)

    def __invert__(self) -> Not:
        return Not(self)

    def __bool__(self) -> bool:
        raise TypeError("an expression is neither true nor false; write &, | and ~ in place of and, or and not")


class Not(Expression):
    """Holds if its operand, a name or an expression, does not."""

    __slots__ = ("operand",)

    def __init__(self, operand: Hashable) -> None:
        self.operand = operand

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Not) and self.operand == other.operand

    def __hash__(self) -> int:
        return ~hash(self.operand)

    def __reduce__(self) -> tuple[type[Not], tuple[Hashable]]:
        return Not, (self.operand,)

    def __repr__(self) -> str:
        return f"Not({self.operand!r})"


class AtLeast(Expression):
    """Holds if at least `least` of its operands do. One that is listed twice counts twice.

    A gate may be shared, and is then worked on once. Two gates are equal only if they are the same object.
    """

    __slots__ = ("least", "operands")

    def __init__(self, least: int, *operands: Hashable) -> None:
        self.least = operator.index(least)
        self.operands = operands

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_table, (_as_table(self),)

    def _brief_operands(self) -> list[str]:
        """Abbreviates the operands, since shared gates could be exponentially long if written out in full."""
        shown = [_brief(operand) for operand in self.operands[:8]]
        return shown + ["..."] * (len(self.operands) > 8)

    def __repr__(self) -> str:
        least = [str(self.least)] if type(self) is AtLeast else []
        return f"{type(self).__name__}({', '.join(least + self._brief_operands())})"


def _brief(operand: Hashable) -> str:
    if isinstance(operand, Not):
        return f"Not({_brief(operand.operand)})"
    return f"{type(operand).__name__}(...)" if isinstance(operand, AtLeast) else reprlib.repr(operand)


def _strip_negations(operand: Hashable) -> tuple[Hashable, bool]:
    negated = False
    while isinstance(operand, Not):
        operand, negated = operand.operand, not negated
    return operand, negated


# A row has a gate's class, its threshold and its operands. An operand has three fields: whether it is an earlier row,
# that row's number or else a name, and whether it is negated.
Row = tuple[type[AtLeast], int, list[tuple[bool, Any, bool]]]


def _as_table(output: AtLeast) -> list[Row]:
    """Lists the gates for pickle, inputs first. Pickle recurses, and gates that a loop builds are too deep for that."""
    rows: list[Row] = []
    places: dict[AtLeast, int] = {}
    path = [(output, iter(output.operands))]
    while path:
        gate, rest = path[-1]
        inner = next(
            (one for one, _ in map(_strip_negations, rest) if isinstance(one, AtLeast) and one not in places), None
        )
        if inner is not None:
            path.append((inner, iter(inner.operands)))
            continue
        places[path.pop()[0]] = len(rows)
        operands = [
            (True, places[one], negated) if isinstance(one, AtLeast) else (False, one, negated)
            for one, negated in map(_strip_negations, gate.operands)
        ]
        rows.append((type(gate), gate.least, operands))
    return rows


def _from_table(rows: list[Row]) -> AtLeast:
    gates: list[AtLeast] = []
    for kind, least, operands in rows:
        gate = object.__new__(kind)
        signed = ((gates[one] if is_row else one, negated) for is_row, one, negated in operands)
        gate.least, gate.operands = least, tuple(Not(one) if negated else one for one, negated in signed)
        gates.append(gate)
    return gates[-1]


def spelling(name: Hashable) -> str:
    """A text to sort names by, which unlike a set's repr is the same in every process."""
    if isinstance(name, frozenset):
        return f"{{{','.join(sorted(map(spelling, name)))}}}"
    return f"({','.join(map(spelling, name))})" if isinstance(name, tuple) else repr(name)


class And(AtLeast):
    """Holds if all of its operands do. And() always holds."""

    __slots__ = ()

    def __init__(self, *operands: Hashable) -> None:
        super().__init__(len(operands), *operands)


class Or(AtLeast):
    """Holds if any of its operands does. Or() never holds."""

    __slots__ = ()

    def __init__(self, *operands: Hashable) -> None:
        super().__init__(1, *operands)
