"""The progress bar."""
import sys
import time

WIDTH = 30


def _is_interactive() -> bool:
    """Whether standard error is a terminal, or that of a Jupyter kernel."""
    stream = sys.stderr
    return stream is not None and (type(stream).__module__.startswith("ipykernel") or stream.isatty())


class Bar:
    """One line on standard error. Unless it is `forced`, it waits a second, and needs a terminal or a notebook."""

    def __init__(self, forced: bool) -> None:
        self._from = 0 if forced else time.monotonic() + 1 if _is_interactive() else float("inf")
        self._shown = 0

    def __call__(self, phase: str, fraction: float) -> None:
        if time.monotonic() >= self._from:
            self._draw(f"{phase} [{'#' * int(fraction * WIDTH):.<{WIDTH}}] {fraction:.0%}", "")

    def erase(self) -> None:
        if self._shown:
            self._draw("", "\r")

    def _draw(self, line: str, end: str) -> None:
        # Padded with blanks, since a notebook does not know a terminal's code for clearing a line.
        # The length is noted first, since Ctrl-C may come while it prints.
        self._shown = max(self._shown, len(line))
        print(f"\r{line:<{self._shown}}", end=end, file=sys.stderr, flush=True)
        self._shown = len(line)
