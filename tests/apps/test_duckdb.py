"""The DuckDB extension, through DuckDB's Python package."""
import contextlib
import sqlite3
from unittest import mock

import duckdb

from dnfcount import _duckdb, load_sqlite
from dnfcount._duckdb import load_duckdb
from tests.apps.sql_cases import TANGLE, HostError, SharedCases, pseudo_random_rows
from tests.apps.sql_nested_cases import NestedCases
from tests.apps.sql_network_cases import COIN, NetworkCases, tangled_links
from tests.apps.sql_sketch_cases import SKETCH, SketchCases
from tests.docs.blocks import sql_examples, tagged
from tests.support.harness import BUILD, ROOT, Case

UNSIGNED = {"allow_unsigned_extensions": True}
LOAD = f"LOAD '{BUILD}/lib/dnfcount.duckdb_extension'"
RANKS = f"SELECT key, birnbaum FROM dnf_importance((SELECT {COIN}))"
# Every aggregate, for the rows of pseudo_random_rows. {0} is for a window or a filter.
AGGREGATES = ", ".join(
    f"{call} {{0}}"
    for call in [
        "dnf_any(dnf_event('r', x, 0.03), dnf_not(dnf_choice('c', y, i % 3, 0.3)))",
        f"dnf_at_least(3, dnf_or({TANGLE}))",
        "dnf_all(dnf_event('r', 'key ' || x, 0.1234567890123456789))",
        "dnf_reaches(37, 1, x, y, dnf_event('s', i % 997, 0.5))",
        "dnf_connected(x, nullif(y, 7), dnf_event('s', i % 997, 0.5))",
        f"dnf_lineage({TANGLE})",
        f"dnf_prob_within(0.5, 0.1, {TANGLE})",
        f"dnf_sketch(1, 0.4, {TANGLE})",
    ]
)


