"""Keys of each kind, as each host writes them, and the sketch that every host has to make of one."""
from collections import namedtuple
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import dnfcount

AS_POSTGRES = object()
# A host that has no such value has None. A list stands for several columns.
Key = namedtuple("Key", "python postgres spark sqlite duckdb", defaults=[None, None, AS_POSTGRES])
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
    Key(Decimal("Infinity"), "'Infinity'::numeric", "double('inf')", "9e999", "'inf'::double"),
    Key(Decimal("0.10000000000000000001"), *["0.10000000000000000001"] * 2),
    Key(Decimal("-9007199254740993.50"), *["-9007199254740993.50"] * 2),
    Key(Decimal("1e-400"), "1e-400", duckdb=None),
    Key(2**63, *[str(2**63)] * 2),
    Key(10**30, *[str(10**30)] * 2),
    Key("é ", *["'é '"] * 3),
    Key("2020-01-02", "date '2020-01-02'::text", "string(date '2020-01-02')", "date('2020-01-02')"),
    Key(b"\0\xff", r"'\x00ff'::bytea", "x'00ff'", "x'00ff'", "unhex('00ff')"),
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
# DuckDB's other types, each beside the same value in PostgreSQL.
DUCKDB_KEYS = [
    *((f"-128::{kind}", "-128") for kind in ("decimal(4, 1)", "decimal(9)", "decimal(18, 9)", "decimal(38, 30)")),
    *(
        (f"'{n}'::int{bits}", str(n))
        for bits, width in ((1, 8), (2, 16), (4, 32), (8, 64), (128, 128))
        for n in (-(2 ** (width - 1)), 2 ** (width - 1) - 1)
    ),
    *((f"'{2**bits - 1}'::uint{bits}", str(2**bits - 1)) for bits in (8, 16, 32, 64, 128)),
    *((f"'{n}'::bignum", str(n)) for n in (0, -1, 256, 7**90, -(7**90))),
    ("-0.001", "-0.001"),
    ("'b'::enum('a', 'b')", "'b'::text"),
    ("'[1]'::json", "'[1]'::text"),
    ("'A' COLLATE nocase", "'A'::text"),
    ("uuid '00000000-0000-0000-0000-000000000001'",) * 2,
    *(
        (f"'{at}'::timestamp{unit}", f"timestamp '{at}'")
        for unit, moment in (("_s", LATE[:19]), ("_ms", LATE[:23]), ("_ns", LATE), ("", LATE))
        for at in (moment, "infinity", "-infinity")
    ),
    *((f"{kind} '{at}'",) * 2 for kind in ("date", "timestamptz") for at in ("infinity", "-infinity")),
    (f"'{LATE}+02'::timestamptz_ns", f"timestamptz '{LATE}+02'"),
    ("'23:00:01.000005'::time_ns", "time '23:00:01.000005'"),
    ("time '24:00:00'",) * 2,
    ("interval '1 year -2 months 3 days -4 seconds'",) * 2,
]
OPTIONS = {"epsilon": 1, "delta": 0.5}
RARE = 2**-12  # The sketches of two likely events are often equal by chance.


def sketch_of(key):
    return dnfcount.sketch([[("r", key)]], {("r", key): RARE}, **OPTIONS)


def query(key):
    """The same sketch in SQL."""
    key = key if isinstance(key, str) else f"dnf_key({', '.join(key)})"
    return f"SELECT dnf_sketch(1, 0.5, dnf_event('r', {key}, {RARE}))"
