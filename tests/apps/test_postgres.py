"""The PostgreSQL extension, on the server that apps/postgres/with-server.sh has started."""
import csv
import io
import json

from tests.apps.sql_cases import ENDLESS, TANGLE, HostError, SharedCases, pseudo_random_rows
from tests.apps.sql_nested_cases import NestedCases
from tests.apps.sql_network_cases import NetworkCases, tangled_links
from tests.apps.sql_sketch_cases import SKETCH, SketchCases
from tests.support.harness import ROOT, Case, run

PARALLEL = """SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
              SET max_parallel_workers_per_gather = 2; SET parallel_leader_participation = off;"""
RESIDENT = r"SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)');"
PEAK = RESIDENT.replace("RssAnon", "VmHWM")


class Postgres(SharedCases, NestedCases, NetworkCases, SketchCases, Case):
    def rows(self, sql, stop_on_error=True, database="postgres"):
        # As bytes, so that no line end is translated.
        script = self.folder / "script.sql"
        script.write_bytes(sql.encode())
        done = run("psql", "-Xqt", "--csv", "-v", f"ON_ERROR_STOP={int(stop_on_error)}", "-f", script, database)
        if done.returncode:
            raise HostError(done.stderr)
        return list(csv.reader(io.StringIO(done.stdout)))

    @staticmethod
    def blob(digits):
        return f"'\\x{digits}'::bytea"

    @staticmethod
    def digits(blob):
        return f"encode({blob}, 'hex')"

    def test_key_types(self):
        uuid = "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'"
        keys = [
            "7::smallint",
            "7",
            "7::bigint",
            "7.00",
            "7::real",
            "7::cardinal_number",
            "'k'",
            "'k'::varchar",
            "'k'::char(4)",
            f"{uuid}::uuid",
            f"upper({uuid})::uuid",
            f"{uuid}::text",
        ]
        events = ", ".join(f"dnf_event('r', {key}, 0.5)" for key in keys)
        self.assertEqual(
            self.value(f"SET search_path = public, information_schema; SELECT dnf_prob({events})"), "0.0625"
        )
        self.assertIn(f'"uuid":"{uuid[1:-1]}"', self.value(f"SELECT dnf_lineage(dnf_event('r', {uuid}::uuid, 0.5))"))
        self.assert_fails("SELECT dnf_event('r', point(1, 2), 0.5)", "type point")
        self.assert_fails("SELECT dnf_event('r', 'NaN'::numeric, 0.5)", "is NaN")
        self.assert_fails("SELECT dnf_event('r', 1, 'NaN')", "is NaN")

    def test_parallel_aggregation_gives_the_same_results(self):
        self.addCleanup(self.rows, "DROP TABLE big")
        self.rows(f"CREATE TABLE big AS SELECT *, i % 3 AS g FROM {pseudo_random_rows(40000)} AS s; ANALYZE big")
        query = (
            f"SELECT g, dnf_prob({TANGLE}), dnf_prob_within(0.1, 0.1, {TANGLE}), md5(dnf_lineage({TANGLE})), "
            "md5(dnf_at_least(2, dnf_or(dnf_event('r', x, 0.03), dnf_event('d', date '2020-01-01' + y, 0.5)))), "
            f"md5(dnf_all(dnf_choice('c', x, y, 0.001))), md5({SKETCH}) FROM big GROUP BY 1 ORDER BY 1"
        )
        plan = str(self.rows(f"{PARALLEL} EXPLAIN ANALYZE {query}"))
        self.assertIn("Partial", plan)
        self.assertIn("Workers Launched: 2", plan)
        self.assertEqual(self.rows(PARALLEL + query), self.rows("SET max_parallel_workers_per_gather = 0;" + query))
        self.assertEqual(self.value(f"{PARALLEL} SELECT dnf_prob({TANGLE}) FROM big WHERE x < 0"), "0")
        own = "dnf_event('s', i, 0.5), dnf_event('k', repeat('k', x) || i, 1)"
        query = f"SELECT md5(dnf_lineage({TANGLE}, {own})) FROM big"
        self.assertEqual(self.rows(PARALLEL + query), self.rows("SET max_parallel_workers_per_gather = 0;" + query))

    def test_parallel_aggregation_gives_the_same_networks(self):
        self.addCleanup(self.rows, "DROP TABLE link")
        self.rows(f"CREATE TABLE link AS SELECT *, i % 2 AS g FROM {tangled_links(9000)} AS s; ANALYZE link")
        row = "a % 99, b % 99, e, dnf_event('n', a, 0.5)"
        events = f"dnf_reaches(1, 2, {row}), dnf_connected({row})"
        query = f"SELECT g, {events}, dnf_any(e) FROM link GROUP BY 1 ORDER BY 1"
        self.assertIn("Partial", str(self.rows(f"{PARALLEL} EXPLAIN {query}")))
        alone, together = (
            self.succeed("psql", "-XAtq", input=setting + query).split("|")
            for setting in ("SET max_parallel_workers_per_gather = 0;", PARALLEL)
        )
        self.assertTrue(alone == together)
        self.assertEqual([event[:8] for event in alone[1:3]], ["\\xdf0302"] * 2)
        self.assert_fails(f"{PARALLEL} SELECT dnf_reaches(i / 4500, 2, a, b, e) FROM link", "must be the same")

    def test_nodes_of_other_types(self):
        uuid, coin = "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'", "dnf_event('r', 1, 0.5)"
        link = f"{uuid}::uuid, date '2024-02-29', VARIADIC ARRAY[{coin}, dnf_event('r', 2, 0.5)]"
        self.assertEqual(
            self.value(f"SELECT dnf_prob_of(dnf_reaches({uuid}::uuid, timestamp '2024-02-29', {link}))"), "0.25"
        )
        self.assert_fails(f"SELECT dnf_reaches({uuid}, date '2024-02-29', {link})", "cast one of them")
        self.assert_fails(f"SELECT dnf_connected(point(1, 2), 1, {coin})", "type point")

    def test_a_whole_number_gives_the_same_bytes_in_any_type(self):
        keys = "(VALUES (0), (-1), (2147483647), (-2147483648)) AS keys(k)"
        ways = [f"dnf_event('relation', k::{kind}, '-0')" for kind in ("integer", "bigint", "numeric", "float8")]
        self.assertEqual([len(set(row)) for row in self.rows(f"SELECT {', '.join(ways)} FROM {keys}")], [1] * 4)

    def test_equal_values_are_one_key_and_others_are_not(self):
        classes = {
            "2024-02-29": ["date '2024-02-29'", "timestamp '2024-02-29 00:00'"],
            "1969-12-31 23:59:59.5": ["timestamp '1969-12-31 23:59:59.5'"],
            "2024-02-29 00:00:00+00": ["timestamptz '2024-02-29 01:00+01'", "timestamptz '2024-02-29 09:00'"],
            "infinity": ["date 'infinity'", "timestamp 'infinity'"],
            "10:30:00": ["time '10:30'"],
            "30 days 00:00:00": ["interval '1 month'", "interval '720 hours'"],
            "0.1": ["0.1", "0.1000", "0.1::float8"],
            "1e+30": ["1e30", "1e30::float8"],
            "10000000000000000001e-20": ["0.10000000000000000001", "0.100000000000000000010"],
            "9223372036854775809e0": ["9223372036854775809"],
            "low": ["'low'::grade", "'low'", "'low'::name"],
            "10.0.0.1": ["inet '10.0.0.1/32'"],
        }
        setup = "SET timezone = 'Asia/Tokyo'; SET datestyle = german; BEGIN; CREATE TYPE grade AS ENUM ('low');"
        events = ", ".join(f"dnf_event('r', {key}, 0.5)" for keys in classes.values() for key in keys)
        self.assertCountEqual(
            self.rows(f"{setup} SELECT key FROM dnf_importance(dnf_or({events}))"), [[key] for key in classes]
        )

    def database(self, name, options=""):
        self.addCleanup(self.rows, f"DROP DATABASE {name}")
        self.rows(f"CREATE DATABASE {name} TEMPLATE template0 {options}")
        return lambda sql: self.rows("SET client_encoding = utf8;" + sql, database=name)

    def test_text_keys_do_not_depend_on_the_encoding(self):
        latin = self.database("latin", "ENCODING 'LATIN1'")
        event = "dnf_event('ré', 'Zoë', 0.5)"
        self.assertEqual(latin(f"CREATE EXTENSION dnfcount; SELECT {event}"), self.rows(f"SELECT {event}"))
        # As release 1.0 stored it there.
        stored = self.blob("df0101" "00" "3fe0000000000000" "0000000272e9" "00000004745a6feb")
        self.assertEqual(
            latin(f"SELECT relation, key FROM dnf_importance(dnf_and({event}, {stored}))"), [["ré", "Zoë"]]
        )

    def test_a_database_of_release_1_0_is_restored_upgraded_and_dumped(self):
        answers = [["Ann", "0.328125", "0.25", "0"], ["Zoë", "0.2734375", "0.375", "0"]]
        query = "SELECT * FROM public.answers ORDER BY 1;"
        dump = (ROOT / "tests/apps/data/release-1.0.sql").read_text()
        self.assertEqual(self.database("restored")(dump + query), answers)
        old = self.database("old")
        self.assertEqual(old(f"CREATE EXTENSION dnfcount VERSION '1.0'; {dump} {query}"), answers)
        with self.assertRaisesRegex(HostError, "dnf_any.* does not exist"):
            old("SELECT dnf_any(unseen) FROM kept")
        self.assertEqual(old(f"ALTER EXTENSION dnfcount UPDATE; {query}"), answers)
        self.assertEqual(old("SELECT dnf_prob_of(dnf_not(dnf_any(unseen))) FROM kept"), [["0.46875"]])
        self.assertEqual(old("SELECT dnf_prob_of(dnf_connected(drone, 'base', unseen)) FROM kept"), [["0.09375"]])
        self.assertEqual(self.database("again")(self.succeed("pg_dump", "old") + query)[-2:], answers)

    def test_a_database_of_release_1_1_works_before_and_after_its_upgrade(self):
        old = self.database("recent")
        dump = (ROOT / "tests/apps/data/release-1.1.sql").read_text()
        query, answers = "SELECT * FROM public.answers;", [["0.84375"]]
        self.assertEqual(old(f"CREATE EXTENSION dnfcount VERSION '1.1'; {dump} {query}"), answers)
        view = "CREATE VIEW joined AS SELECT dnf_prob_of(dnf_reaches('a', 'c', a, b, e)) FROM link;"
        with self.assertRaisesRegex(HostError, "dnf_reaches.* does not exist"):
            old(view)
        self.assertEqual(old(f"ALTER EXTENSION dnfcount UPDATE; {view} {query}"), answers)
        restored = self.database("later")(self.succeed("pg_dump", "recent") + "SELECT * FROM public.joined")
        self.assertEqual(restored[-1], ["0.28125"])

    def test_arrays_literals_and_parameters(self):
        pair = "ARRAY[dnf_event('r', 1, 0.5), dnf_event('r', 2, 0.5)]"
        literal = "'" + self.value("SELECT dnf_event('r', 1, 0.5)") + "'"
        for sql, answer in [
            (f"SELECT dnf_prob(VARIADIC {pair})", "0.25"),
            (f"SELECT dnf_prob_within(0.1, 0.1, VARIADIC {pair})", "0.25"),
            (f"SELECT dnf_prob_of(dnf_or(VARIADIC {pair}))", "0.75"),
            (f"SELECT dnf_prob({literal}, dnf_not({literal}))", "0"),
            (f"SELECT dnf_prob_of(dnf_all({literal}))", "0.5"),
            ("SELECT dnf_key(VARIADIC ARRAY[1, 2]) = dnf_key(1, 2)", "t"),
            ("PREPARE q AS SELECT dnf_event('r', $1, $2) = dnf_event('r', 'k', 0.5); EXECUTE q('k', 0.5)", "t"),
            (
                "PREPARE q AS SELECT dnf_prob(dnf_choice('r', $1, 1, 0.5), dnf_choice('r', $1, $2, 0.5)); "
                "EXECUTE q('k', 'v')",
                "0",
            ),
            (f"PREPARE q AS SELECT dnf_prob_of(dnf_not($1)); EXECUTE q({literal})", "0.5"),
        ]:
            self.assertEqual(self.value(sql), answer, sql)

    def test_a_hash_aggregate_spills(self):
        query = "SELECT dnf_prob(dnf_event('r', i, 1e-6)) FROM generate_series(1, 600000) i GROUP BY i % 300"
        rows = self.rows(f"SET enable_sort = off; {PEAK} EXPLAIN (ANALYZE, FORMAT JSON) {query}; {PEAK}")
        plan = json.loads(rows[1][0])[0]["Plan"]
        self.assertGreater(plan["HashAgg Batches"], 1)
        self.assertLess(int(rows[2][0]) - int(rows[0][0]), 30000)  # all groups at once take over 60 MB

    def test_a_timeout_stops_a_long_count(self):
        self.assert_fails(f"SET statement_timeout = 300; {ENDLESS}", "statement timeout")

    def test_failed_and_cancelled_queries_leak_nothing(self):
        # Each lineage takes over a megabyte, so a leak would add at least 40.
        row = "dnf_event('r', i % 300, 0.01), dnf_event('t', i % 307, 0.01), dnf_event('s', i, {}))"
        failing = f"SELECT dnf_prob({row.format('i / 29999.0')} FROM generate_series(1, 30000) i;"
        cancelled = (
            f"SET statement_timeout = 60; SELECT dnf_prob_within(1e-5, 0.1, {row.format(0.5)} "
            "FROM generate_series(1, 30000) i; RESET statement_timeout;"
        )
        rows = self.rows(
            f"{(failing + cancelled) * 3} {RESIDENT} {(failing + cancelled) * 40} {RESIDENT}", stop_on_error=False
        )
        before, after = (int(row[0]) for row in rows)
        self.assertLess(after - before, 20000)
