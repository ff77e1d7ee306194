"""The SQLite extension, through Python's sqlite3 module and the shell."""
import sqlite3
import threading

from tests.apps.sql_cases import ENDLESS, HostError, SharedCases
from tests.support.harness import BUILD, Case

EXTENSION = BUILD / "lib/dnfcount_sqlite"


class Sqlite(SharedCases, Case):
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

    def test_the_shell_loads_it(self):
        sql = "SELECT dnf_prob(dnf_event('r', 1, 0.25))"
        self.assertEqual(self.succeed("sqlite3", "-cmd", f".load {EXTENSION}", ":memory:", sql), "0.25\n")

    def test_text_is_a_probability_only_if_it_is_a_number(self):
        self.assertEqual(self.value("SELECT dnf_prob(dnf_event('r', 1, '0.25'))"), "0.25")
        for text in ("'0,25'", "''", "'25%'", "x'30'"):
            self.assert_fails(f"SELECT dnf_event('r', 1, {text})", "is not a number")

    def test_missing_arguments(self):
        self.assert_fails("SELECT dnf_prob()", "at least one event")
        self.assert_fails("SELECT dnf_report(0.1)", "at least one event")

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
