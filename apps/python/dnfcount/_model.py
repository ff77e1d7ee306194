"""Fault trees, event trees and cut sets from files."""
from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, Unpack

from dnfcount import _core
from dnfcount._counting import natural
from dnfcount._errors import InputError, naming
from dnfcount._files import contents_of, encoded
from dnfcount._logic import Not
from dnfcount._results import Importance, Result
from dnfcount._types import Options, Path

Value = TypeVar("Value")


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a model's names are strings, and {name!r} is not")
    return name


def _only(found: Mapping[str, Value]) -> Value:
    if len(found) != 1:
        raise InputError(f"the name fits {', '.join(found)}; write it in full")
    return next(iter(found.values()))


class Model:
    """Open-PSA fault trees and event trees, or a table of cut sets with its events.

    A target is the name of any gate, event or sequence. It can be left out if the model has just one top gate or
    sequence. A model never changes. It keeps its files' bytes, so its pickle does not need the files.
    """

    def __init__(self, files: list[tuple[str, bytes]], mission_time: float, changes: dict[str, float]) -> None:
        self._source = files, mission_time, changes
        self._names = [name for name, _ in files]
        with naming(self._names) as warnings:
            texts = tuple(text for _, text in files)
            self._model = _core.Model.parse(texts, mission_time, list(changes.items()), warnings)

    @classmethod
    def read(cls, *paths: Path, mission_time: float = 8760) -> Model:
        """Reads Open-PSA files, or a table of cut sets and then its events. `mission_time` is in hours."""
        return cls([contents_of(path) for path in paths], mission_time, {})

    @classmethod
    def parse(cls, *texts: str | bytes, mission_time: float = 8760) -> Model:
        """The same for the files' contents."""
        return cls([(f"text {i}", encoded(text)) for i, text in enumerate(texts, 1)], mission_time, {})

    @property
    def targets(self) -> list[str]:
        """The names of its top gates and its sequences."""
        return self._model.targets()

    def with_probabilities(self, p: Mapping[str, float]) -> Model:
        """A model in which these events or gates have these probabilities. 0 and 1 also switch a house event."""
        files, mission_time, changes = self._source
        return type(self)(files, mission_time, {**changes, **{_name(name): float(value) for name, value in p.items()}})

    def probabilities(self, targets: Iterable[str] | None = None, **options: Unpack[Options]) -> dict[str, Result]:
        """The probability of each target, by default all of them. They share their work, and delta holds for each."""
        names = self.targets if targets is None else [targets] if isinstance(targets, str) else [*map(_name, targets)]
        with naming(self._names):
            return self._model.quantify(names, options)

    def probability(
        self, target: str | None = None, *, given: str | Not | None = None, **options: Unpack[Options]
    ) -> Result:
        """The probability of one target. `given` is a condition: the name of a gate or an event, or Not of that."""
        if given is None:
            return _only(self.probabilities([self._target(target)], **options))
        condition = given.operand if isinstance(given, Not) else given
        if not isinstance(condition, str):
            raise TypeError(f"a model's condition is a name or Not(name), not {given!r}")
        with naming(self._names):
            return self._model.quantify_given(self._target(target), condition, condition is not given, options)

    def importance(self, target: str | None = None, **options: Unpack[Options]) -> Importance:
        """How much each basic event matters to a target."""
        with naming(self._names):
            return Importance(*_only(self._model.rank([self._target(target)], options)))

    def sample(self, target: str | None = None, n: int = 1, **options: Unpack[Options]) -> list[set[str]]:
        """Draws `n` independent ways in which a target happens, each as the set of the basic events that occur."""
        with naming(self._names):
            return self._model.sample(self._target(target), natural(n, "n", 2**63), options)

    def _target(self, name: str | None) -> str:
        if name is None and len(self.targets) != 1:
            raise ValueError(f"the model has {len(self.targets)} targets, so name one: {self.targets[:8]}")
        return self.targets[0] if name is None else _name(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._source

    def __repr__(self) -> str:
        return f"<Model {', '.join(self._names)}: {len(self.targets)} targets>"
