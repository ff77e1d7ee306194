"""What dnfcount.sql takes, gives and refuses."""
import doctest
import unittest

import dnfcount.sql
from dnfcount import InputError, InputWarning, LimitError
from dnfcount.sql import Table, UnsupportedQuery, importance, query, rewrite
from tests.queries.worlds import HOSTS, connect, fill

TABLES = {"s": [(1, 1, 5, 0.5), (2, 1, 6, 0.5), (3, 2, 5, 0.1), (4, None, 7, 0.9), (5, 3, 5, 0)], "t": [(1, 1, 1, 1)]}
UNCERTAIN = {"s": Table(p="p", key="id")}


def rounded(rows):
    return [(*row[:-1], round(row[-1], 9)) for row in rows]


def load_tests(loader, tests, pattern):
    tests.addTests(doctest.DocTestSuite(dnfcount.sql))
    for host in HOSTS:
        tests.addTests(loader.loadTestsFromTestCase(type(host, (OnHost, unittest.TestCase), {"host": host})))
    return tests


class OnHost:
    def setUp(self):
        self.db = fill(connect(self.host), TABLES)
        self.addCleanup(self.db.close)

    def ask(self, text, parameters=None, uncertain=UNCERTAIN):
        return rounded(query(self.db, text, uncertain, parameters))

    def test_order_and_limit_apply_to_the_answers(self):
        self.assertEqual(self.ask("SELECT x FROM s ORDER BY probability DESC LIMIT 2"), [(None, 0.9), (1, 0.75)])
        self.assertEqual(self.ask("SELECT x AS z FROM s ORDER BY -s.x NULLS LAST LIMIT 1 OFFSET 1"), [(1, 0.75)])
        self.assertEqual(self.ask("SELECT y FROM s UNION SELECT y FROM t ORDER BY 2 * probability LIMIT 1"), [(6, 0.5)])
        self.assertEqual(self.ask("SELECT count(*) FROM s WHERE x = 1 ORDER BY count(*) DESC LIMIT 1"), [(2, 0.25)])
        rows = query(self.db, "SELECT y AS probability FROM s ORDER BY answer_probability, 1", UNCERTAIN)
        self.assertEqual((rows.columns, rows[0]), (["probability", "answer_probability"], (6, 0.5)))

    def test_parameters_are_those_of_the_driver(self):
        one, named = {"sqlite": ("?", ":n"), "duckdb": ("?", "$n"), "postgres": ("%s", "%(n)s")}[self.host]
        text = f"SELECT x FROM s WHERE y > {one} GROUP BY x HAVING count(*) >= {one} AND '?' <> {one}"
        self.assertEqual(self.ask(text, [0, 2, "'"]), [(1, 0.25)])
        self.assertEqual(self.ask(f"SELECT y FROM s WHERE x = {named} AND id = {named}", {"n": 1}), [(5, 0.5)])
        self.assertRaisesRegex(InputError, "3 parameters", self.ask, text, [0, 2, "", 4])
        self.assertRaisesRegex(InputError, "3 has no value", self.ask, text, [0, 2])

    def test_names_and_text_stay_as_they_are(self):
        table, key = 'It\'s a "table"; -- 100% \\', "dnf_c1) {}"
        quoted = '"' + table.replace('"', '""') + '"'
        self.db.execute(f'CREATE TABLE {quoted} ("{key}" text, "select" text, "P" real)')
        self.db.execute(f"INSERT INTO {quoted} VALUES ('a', ''');--', 0.5), ('b', ''');--', 0.5)")
        uncertain = {table: Table("p", key)}
        text = f'SELECT "select" AS "a""b" FROM {quoted} GROUP BY 1 HAVING max("{key}") > \'{{}}\' OR count(*) = 2;'
        rows = query(self.db, text, uncertain)
        self.assertEqual((rows.columns[0], rows[0][0]), ('a"b', "');--"))
        self.assertEqual(importance(self.db, text, uncertain, rows[0])[0][0], table)

    def test_the_rewritten_query_runs_alone(self):
        text = "SELECT x, count(*) AS n FROM s LEFT JOIN t USING (x) WHERE x = 1 GROUP BY x"
        self.assertWarnsRegex(InputWarning, "none of the uncertain", self.ask, "SELECT x FROM t")
        self.db.execute(f"CREATE VIEW answers AS {rewrite(text, UNCERTAIN, dialect=self.host)}")
        rows = self.db.execute("SELECT n, probability FROM answers ORDER BY n").fetchall()
        self.assertEqual(rows, [(1, 0.5), (2, 0.25)])
        self.assertRaisesRegex(UnsupportedQuery, "connection", rewrite, "SELECT * FROM s", UNCERTAIN, self.host)
        text = rewrite("SELECT * FROM s WHERE id = 1", UNCERTAIN, connection=self.db)
        self.assertEqual(self.db.execute(text).fetchall(), [(1, 1, 5, 0.5, 0.5)])
        self.assertWarnsRegex(InputWarning, "view", rewrite, "SELECT n FROM answers", UNCERTAIN, self.host)

    def test_importance_ranks_the_rows_of_one_answer(self):
        rows = importance(self.db, "SELECT y FROM s", UNCERTAIN, (5,))
        birnbaum = {str(row[1]): round(row[rows.columns.index("birnbaum")], 9) for row in rows}
        self.assertEqual((str(rows[0][1]), birnbaum["1"], birnbaum["3"]), ("1", 0.9, 0.5))
        self.assertEqual(str(importance(self.db, "SELECT x FROM s", UNCERTAIN, (None, 0.9))[0][1]), "4")
        self.assertRaisesRegex(InputError, "not a possible", importance, self.db, "SELECT y FROM s", UNCERTAIN, (8,))

    def test_names_that_the_catalog_has_to_settle(self):
        self.assertEqual(self.ask("SELECT x FROM s LIMIT 1"), [(None, 0.9)])
        self.assertRaisesRegex(UnsupportedQuery, "ORDER BY y", self.ask, "SELECT -y AS y FROM s ORDER BY y + 0")
        text = "SELECT x > 1 AS y, count(*) FROM s GROUP BY y, x"
        self.assertRaisesRegex(UnsupportedQuery, "column or a result", rewrite, text, UNCERTAIN, self.host)
        self.db.execute("CREATE TABLE k (id integer PRIMARY KEY, size real, p real)")
        self.db.execute("INSERT INTO k VALUES (1, 0.1, 0.5)")
        uncertain = {"k": Table()}
        (answer,) = query(self.db, "SELECT size FROM k", uncertain)
        self.assertEqual(len(importance(self.db, "SELECT size FROM k", uncertain, answer)), 1)
        if self.host != "duckdb":
            self.assertEqual(self.ask("SELECT p, count(*) FROM k GROUP BY id", None, uncertain), [(0.5, 1, 0.5)])
        if self.host != "sqlite":
            self.assertRaisesRegex(UnsupportedQuery, "whole row", self.ask, "SELECT q FROM (SELECT x FROM s) AS q")
        if self.host == "sqlite":
            for condition in ("true = x NOT IN (1, 2)", "x IN ((SELECT y FROM s))"):
                self.assertRaisesRegex(UnsupportedQuery, "parentheses", self.ask, f"SELECT x FROM s WHERE {condition}")
        if self.host == "postgres":
            self.db.execute("CREATE TABLE child () INHERITS (s)")
            self.assertRaisesRegex(UnsupportedQuery, "shares its rows", self.ask, "SELECT x FROM child")

    def test_keys(self):
        text = "SELECT 1 FROM s WHERE x = 1"
        self.assertEqual(self.ask(text, uncertain={"s": Table(0.1, ["x", "y"])}), [(1, 0.19)])
        self.assertEqual(self.ask(text, uncertain={"S": Table("p", "x")}), [(1, 0.5)])
        self.assertEqual(self.ask(text, uncertain={"s": Table("p", "x", ["id", "y"])}), [(1, 1)])
        for uncertain, cause in [
            ({"s": Table("p", ["id", "x"])}, "NULL in its key"),
            ({"s": Table("q", "id")}, "no column 'q'"),
            ({"ss": Table("p", "id")}, "no table 'ss'"),
            ({"s": Table(), "S": Table()}, "same table"),
        ]:
            self.assertRaisesRegex(InputError, cause, self.ask, "SELECT y FROM s", None, uncertain)

    def test_refusals_name_the_construct(self):
        self.db.execute("CREATE VIEW sums AS SELECT sum(x) AS total FROM s")
        for text, name in [
            ("SELECT sum(x) FROM s", "sum"),
            ("SELECT total FROM sums", "sum"),
            ("SELECT x FROM s GROUP BY x HAVING avg(y) > 1", "avg"),
            ("SELECT x FROM t WHERE x < (SELECT avg(x) FROM s)", "avg"),
            ("SELECT sum(x) FROM t WHERE x IN (SELECT x FROM s)", "sum"),
            ("SELECT total(x) FROM s" if self.host == "sqlite" else "SELECT bit_or(x) FROM s", "total|bit_or"),
            ("SELECT count(*) OVER () FROM s", "window"),
            ("SELECT x FROM (SELECT x FROM s ORDER BY x LIMIT 1) AS q", "LIMIT"),
            ("SELECT x, y FROM s GROUP BY x", "column y"),
            ("SELECT (SELECT max(s.x) FROM t) FROM s", "max"),
            ("SELECT x FROM s GROUP BY ROLLUP (x)", "ROLLUP"),
            ("SELECT x FROM s ORDER BY y", "ORDER BY y"),
            ("SELECT DISTINCT ON (x) y FROM s", "DISTINCT ON"),
            ("WITH RECURSIVE w(n) AS (SELECT 1 UNION SELECT a.n FROM w a, w b, s) SELECT n FROM w", "recursive step"),
            ("DELETE FROM s", "SELECT is needed"),
            ("WITH gone AS (DELETE FROM s RETURNING x) SELECT x FROM gone", "DELETE"),
        ]:
            with self.subTest(text=text):
                self.assertRaisesRegex(UnsupportedQuery, f"(?i){name}", self.ask, text)
        for text, cause in [
            ("SELECT x FROM s; DROP TABLE s", "2 statements"),
            ("SELECT x FROM s WHERE (", "cannot be read"),
            ("SELECT 'x FROM s", "quote"),
            ("SELECT x FROM t WHERE y < (SELECT y FROM s)", "several rows"),
        ]:
            with self.subTest(text=text):
                self.assertRaisesRegex(InputError, cause, self.ask, text)
        joins = " ".join(f"LEFT JOIN s AS s{i} ON s{i}.x = t.x" for i in range(40))
        self.assertRaisesRegex(LimitError, "256", self.ask, f"SELECT t.x FROM t {joins}")

    def test_a_path_across_a_grid(self):
        """The recursion has to agree with the network's own engine, on far too many worlds to list."""
        links = [(a, a + step) for a in range(25) for step in (1, 5) if a + step < 25 and (step == 5 or a % 5 < 4)]
        fill(self.db, {"s": [(i, *ends, 0.7) for i, link in enumerate(links) for ends in (link, link[::-1])]})
        text = "WITH RECURSIVE w(n) AS (SELECT 0 UNION SELECT y FROM w JOIN s ON x = n) SELECT n FROM w WHERE n = 24"
        truth = dnfcount.probability(dnfcount.Connected(links, [0, 24]), 0.7, method="exact")
        (row,) = query(self.db, text, UNCERTAIN, epsilon=0.01, delta=1e-6)
        self.assertAlmostEqual(row[1] / float(truth), 1, delta=0.01)
