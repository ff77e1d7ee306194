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

    def _spelling(self) -> str:
        """See spelling()."""
        return repr(self)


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


class Gate(Expression):
    """A function of its operands, which are names and expressions.

    A gate may be shared, and is then worked on once. Two gates are equal only if they are the same object.
    """

    __slots__ = ("operands",)
    operands: tuple[Hashable, ...]

    def _parameter(self) -> Any:
        """What a pickle needs besides the class and the operands."""
        raise NotImplementedError

    def _restore(self, parameter: Any) -> None:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_table, (_as_table(self),)


class AtLeast(Gate):
    """Holds if at least `least` of its operands do. One that is listed twice counts twice.

    A gate may be shared, and is then worked on once. Two gates are equal only if they are the same object. To make a
    loop, add to the `operands` of an Or afterwards. A loop takes its least fixed point, and may have no Not in it.
    """

    __slots__ = ("least",)

    def __init__(self, least: int, *operands: Hashable) -> None:
        self.least = operator.index(least)
        self.operands = operands

    def _parameter(self) -> Any:
        return self.least

    def _restore(self, parameter: Any) -> None:
        self.least = parameter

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
    if isinstance(operand, Gate):
        return f"{type(operand).__name__}(...)"
    return repr(operand) if isinstance(operand, Expression) else reprlib.repr(operand)


def _strip_negations(operand: Hashable) -> tuple[Hashable, bool]:
    negated = False
    while isinstance(operand, Not):
        operand, negated = operand.operand, not negated
    return operand, negated


# A row has a gate's class, its parameter and its operands. An operand has three fields: whether it is a row, that
# row's number or else a name, and whether it is negated.
Row = tuple[type[Gate], Any, list[tuple[bool, Any, bool]]]


def _as_table(output: Gate) -> list[Row]:
    """Lists the gates for pickle, with the output last. Pickle recurses, and gates can be too deep for that."""
    gates, places = [output], {output: -1}
    rows: list[Row] = []
    for gate in gates:
        operands: list[tuple[bool, Any, bool]] = []
        for one, negated in map(_strip_negations, gate.operands):
            if isinstance(one, Gate) and one not in places:
                gates.append(one)
                places[one] = -len(gates)  # the rows are reversed below, so this counts from their end
            operands.append((True, places[one], negated) if isinstance(one, Gate) else (False, one, negated))
        rows.append((type(gate), gate._parameter(), operands))
    return rows[::-1]


def _from_table(rows: list[Row]) -> Gate:
    gates = [object.__new__(kind) for kind, _, _ in rows]
    for gate, (_, parameter, operands) in zip(gates, rows):
        signed = ((gates[one] if is_row else one, negated) for is_row, one, negated in operands)
        gate.operands = tuple(Not(one) if negated else one for one, negated in signed)
        gate._restore(parameter)
    return gates[-1]


def spelling(name: Hashable) -> str:
    """A text to sort names by, which unlike a set's repr is the same in every process."""
    if isinstance(name, Expression):
        return name._spelling()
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
