"""Exclusive alternatives. The compiled part reads each as a name, and the library encodes them."""
import reprlib
from collections.abc import Hashable, Iterable, Set
from typing import Any

from dnfcount._errors import InputError
from dnfcount._logic import Expression, spelling


class Is(Expression):
    """Holds if the choice `name` takes this `value`. The values of one choice exclude each other.

    p[name] has the probability of each value: a dict, or for the values 0, 1 and so on a sequence or an array. If they
    sum to less than 1, it may be that the choice takes none. Choices are independent of each other and of events.

    >>> from dnfcount import probability
    >>> probability(Is("die", 1) | Is("die", 2), {"die": {1: 0.5, 2: 0.25, 3: 0.25}})
    Result(0.75, exact)
    """

    __slots__ = ("name", "value")

    def __init__(self, name: Hashable, value: Hashable) -> None:
        self.name = name
        # A label often comes out of a tensor, whose hash is its address.
        self.value = value.item() if type(value).__module__ == "torch" else value  # type: ignore[attr-defined]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Is) and self.name == other.name and self.value == other.value

    def __hash__(self) -> int:
        return hash((self.name, self.value))

    def __reduce__(self) -> tuple[type["Is"], tuple[Hashable, Hashable]]:
        return Is, (self.name, self.value)

    def __repr__(self) -> str:
        return f"Is({self.name!r}, {self.value!r})"

    def _spelling(self) -> str:
        return f"Is{spelling((self.name, self.value))}"


def alternatives_of(name: Hashable, p: Any) -> dict[Is, Any]:
    """The probabilities of all the alternatives of a choice."""
    try:
        given = p[name]
    except KeyError:
        raise InputError(f"the choice {name!r:.80} has no probabilities; p[{name!r:.80}] gives them by value") from None
    if hasattr(given, "items"):
        items = list(given.items())
    elif isinstance(given, Iterable) and not isinstance(given, (str, bytes, Set)) and getattr(given, "ndim", 1) == 1:
        items = list(enumerate(given.tolist() if hasattr(given, "tolist") else given))
    else:
        raise InputError(
            f"{name!r:.80} is used as a choice, so it needs a dict or a list with a probability for each value, not "
            f"{reprlib.repr(given)}"
        )
    alternatives = {Is(name, value): probability for value, probability in items}
    if len(alternatives) < len(items):
        raise InputError(f"the choice {name!r:.80} has two probabilities for one value")
    return alternatives


def choices_among(names: dict[Hashable, int], p: Any) -> list[tuple[str, dict[Is, Any]]]:
    """For each choice in a formula with these `names`: what errors call it, and its alternatives_of()."""
    choices: dict[Hashable, dict[Is, Any]] = {}
    for literal in sorted(names, key=names.__getitem__):
        if not isinstance(literal, Is):
            continue
        name = literal.name
        if name not in choices:
            if name in names:
                raise InputError(f"{name!r:.80} is used both as an event and as a choice; give one another name")
            choices[name] = alternatives_of(name, p)
        if literal not in choices[name]:
            values = reprlib.repr([known.value for known in choices[name]])
            raise InputError(f"the choice {name!r:.80} has no value {literal.value!r:.80}; its values are {values}")
    return [(f"{name!r:.80}", alternatives) for name, alternatives in choices.items()]
