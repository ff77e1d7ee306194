"""Gives times, decimals and UUIDs the keys that they have in PostgreSQL."""
import datetime
import uuid
from decimal import Decimal
from typing import Any

from dnfcount._core import Key
from dnfcount._names import TIME_CLASSES, is_missing

# The values of the C++ enumeration Key::Time.
DATE, INSTANT, CLOCK, SPAN = range(4)
EPOCH = datetime.datetime(1970, 1, 1)
MOST_DIGITS = 131072  # of PostgreSQL's numeric


def _span_key(kind: int, span: datetime.timedelta) -> Key:
    return Key.time(kind, span.days, span.seconds * 10**6 + span.microseconds)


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


def plain_key(name: Any) -> float | Key:
    """The value that the compiled part takes in place of `name`."""
    match None if is_missing(name) else _builtin(name):
        case float(value):
            return value
        case Decimal() as value if abs(value.adjusted()) > MOST_DIGITS:
            raise ValueError(f"the key {value} has more digits than a database's numbers can")
        case int() | Decimal() as value:
            return Key.decimal(f"{Decimal(value):f}")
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
            return Key.uuid(list(value.bytes))
    raise TypeError(
        f"{name!r:.80} cannot name an event across processes; use strings, numbers, bytes, UUIDs, dates and times in "
        "whole microseconds, or tuples of two or more of them"
    )
