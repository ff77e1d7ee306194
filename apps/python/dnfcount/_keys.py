"""Gives times, decimals and UUIDs the keys that they have in PostgreSQL.

The library's Key takes integers, floats, text and blobs. It reads the blob of a `dnf_key` with one column as that
column's key, so the other kinds are written as such blobs, in the format that docs/sql.md fixes for all releases.
"""
import datetime
import struct
import uuid
from decimal import Decimal
from typing import Any

from dnfcount._names import TIME_CLASSES, is_missing

# The kinds of time: a date with a time of day and no zone, an instant, a time of day, and a length of time.
DATE, INSTANT, CLOCK, SPAN = b"d", b"z", b"c", b"s"
MICROSECONDS_A_DAY = 86_400_000_000
EPOCH = datetime.datetime(1970, 1, 1)


def _blob(key: bytes) -> bytes:
    return b"\xdf\x02key\xfd" + len(key).to_bytes(4) + key


def time_key(kind: bytes, microseconds: int) -> bytes:
    """Dates and instants count from 1970."""
    days, rest = divmod(microseconds, MICROSECONDS_A_DAY)
    return _blob(struct.pack(">cQQ", kind, days + 2**63, rest))


def _span_key(kind: bytes, span: datetime.timedelta) -> bytes:
    return time_key(kind, span.days * MICROSECONDS_A_DAY + span.seconds * 10**6 + span.microseconds)


def _decimal_key(value: Decimal) -> int | float | bytes:
    """A decimal is the key of an integer if it is one, and that of a float if it is its shortest form."""
    if -(2**63) <= value < 2**63 and value == int(value):
        return int(value)
    real = float(value)
    if Decimal(repr(real)) == value and not (real.is_integer() and -(2**63) <= real < 2**63):
        return real
    negative, digits, _ = value.as_tuple()
    text = "".join(map(str, digits)).rstrip("0")
    return _blob(f"n{'-' * negative}{text}e{value.adjusted() + 1 - len(text)}".encode())


def _builtin(value: Any) -> Any:
    """Python's own value for a scalar of NumPy or pandas, or None if that would lose digits."""
    if type(value).__name__ in TIME_CLASSES:
        plain = value.astype(f"{value.dtype.char}8[us]")
        # Months have no fixed length, and NumPy gives an int for a year that Python does not have.
        fits = value.dtype.str[1:] not in ("m8[M]", "m8[Y]") and plain == value and not isinstance(plain.item(), int)
        return plain.item() if fits else None
    if getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0):
        return None
    return value.item() if type(value).__module__ == "numpy" and value.ndim == 0 else value


def plain_key(name: Any) -> int | float | bytes:
    """The value that the compiled part takes in place of `name`."""
    match None if is_missing(name) else _builtin(name):
        case float(value):
            return value
        case int() | Decimal() as value:
            return _decimal_key(Decimal(value))
        case datetime.datetime() as value:
            offset, local = value.utcoffset(), datetime.datetime.combine(value.date(), value.time()) - EPOCH
            return _span_key(DATE, local) if offset is None else _span_key(INSTANT, local - offset)
        case datetime.date() as value:
            return _span_key(DATE, value - EPOCH.date())
        case datetime.time(tzinfo=None) as value:
            return _span_key(CLOCK, datetime.datetime.combine(EPOCH, value) - EPOCH)
        case datetime.timedelta() as value:
            return _span_key(SPAN, value)
        case uuid.UUID() as value:
            return _blob(b"u" + value.bytes)
    raise TypeError(
        f"{name!r:.80} cannot name an event across processes; use strings, numbers, bytes, UUIDs, dates and times in "
        "whole microseconds, or tuples of two or more of them"
    )
