"""Exceptions and warnings."""
import contextlib
import sys
import warnings
from collections.abc import Iterator, Sequence


class InputError(ValueError):
    """The formula, a probability, a file or a sketch is wrong. `file` and `line` say where, or are None."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message, file, line)
        self.message, self.file, self.line = message, file, line

    def __str__(self) -> str:
        return _located(self.message, self.file, self.line)


class LimitError(RuntimeError):
    """The request is past a limit of memory, work or precision. The message names the remedy."""


class FileWarning(UserWarning):
    """A file was read, but is not quite in order."""


class InputWarning(UserWarning):
    """The input was read as the manual says, but it looks as if something else was meant."""


def warn(message: str) -> None:
    """Issues an InputWarning at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__package__")).partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def _located(message: str, file: str | None, line: int | None) -> str:
    place = ", ".join(part for part in (file, f"line {line}" if line else "") if part)
    return f"{place}: {message}" if place else message


def exception_of(kind: int, message: str, file: str, line: int) -> Exception:
    """Converts a dnfcount::Error, whose kinds are input, usage, limit and stopped."""
    if kind == 0:
        return InputError(message, file or None, line or None)
    if kind == 3:
        return TimeoutError("the time was up before the work was done")
    return ValueError(message) if kind == 1 else LimitError(message)


@contextlib.contextmanager
def naming(files: Sequence[str]) -> Iterator[list[tuple[int, int, str]]]:
    """Puts the names of the `files` in place of their numbers, in errors and in the warnings that are collected."""
    found: list[tuple[int, int, str]] = []
    try:
        yield found
    except InputError as error:
        file = files[int(error.file or 0)] if error.file or error.line or len(files) == 1 else None
        raise InputError(error.message, file, error.line) from None
    for number, line, message in found:
        warnings.warn(_located(message, files[number], line), FileWarning, stacklevel=5)
