"""Mergeable sketches, which estimate a count or a probability from one pass over the cubes."""
from __future__ import annotations

import os
from typing import Any, Unpack

from dnfcount import _core
from dnfcount._arrays import MOST_VARIABLES, unwrapped
from dnfcount._choices import Is
from dnfcount._counting import natural, prepared
from dnfcount._errors import InputError, naming
from dnfcount._files import Formula
from dnfcount._logic import Expression
from dnfcount._results import Result
from dnfcount._types import Cubes, Options, Path, Probabilities


class Sketch:
    """A summary of flat cubes whose size does not grow with their number. sketch() and Sketch.read() make one.

    With equal epsilon, delta and seed, it is the same however the cubes are ordered, repeated or split among sketches
    that are then merged with |. bytes(sketch) is what the dnfcount command and SQL store, and Sketch(bytes) reads it.
    """

    def __init__(self, data: bytes) -> None:
        self._bytes = bytes(memoryview(data))
        self.epsilon, self.delta, self.seed = _core.sketch_options(self._bytes)

    @classmethod
    def read(
        cls, path: Path, *, as_dnf: bool = False, ignore_header: bool = False, **options: Unpack[Options]
    ) -> Sketch:
        """Reads a stored sketch, or a `p dnf` file of any size in one pass. A timeout raises TimeoutError."""
        os.stat(path)
        with naming([os.fspath(path)]) as warnings:
            found = cls(_core.read_sketch(os.path.abspath(path), as_dnf, ignore_header, warnings, options))
            for name, asked in options.items():
                if name in ("epsilon", "delta", "seed") and asked != getattr(found, name):
                    raise InputError(f"the sketch was made with the {name} {getattr(found, name)}, not {asked}")
        return found

    def merge(self, *others: Sketch) -> Sketch:
        """The sketch of the cubes of all. If they do not fit together, an InputError names the difference."""
        return Sketch(_core.merge_sketches(self._bytes, map(bytes, others)))

    def estimate(self) -> Result:
        """The probability of its cubes, or their count if they have no probabilities."""
        return _core.estimate(self._bytes)

    def save(self, path: Path) -> None:
        """Writes the sketch atomically, so that a failure leaves the file as it was."""
        try:
            _core.save_sketch(self._bytes, os.fspath(path))
        except InputError as error:
            raise OSError(f"{os.fspath(path)}: {error}") from None

    def __or__(self, other: Sketch) -> Sketch:
        return self.merge(other) if isinstance(other, Sketch) else NotImplemented

    def __bytes__(self) -> bytes:
        return self._bytes

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sketch) and self._bytes == other._bytes

    def __hash__(self) -> int:
        return hash(self._bytes)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._bytes,)

    def __repr__(self) -> str:
        return f"<Sketch of {len(self._bytes)} bytes: epsilon {self.epsilon}, delta {self.delta}, seed {self.seed}>"


def sketch(
    formula: Cubes | Formula,
    p: Probabilities | None = None,
    *,
    variables: int | None = None,
    **options: Unpack[Options],
) -> Sketch:
    """The sketch of flat cubes, which are as for probability(), or without `p` as for count().

    With a dict of probabilities the cubes may come from a generator, and are not held. Names are then strings,
    numbers, bytes, UUIDs, dates, times or tuples of them, and (relation, key) is SQL's dnf_event(relation, key, p).
    Numbered sketches merge only if they have the same variables and probabilities.

    >>> p = {"a": 0.5, "b": 0.2}
    >>> sketch([{"a"}], p) | sketch([{"b"}], p) == sketch([{"b"}, {"a"}], p)
    True
    """
    by_name = hasattr(p, "keys")
    if variables is not None and (by_name or isinstance(formula, Formula)):
        raise TypeError("only numbered cubes take a number of variables")
    if isinstance(formula, Formula):
        return Sketch(_core.sketch(prepared(formula, p), options))
    if isinstance(formula, Is):
        formula = [[formula]]
    if isinstance(formula, Expression):
        raise InputError(f"a sketch takes only flat cubes, and {formula} is a gate")
    cubes = unwrapped(formula)
    if by_name and not isinstance(cubes, _core.ArrayCubes):
        return Sketch(_core.sketch_names(cubes, p, options))
    stated = None if variables is None else natural(variables, "variables", MOST_VARIABLES)
    return Sketch(_core.sketch(_core.prepare(cubes, p, stated, True), options))
