"""Keys of each kind, as each host writes them, and the sketch that every host has to make of one."""
from collections import namedtuple
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import dnfcount

# A host that has no such value has None. A list stands for several columns.
Key = namedtuple("Key", "python postgres spark sqlite", defaults=[None, None])
ID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
LATE = "1969-12-31 23:59:59.999999"
KEYS = [
    Key(True, "true", "true", "true"),
    Key(-7, "-7::smallint", "-7Y", "-7"),
    Key(2**63 - 1, *["9223372036854775807"] * 3),
    Key(-(2**63), *["-9223372036854775808"] * 3),
    Key(0.1, "0.1::float8", "0.1D", "0.1"),
    Key(0.10000000149011612, "0.1::real", "0.1F", "13421773.0 / 134217728"),
    Key(-0.0, "'-0'::float8", "-0.0D", "0"),
    Key(Decimal("7.00"), *["7.00"] * 3),
    Key(Decimal("-0.10"), *["-0.10"] * 3),
    Key(Decimal("Infinity"), "'Infinity'::numeric", "double('inf')", "9e999"),
    Key(Decimal("0.10000000000000000001"), *["0.10000000000000000001"] * 2),
    Key(Decimal("-9007199254740993.50"), *["-9007199254740993.50"] * 2),
    Key(Decimal("1e-400"), "1e-400"),
    Key(2**63, *[str(2**63)] * 2),
    Key(10**30, *[str(10**30)] * 2),
    Key("é ", *["'é '"] * 3),
    Key("2020-01-02", "date '2020-01-02'::text", "string(date '2020-01-02')", "date('2020-01-02')"),
    Key(b"\0\xff", r"'\x00ff'::bytea", "x'00ff'", "x'00ff'"),
    Key(UUID(ID), f"'{ID}'::uuid"),
    Key(ID, f"'{ID}'::uuid::text", f"'{ID}'", f"'{ID}'"),
    Key(date(2020, 1, 2), *["date '2020-01-02'"] * 2),
    Key(date(1, 1, 1), *["date '0001-01-01'"] * 2),
    Key(datetime(2020, 1, 2), "date '2020-01-02'", "timestamp_ntz '2020-01-02 00:00:00'"),
    Key(datetime.fromisoformat(LATE), f"timestamp '{LATE}'", f"timestamp_ntz '{LATE}'"),
    Key(
        datetime(2020, 1, 2, 1, 30, tzinfo=timezone(timedelta(hours=5.5))),
        "timestamptz '2020-01-01 20:00:00+00'",
        "timestamp '2020-01-01 12:00:00-08:00'",
    ),
    Key(time(23, 0, 1, 5), "time '23:00:01.000005'"),
    Key(timedelta(hours=-25), "interval '-25 hours'", "interval '-25' hour"),
    Key((2, "a", 0.5), *[["2", "'a'", "0.5"]] * 3),
    Key((date(2020, 1, 2), True), *[["date '2020-01-02'", "true"]] * 2),
]
OPTIONS = {"epsilon": 1, "delta": 0.5}
RARE = 2**-12  # The sketches of two likely events are often equal by chance.


def sketch_of(key):
    return dnfcount.sketch([[("r", key)]], {("r", key): RARE}, **OPTIONS)


def query(key):
    """The same sketch in SQL."""
    key = key if isinstance(key, str) else f"dnf_key({', '.join(key)})"
    return f"SELECT dnf_sketch(1, 0.5, dnf_event('r', {key}, {RARE}))"
