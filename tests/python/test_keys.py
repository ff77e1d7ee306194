"""A value names the same event in Python as in each database."""
import sqlite3
import unittest
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import duckdb
import numpy

import dnfcount
from dnfcount import Sketch
from dnfcount._duckdb import load_duckdb
from tests.python.keys import AS_POSTGRES, DUCKDB_KEYS, KEYS, query, sketch_of
from tests.support.harness import BUILD, ROOT, Case


class Keys(Case):
    @unittest.skipUnless((BUILD / "lib/postgresql/dnfcount.so").exists(), "PostgreSQL's extension was not built")
    def test_postgres(self):
        script = "SET timezone = 'Asia/Tokyo';" + "".join(f"{query(key.postgres)};" for key in KEYS)
        script += "".join(f"SELECT dnf_event('r', {theirs}, 0.1);" for _, theirs in DUCKDB_KEYS)
        output = self.succeed(ROOT / "apps/postgres/with-server.sh", BUILD, "psql", "-XqAtc", script)
        blobs = [bytes.fromhex(line[2:]) for line in output.splitlines() if line.startswith("\\x")]
        sketches = list(map(Sketch, blobs[: len(KEYS)]))
        for key, found in zip(KEYS, sketches, strict=True):
            with self.subTest(key.postgres):
                self.assertEqual(sketch_of(key.python), found)
        self.assertEqual(len(set(sketches)), len(KEYS) - 1)  # only a date and its midnight are one key
        db = load_duckdb(duckdb.connect())
        for (ours, _), event in zip(DUCKDB_KEYS, blobs[len(KEYS) :], strict=True):
            with self.subTest(ours):
                self.assertEqual(db.execute(f"SELECT dnf_event('r', {ours}, 0.1)").fetchall(), [(event,)])

    def test_duckdb(self):
        db = load_duckdb(duckdb.connect()).execute("SET timezone = 'Asia/Tokyo'")
        for key in (key for key in KEYS if key.duckdb):
            sql = query(key.postgres if key.duckdb is AS_POSTGRES else key.duckdb)
            with self.subTest(sql):
                self.assertEqual(sketch_of(key.python), Sketch(db.execute(sql).fetchone()[0]))

    def test_sqlite(self):
        db = dnfcount.load_sqlite(sqlite3.connect(":memory:"))
        for key in (key for key in KEYS if key.sqlite):
            with self.subTest(key.sqlite):
                self.assertEqual(sketch_of(key.python), Sketch(db.execute(query(key.sqlite)).fetchone()[0]))

    def test_numpy_s_scalars_are_python_s(self):
        for theirs, ours in [
            (numpy.True_, 1),
            (numpy.float32(0.5), 0.5),
            (numpy.uint64(2**63), 2**63),
            (numpy.datetime64("2020-01-02"), date(2020, 1, 2)),
            (numpy.datetime64("2020-01-02T03", "ns"), datetime(2020, 1, 2, 3)),
            (numpy.timedelta64(3, "h"), timedelta(hours=3)),
        ]:
            self.assertEqual(sketch_of(theirs), sketch_of(ours), theirs)

    def test_what_no_database_could_match_is_refused(self):
        times = numpy.datetime64("NaT"), numpy.datetime64(1, "ns"), numpy.timedelta64(1, "M"), time(tzinfo=timezone.utc)
        for key in *times, Decimal("NaN"), (1, None), (1,), frozenset():
            with self.subTest(key):
                self.assertRaisesRegex(TypeError, "across processes", sketch_of, key)
        self.assertRaisesRegex(ValueError, "more digits", sketch_of, Decimal("1e999999999"))