class DuckDb(SharedCases, NestedCases, NetworkCases, SketchCases, Case):
    def setUp(self):
        super().setUp()
        self.db = self.enterContext(load_duckdb(duckdb.connect()))
        self.db.execute("SET integer_division = true")  # as on the other hosts

    def fetch(self, sql, *parameters):
        try:
            return self.db.execute(sql, parameters).fetchall()
        except duckdb.InvalidInputException as error:
            raise HostError(error) from error

    def rows(self, sql):
        return [[str(value) for value in row] for row in self.fetch(sql)]

    @staticmethod
    def blob(digits):
        return f"unhex('{digits}')"

    @staticmethod
    def digits(blob):
        return f"hex({blob})"

    def assert_as_on_sqlite(self, sql):
        with contextlib.closing(load_sqlite(sqlite3.connect(":memory:"))) as other:
            self.assertTrue(self.fetch(sql) == other.execute(sql).fetchall(), sql)

    def test_events_sketches_and_estimates_are_sqlite_s_to_the_byte(self):
        rows = f"FROM {pseudo_random_rows(1500)} AS s"
        self.assert_as_on_sqlite(f"SELECT {AGGREGATES.format('')}, {SKETCH} {rows}")
        self.assert_as_on_sqlite(
            f"SELECT {AGGREGATES.format('FILTER (WHERE x > 9)')} {rows} GROUP BY i % 40 ORDER BY i % 40"
        )
        self.assert_as_on_sqlite(
            f"SELECT dnf_connected(a, b, e), dnf_reaches(1, 2, a, b, e) FROM {tangled_links(600)} AS s"
        )
        scalars = f"dnf_key(i, 'k' || x, NULL), dnf_not(dnf_and({TANGLE})), dnf_event('r', nullif(x, 7), 0.5)"
        self.assert_as_on_sqlite(f"SELECT {scalars} {rows} ORDER BY i")

    def test_parallel_aggregation_gives_the_same_results(self):
        """Small row groups give each thread some. The groups of the second query are of all sizes."""
        self.db.execute(f"ATTACH '{self.folder}/big.db' (ROW_GROUP_SIZE 2048); USE big")
        self.db.execute(
            "CREATE TABLE s AS SELECT i, i * 37 % 101 AS x, i * i % 997 % 89 AS y FROM range(30000) AS n(i)"
        )
        self.db.execute("CHECKPOINT big")
        for groups in (
            "",
            "GROUP BY floor(log2(1 + i * 7919 % 30000)) ORDER BY min(i)",
            "GROUP BY ROLLUP (i % 2) ORDER BY i % 2",
        ):
            sql = f"SELECT {AGGREGATES.format('')} FROM s {groups}"
            alone, together = (self.fetch(f"SET threads = {threads}; {sql}") for threads in (1, 4))
            self.assertTrue(alone == together, groups)
        self.assert_fails("SELECT dnf_prob(dnf_event('r', x, if(i < 29999, 0.5, 0.6))) FROM s", "two probabilities")
        self.assert_fails("SELECT dnf_reaches(i / 14336, 2, x, y, dnf_and()) FROM s", "must be the same")

    def test_each_kind_of_window_has_the_value_of_its_frame_s_rows(self):
        """A long key makes the nodes of DuckDB's segment tree large enough for frames to share their aggregates."""
        self.db.execute(f"SET threads = 4; CREATE TABLE s AS FROM {pseudo_random_rows(60)}")
        long = "dnf_event('long', repeat('k', 1500) || x, 0.5)"
        columns = f"{AGGREGATES}, dnf_any({long}) {{0}}, dnf_sketch(1, 0.4, {long}) {{0}}"
        for window, rows in [
            ("", "true"),
            ("PARTITION BY i % 2", "i % 2 = o % 2"),
            ("ORDER BY i", "i <= o"),
            ("ORDER BY i ROWS BETWEEN 40 PRECEDING AND 2 PRECEDING", "i BETWEEN o - 40 AND o - 2"),
            (
                "ORDER BY i ROWS BETWEEN 50 PRECEDING AND 50 FOLLOWING EXCLUDE CURRENT ROW",
                "abs(i - o) BETWEEN 1 AND 50",
            ),
            ("ROWS UNBOUNDED PRECEDING", "i <= o"),
        ]:
            found = self.fetch(f"SELECT {columns.format(f'OVER ({window})')} FROM s ORDER BY i")
            frames = f"{columns.format(f'FILTER (WHERE {rows})')} FROM s, range(1, 61) AS own(o) GROUP BY o ORDER BY o"
            self.assertTrue(found == self.fetch(f"SELECT {frames}"), window)

    def test_distinct_and_ordered_aggregates(self):
        event, rows = "dnf_event('r', i % 3, 0.5)", "FROM range(5000) AS n(i)"
        columns = f"dnf_prob({event} ORDER BY i DESC), dnf_prob_of(dnf_at_least(DISTINCT 3, {event}))"
        self.assertEqual(self.fetch(f"SELECT {columns} {rows}"), [(0.875, 0.125)])
        self.assertEqual(self.fetch(f"SELECT {columns} {rows} GROUP BY i % 2"), [(0.875, 0.125)] * 2)

    def test_a_correlated_subquery_without_rows_has_the_aggregate_s_value_for_none(self):
        subquery = f"(SELECT ({AGGREGATES.format('')}) FROM {pseudo_random_rows(3)} AS s WHERE i > o)"
        self.assertEqual(
            self.fetch(f"SELECT {subquery} FROM range(4) AS own(o) ORDER BY o")[3][0],
            self.fetch(f"SELECT {AGGREGATES.format('')} FROM {pseudo_random_rows(3)} AS s WHERE i > 3")[0],
        )

    def test_a_decimal_probability_is_the_nearest_double(self):
        for digits in "0.1", "0.123456789", "0.60000002384185791", "0.1234567890123456789012345", "1.000", "0.0":
            for kind in "", "::DECIMAL(38, 30)", "::text":
                (found,) = self.fetch(f"SELECT dnf_event('r', 1, {digits}{kind}), dnf_event('r', 1, ?)", float(digits))
                self.assertEqual(*found, digits + kind)

    def test_parameters_and_many_arguments(self):
        ((event,),) = self.fetch("SELECT dnf_event(?, ?, ?)", "r", "Zoë", 0.25)
        self.assertEqual(self.fetch("SELECT key, p FROM dnf_importance(?, ?, ?)", event, 0.1, 0.1), [("Zoë", 0.25)])
        events = [f"dnf_event('r', {i}, 0.5)" for i in range(300)]
        self.assertEqual(self.fetch(f"SELECT dnf_prob({', '.join(events[:100])})"), [(2**-100,)])
        self.assertEqual(self.fetch(f"SELECT dnf_prob(dnf_and({', '.join(events)}))"), [(2**-300,)])

    def test_importance_of_many_events_in_one_chunk(self):
        groups = "(SELECT i % 700 AS g, dnf_all(dnf_event('r', i, 0.5)) AS e FROM range(4900) AS n(i) GROUP BY g)"
        checks = "count(DISTINCT key), bool_and(key::integer % 700 = g AND birnbaum = 1 / 64.0 AND alternative IS NULL)"
        self.assertEqual(self.fetch(f"SELECT {checks} FROM {groups}, dnf_importance(e)"), [(4900, True)])

    def test_what_only_duckdb_can_get_wrong(self):
        latin = self.blob("df0101" "00" "3fe0000000000000" "00000001e9" "00000009698000000000000007")
        for sql, phrase in [
            ("dnf_event('r', [1], 0.5)", "pass the parts of a list or a struct to dnf_key"),
            ("dnf_key(TIMETZ '01:02:03+04')", "cast it to text"),
            ("dnf_key(TIMESTAMP_NS '2020-01-02 00:00:00.000000001')", "fraction of a microsecond"),
            ("dnf_key('nan'::double)", "NaN"),
            ("dnf_event('r', 1, DATE '2020-01-02')", "not a number"),
            ("dnf_prob([1])", "not an event"),
            ("dnf_sketch_merge(DATE '2020-01-02')", "not a sketch"),
            ("dnf_reaches(1, 2, dnf_and())", "at least one event is needed, as argument 5"),
            (f"* FROM dnf_importance({latin})", "not UTF-8"),
        ]:
            self.assert_fails("SELECT " + sql, phrase)


