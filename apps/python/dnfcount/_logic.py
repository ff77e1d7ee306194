"""Negations and gates over names."""
from __future__ import annotations

import operator
import reprlib
from collections.abc import Hashable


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

    def _outline(self) -> list[str]:
        """Written out whole, shared gates could be exponentially long."""
        shown = [_brief(operand) for operand in self.operands[:8]]
        return shown + ["..."] * (len(self.operands) > 8)

    def __repr__(self) -> str:
        least = [str(self.least)] if type(self) is AtLeast else []
        return f"{type(self).__name__}({', '.join(least + self._outline())})"


def _brief(operand: Hashable) -> str:
    if isinstance(operand, Not):
        return f"Not({_brief(operand.operand)})"
    return f"{type(operand).__name__}(...)" if isinstance(operand, AtLeast) else reprlib.repr(operand)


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
