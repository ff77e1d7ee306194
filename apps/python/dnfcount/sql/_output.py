"""Rows as a table for the terminal, as CSV and as JSON."""
import csv
import json
import math
import unicodedata
from decimal import Decimal
from typing import Any, TextIO

from dnfcount.sql import Rows


def _text(value: Any) -> str:
    return f"\\x{value.hex()}" if isinstance(value, (bytes, memoryview)) else str(value)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def write_table(rows: Rows, first_measure: int, file: TextIO) -> None:
    """The columns from `first_measure` on are ours, and are rounded. Control characters are shown as escapes."""

    def cell(value: Any, place: int) -> str:
        if isinstance(value, float) and place >= first_measure:
            return f"{value:.6g}"
        text = "NULL" if value is None else _text(value)
        return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)

    lines = [[cell(value, place) for place, value in enumerate(row)] for row in [tuple(rows.columns), *rows]]
    widths = [max(map(_width, column)) for column in zip(*lines)]
    for line in lines:
        print("  ".join(text + " " * (width - _width(text)) for text, width in zip(line, widths)).rstrip(), file=file)


def write_csv(rows: Rows, file: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""

    def cell(value: Any) -> str:
        is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return "" if value is None else "'" * is_formula + _text(value)

    csv.writer(file).writerows(map(cell, row) for row in [tuple(rows.columns), *rows])


def write_json(rows: Rows, file: TextIO, **facts: float) -> None:
    """The rows are arrays, since two columns may have one name."""

    def cell(value: Any) -> Any:
        if isinstance(value, (list, tuple)):
            return list(map(cell, value))
        if isinstance(value, Decimal) and value.is_finite() and Decimal(repr(float(value))) == value:
            return float(value)
        is_plain = isinstance(value, (int, str)) or (isinstance(value, float) and math.isfinite(value))
        return value if is_plain or value is None else _text(value)

    json.dump({**facts, "columns": rows.columns, "rows": cell(rows)}, file)
    print(file=file)