class Loading(Case):
    def assert_serves(self, db):
        self.assertEqual(db.execute(RANKS).fetchall(), [("1", 1)])

    def test_the_manual_s_examples(self):
        queries, expected = sql_examples()
        with contextlib.chdir(self.folder), duckdb.connect(config=UNSIGNED) as db:
            (self.folder / "build").symlink_to(BUILD)
            (self.folder / "docs").symlink_to(ROOT / "docs")
            db.execute(tagged(ROOT / "docs/sql.md", "duckdb"))
            found = ""
            for statement in db.extract_statements(queries):
                rows = db.execute(statement).fetchall()
                if statement.type == duckdb.StatementType.SELECT:
                    found += "".join("|".join(map(str, row)) + "\n" for row in rows)
        self.assertEqual(found, expected)

    def test_loading_again_and_in_either_way_does_no_harm(self):
        for steps in "call call", "call LOAD", "LOAD call":
            with duckdb.connect(config=UNSIGNED) as db:
                for step in steps.split():
                    self.assertIs(load_duckdb(db) if step == "call" else db.execute(LOAD), db)
                self.assert_serves(db)
                self.assert_serves(load_duckdb(db.cursor()))

    def test_a_transaction_survives_and_its_rollback_is_made_good(self):
        with duckdb.connect() as db:
            db.execute("BEGIN; CREATE TABLE t AS SELECT 1")
            self.assert_serves(load_duckdb(load_duckdb(db)))
            self.assertEqual(db.execute("FROM t").fetchall(), [(1,)])
            db.rollback()
            self.assert_serves(load_duckdb(db))

    def test_a_database_s_file_is_left_as_it_is(self):
        path = self.folder / "file.db"
        duckdb.connect(path).close()
        before = path.read_bytes()
        for read_only in False, True:
            with duckdb.connect(path, read_only=read_only) as db:
                self.assert_serves(load_duckdb(db))
        self.assertEqual(path.read_bytes(), before)

    def test_a_connection_that_cannot_be_served_is_told_what_to_do(self):
        self.assertRaisesRegex(TypeError, "duckdb.connect", load_duckdb, "file.db")
        with duckdb.connect() as db:
            with mock.patch("duckdb.__version__", "1.5.6"):
                self.assertRaisesRegex(duckdb.NotSupportedError, "2.0 or later", load_duckdb, db)
            with mock.patch.object(_duckdb, "_handle_of", return_value=None), duckdb.connect(config=UNSIGNED) as other:
                self.assertRaisesRegex(duckdb.NotSupportedError, "allow_unsigned_extensions", load_duckdb, db)
                self.assert_serves(load_duckdb(other))
        self.assertRaisesRegex(duckdb.ConnectionException, "closed", load_duckdb, db)

    def test_an_object_of_another_layout_has_no_handle(self):
        with duckdb.connect() as db:
            for other in duckdb.sqltype("integer"), b"\xff" * 64, b"", 2**200, [db]:
                self.assertIsNone(_duckdb._handle_of(other))
