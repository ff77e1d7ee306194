"""Numbered formulas from files."""
from __future__ import annotations

import os
from typing import Any

from dnfcount import _core
from dnfcount._errors import naming
from dnfcount._types import Path


def contents_of(path: Path) -> tuple[str, bytes]:
    with open(path, "rb") as file:
        return os.fspath(path), file.read()


def encoded(text: str | bytes) -> bytes:
    return text.encode() if isinstance(text, str) else bytes(memoryview(text))


class Formula:
    """A `p dnf` file, with its weights, projection and gates. It can be passed wherever cubes can, without `p`.

    It keeps the file's bytes, so its pickle does not need the file.
    """

    def __init__(self, name: str, text: bytes, as_dnf: bool, ignore_header: bool) -> None:
        self._source = name, text, as_dnf, ignore_header
        with naming([name]) as warnings:
            self._prepared = _core.parse_formula(text, as_dnf, ignore_header, warnings)

    @classmethod
    def read(cls, path: Path, *, as_dnf: bool = False, ignore_header: bool = False) -> Formula:
        """Reads a file, which may be compressed.

        `as_dnf` reads the lines of a `p cnf` file as cubes. `ignore_header` accepts another number of cubes than the
        header declares.
        """
        return cls(*contents_of(path), as_dnf, ignore_header)

    @classmethod
    def parse(cls, text: str | bytes, *, as_dnf: bool = False, ignore_header: bool = False) -> Formula:
        """The same for a file's contents."""
        return cls("", encoded(text), as_dnf, ignore_header)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._source

    def __repr__(self) -> str:
        return f"<Formula {self._source[0] or 'from text'}>"
