"""The PostgreSQL extension, on the server that apps/postgres/with-server.sh has started."""
import csv
import io

from tests.apps.sql_cases import ENDLESS, TANGLE, HostError, SharedCases, pseudo_random_rows
from tests.support.harness import Case, run

PARALLEL = """SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
              SET max_parallel_workers_per_gather = 2; SET parallel_leader_participation = off;"""
RESIDENT = r"SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)');"


class Postgres(SharedCases, Case):
    def rows(self, sql, stop_on_error=True):
        # As bytes, so that no line end is translated.
        script = self.folder / "script.sql"
        script.write_bytes(sql.encode())
        done = run("psql", "-Xqt", "--csv", "-v", f"ON_ERROR_STOP={int(stop_on_error)}", "-f", script)
        if done.returncode:
            raise HostError(done.stderr)
        return list(csv.reader(io.StringIO(done.stdout)))

    @staticmethod
    def blob(digits):
        return f"'\\x{digits}'::bytea"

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
        self.assert_fails("SELECT dnf_event('r', current_date, 0.5)", "type date")
        self.assert_fails("SELECT dnf_event('r', 1.5, 0.5)", "must be an integer")
        self.assert_fails("SELECT dnf_event('r', 1, 'NaN')", "is NaN")

    def test_parallel_aggregation_gives_the_same_results(self):
        self.addCleanup(self.rows, "DROP TABLE big")
        self.rows(f"CREATE TABLE big AS SELECT *, i % 3 AS g FROM {pseudo_random_rows(40000)} AS s; ANALYZE big")
        query = (
            f"SELECT g, dnf_prob({TANGLE}), dnf_prob_within(0.1, 0.1, {TANGLE}), md5(dnf_lineage({TANGLE})), "
            "md5(dnf_all(dnf_choice('c', x, y, 0.001))) FROM big GROUP BY 1 ORDER BY 1"
        )
        plan = str(self.rows(f"{PARALLEL} EXPLAIN ANALYZE {query}"))
        self.assertIn("Partial", plan)
        self.assertIn("Workers Launched: 2", plan)
        self.assertEqual(self.rows(PARALLEL + query), self.rows("SET max_parallel_workers_per_gather = 0;" + query))
        self.assertEqual(self.value(f"{PARALLEL} SELECT dnf_prob({TANGLE}) FROM big WHERE x < 0"), "0")

    def test_as_a_window_function(self):
        rows = self.rows(
            "SELECT dnf_prob(dnf_event('r', i, 0.5)) OVER (ORDER BY i ROWS 1 PRECEDING) FROM generate_series(1, 3) i"
        )
        self.assertEqual(rows, [["0.5"], ["0.75"], ["0.75"]])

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
