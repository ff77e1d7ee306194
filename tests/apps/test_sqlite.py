"""The SQLite extension, through Python's sqlite3 module and the shell."""
import sqlite3
import threading

from tests.apps.sql_cases import ENDLESS, TANGLE, HostError, SharedCases, pseudo_random_rows
from tests.apps.sql_nested_cases import NestedCases
from tests.apps.sql_network_cases import NetworkCases
from tests.apps.sql_sketch_cases import SKETCH, SketchCases
from tests.support.harness import BUILD, Case

EXTENSION = BUILD / "lib/dnfcount_sqlite"


class Sqlite(SharedCases, NestedCases, NetworkCases, SketchCases, Case):
    def setUp(self):
        super().setUp()
        self.db = sqlite3.connect(":memory:")
        self.addCleanup(self.db.close)
        self.db.enable_load_extension(True)
        self.db.load_extension(str(EXTENSION))

    def rows(self, sql):
        try:
            return [[str(value) for value in row] for row in self.db.execute(sql)]
        except sqlite3.Error as error:
            raise HostError(error) from error

    @staticmethod
    def blob(digits):
        return f"x'{digits}'"

    @staticmethod
    def digits(blob):
        return f"hex({blob})"

    def test_a_sketch_cannot_slide(self):
        sql = f"SELECT {SKETCH} OVER (ORDER BY i ROWS 1 PRECEDING) FROM {pseudo_random_rows(4)} AS s"
        self.assert_fails(sql, "cannot forget a row")

    def test_the_shell_loads_it(self):
        sql = "SELECT dnf_prob(dnf_event('r', 1, 0.25))"
        self.assertEqual(self.succeed("sqlite3", "-cmd", f".load {EXTENSION}", ":memory:", sql), "0.25\n")

    def test_text_is_a_probability_only_if_it_is_a_number(self):
        self.assertEqual(self.value("SELECT dnf_prob(dnf_event('r', 1, ' +2.5e-1 '))"), "0.25")
        for text in ("'0,25'", "''", "'25%'", "x'30'"):
            self.assert_fails(f"SELECT dnf_event('r', 1, {text})", "is not a number")

    def test_missing_arguments(self):
        self.assert_fails("SELECT dnf_prob()", "at least one event")
        self.assert_fails("SELECT dnf_report(0.1)", "at least one event")
        self.assert_fails("SELECT dnf_reaches(1, 2, dnf_and())", "at least one event is needed, as argument 5")
        self.assert_fails("SELECT dnf_connected(1, 2)", "at least one event is needed, as argument 3")
        self.assert_fails("SELECT * FROM dnf_importance WHERE p = 1 OR raw > 9", "give an event")
        self.assert_fails("SELECT * FROM dnf_importance(dnf_and(), 0.1)", "both epsilon and delta")

    def test_a_right_join_to_importance_is_right_or_names_the_form_that_is(self):
        """SQLite 3.40 hides the arguments from the table, and a table without rows would be a wrong answer."""
        ranks = "dnf_importance(dnf_or(dnf_event('r', 1, 0.5), dnf_event('r', 2, 0.5)))"
        try:
            found = self.rows(f"WITH t(k) AS (VALUES (1), (5)) SELECT k, key FROM t RIGHT JOIN {ranks} ON k = key")
        except HostError as error:
            self.assertIn("RIGHT JOIN (SELECT * FROM dnf_importance(", str(error))
        else:
            self.assertCountEqual(found, [["1", "1"], ["None", "2"]])

    def test_a_utf_16_database(self):
        event = self.value("SELECT dnf_event('ré', 'Zoë', '0.5')")
        self.setUp()
        self.db.execute("PRAGMA encoding = 'UTF-16le'")
        self.db.execute("CREATE TABLE t AS SELECT 'half' AS p")
        self.assertEqual(self.value("SELECT dnf_event('ré', 'Zoë', '0.5')"), event)
        self.assertEqual(self.value("SELECT key FROM dnf_importance(dnf_event('r', 'Zoë', 0.5))"), "Zoë")
        self.assertIn('"count":"0.5"', self.value("SELECT dnf_report(0.1, 0.1, dnf_event('r', 1, 0.5))"))
        self.assert_fails("SELECT dnf_event('r', 1, p) FROM t", "the probability 'half' is not a number")
        self.assert_fails("SELECT dnf_prob(p) FROM t", "not an event")
        self.assert_fails("SELECT dnf_prob(dnf_choice('r', 1, 1, 0.6), dnf_choice('r', 1, 2, 0.6))", "sum to 1.2")
        self.assert_fails(
            "SELECT dnf_prob(dnf_choice('r', 1, 1, 0.6), dnf_choice('r', 1, 2, 0.6)) OVER ()", "sum to 1.2"
        )
        self.assert_fails("SELECT * FROM dnf_importance(1)", "not an event")

    def test_a_failed_query_counts_nothing(self):
        """Either count would take hours."""
        endless, source = f"dnf_prob_within(1e-6, 0.01, {TANGLE})", f"FROM {pseudo_random_rows(900)} AS s"
        self.assert_fails(f"SELECT {endless}, dnf_prob(dnf_event('u', i, i / 899.0)) {source}", "from 0 to 1")
        self.assert_fails(f"SELECT dnf_prob(dnf_choice('c', 1, i, 0.5)), {endless} {source}", "sum to 450")

    def test_a_failure_leaves_another_open_query_alone(self):
        self.db.execute("CREATE TABLE t (g PRIMARY KEY) WITHOUT ROWID")
        self.db.execute("INSERT INTO t VALUES (1), (2), (3), (4)")
        for row in self.db.execute("SELECT dnf_prob(dnf_event('r', g, 0.5)) OVER (ORDER BY g ROWS 0 PRECEDING) FROM t"):
            self.assert_fails("SELECT dnf_event('r', 1, 2)", "from 0 to 1")
            self.assertEqual(row, (0.5,))

    def test_an_interrupt_stops_a_long_count(self):
        done = threading.Event()

        def interrupt():
            while not done.wait(0.3):
                self.db.interrupt()

        thread = threading.Thread(target=interrupt)
        thread.start()
        try:
            self.assert_fails(ENDLESS, "interrupted")
        finally:
            done.set()
            thread.join()
        self.assertEqual(self.value("SELECT dnf_prob(dnf_event('r', 1, 0.5))"), "0.5")
