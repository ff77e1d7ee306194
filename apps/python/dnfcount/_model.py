"""Fault trees, event trees, cut sets and networks from files."""
from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar, Unpack

from dnfcount import _core
from dnfcount._counting import natural
from dnfcount._errors import InputError, naming
from dnfcount._files import contents_of, encoded
from dnfcount._graphs import listed
from dnfcount._logic import Not
from dnfcount._results import Importance, Result
from dnfcount._types import Options, Path

Value = TypeVar("Value")


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a model's names are strings, and {name!r} is not")
    return name


def _terminals(nodes: Iterable[str | int] | None) -> list[str]:
    """A file's nodes are text, so a number stands for its digits."""
    if nodes is None:
        return []
    names = [node if isinstance(node, str) else str(operator.index(node)) for node in listed(nodes, "terminals")]
    if not names:
        raise ValueError("there are no terminals; leave them out for those of the file, or for all nodes")
    return names


def _only(found: Mapping[str, Value]) -> Value:
    if len(found) != 1:
        raise InputError(f"the name fits {', '.join(found)}; write it in full")
    return next(iter(found.values()))


def _with_listed(files: list[tuple[str, bytes]]) -> list[tuple[str, bytes]]:
    """Adds the files that a .MARD file among them lists."""
    more: list[tuple[str, bytes]] = []
    for name, text in files:
        with naming([name]) as warnings:
            more += map(contents_of, _core.Model.listed_files(name, text, warnings))
    return files + more


class Model:
    """Fault trees and event trees, a table of cut sets with its events, or a network.

    A target is the name of any gate, event, sequence or consequence. It can be left out if `targets` has just one.
    A model never changes. It keeps its files' bytes, so its pickle does not need the files.

    A network's target is "disconnected", and "connected" can be named too. Its events are the failures of its links
    and nodes.
    """

    def __init__(
        self,
        files: list[tuple[str, bytes]],
        mission_time: float,
        changes: dict[str, float],
        terminals: Sequence[str] = (),
    ) -> None:
        self._source = files, mission_time, changes, terminals
        self._names = [name for name, _ in files]
        with naming(self._names) as warnings:
            texts = tuple(text for _, text in files)
            self._model = _core.Model.parse(texts, mission_time, terminals, list(changes.items()), warnings)

    @classmethod
    def read(cls, *paths: Path, mission_time: float = 8760, terminals: Iterable[str | int] | None = None) -> Model:
        """Reads a plant model, a table of cut sets and then its events, or a network and then any table of its nodes.

        A plant model may be in Open-PSA, FTREX, MAR-D, SAPHSOLVE or static Galileo.

        mission_time: in hours.
        terminals: the nodes of a network that have to be connected, in place of those that its file names, or of all.
            With directed links, the first has to reach the others.
        """
        return cls(_with_listed([contents_of(path) for path in paths]), mission_time, {}, _terminals(terminals))

    @classmethod
    def parse(
        cls, *texts: str | bytes, mission_time: float = 8760, terminals: Iterable[str | int] | None = None
    ) -> Model:
        """The same for the files' contents."""
        files = [(f"text {i}", encoded(text)) for i, text in enumerate(texts, 1)]
        return cls(files, mission_time, {}, _terminals(terminals))

    @property
    def targets(self) -> list[str]:
        """The names of its top gates, sequences, consequences and groups of consequences."""
        return self._model.targets()

    def with_probabilities(self, p: Mapping[str, float]) -> Model:
        """A model in which these events or gates have these probabilities. 0 and 1 also switch a house event."""
        files, mission_time, changes, terminals = self._source
        changes = {**changes, **{_name(name): float(value) for name, value in p.items()}}
        return type(self)(files, mission_time, changes, terminals)

    def probabilities(self, targets: Iterable[str] | None = None, **options: Unpack[Options]) -> dict[str, Result]:
        """The value of each target, by default all of them. They share their work, and delta holds for each.

        A target that needs an event without a value is an InputError if it is named, or if all targets do. Otherwise
        it is left out with a FileWarning.
        """
        names = self.targets if targets is None else [targets] if isinstance(targets, str) else [*map(_name, targets)]
        with naming(self._names) as warnings:
            return self._model.quantify(names, options, warnings if targets is None else None)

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
