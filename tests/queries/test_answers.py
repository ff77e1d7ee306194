"""Answers and their probabilities, beside those from running the same query in every possible world."""
import random
import sqlite3
import unittest
import warnings
from contextlib import closing

from dnfcount import InputWarning
from dnfcount.sql import query
from tests.queries.generator import Generator
from tests.queries.worlds import HOSTS, UNCERTAIN, agrees, connect, expected, fill, random_tables

VIEWS = [
    "CREATE VIEW pairs(a, b) AS SELECT DISTINCT r.x, s.y FROM r JOIN s ON s.x = r.y OR s.x IS NULL",
    "CREATE VIEW sizes AS SELECT a, count(*) AS n FROM pairs GROUP BY a",
    "CREATE VIEW crowded(a, b) AS SELECT x + 1 AS j, count(*) AS n FROM s GROUP BY j",
    "CREATE VIEW reached AS WITH RECURSIVE w(n) AS (SELECT 1 UNION SELECT y FROM s JOIN w ON x = n) SELECT * FROM w",
    "CREATE VIEW totals AS SELECT x, sum(y) AS y FROM t GROUP BY x",
]
EVERYWHERE = [
    "SELECT * FROM crowded, reached WHERE a = n",
    "SELECT x, s.x, count(*) FROM t LEFT JOIN s USING (x) GROUP BY s.x, t.x",
    "SELECT * FROM sizes JOIN totals ON totals.x = sizes.a",
    "WITH r AS (SELECT x, y FROM t) SELECT b, r.x FROM pairs, r WHERE a = r.y",
    "SELECT * FROM r FULL JOIN s USING (x, y)",
    "SELECT s.*, t.x FROM t RIGHT JOIN s USING (y)",
    "SELECT * FROM (SELECT x, y FROM r) AS a NATURAL LEFT JOIN (SELECT y, id FROM s) AS b",
    "WITH v AS (SELECT x FROM s) SELECT * FROM v AS a NATURAL JOIN v AS b",
    "SELECT x FROM r LEFT JOIN s USING (x) FULL JOIN c USING (x)",
    "SELECT t.x, c.y FROM t LEFT JOIN (s JOIN c ON c.x = s.y) ON s.x = t.x",
    "SELECT r.x, s.y, c.x FROM r, s RIGHT JOIN c ON c.x = s.x",
    "SELECT r.x, s.y FROM r CROSS JOIN s",
    "SELECT t.id, s.id FROM t LEFT JOIN s ON s.x = t.x AND s.y IN (SELECT y FROM r)",
    "SELECT * FROM (SELECT a.x, b.x, a.y + 1 FROM r AS a, s AS b) AS q",
    "SELECT x FROM r UNION SELECT y FROM s INTERSECT SELECT x FROM c",
    "SELECT x FROM r UNION SELECT NULL UNION VALUES (7)",
    "SELECT x, x IN (SELECT y FROM s), EXISTS (SELECT * FROM c WHERE c.x = t.x LIMIT 1) FROM t",
    "SELECT id FROM t WHERE (x, y) NOT IN (SELECT x, y FROM s)",
    "SELECT id FROM t WHERE x = (SELECT x FROM c WHERE c.id = t.id) OR (SELECT y FROM c WHERE id = 0) IS NULL",
    "WITH m AS (SELECT max(y) AS top FROM s) SELECT id FROM r WHERE y = (SELECT top FROM m)",
    "SELECT x + 1 AS z, count(*), min(y), max(y), count(DISTINCT y) FROM s GROUP BY z",
    "SELECT S.X, COUNT(*) * 2 FROM s GROUP BY 1 HAVING MAX(y) IS NULL OR count(y) BETWEEN 1 AND 2",
    "SELECT x FROM s GROUP BY x HAVING EXISTS (SELECT 1 FROM r WHERE r.x = s.x) AND 1 < count(*)",
    "SELECT count(*) FROM s HAVING count(*) <> 1",
    "SELECT x, sum(y) FROM t GROUP BY x HAVING sum(y) IN (SELECT y FROM s)",
    "SELECT id FROM s WHERE x > (SELECT avg(x) FROM t) OR y IN (SELECT row_number() OVER () FROM t LIMIT 1)",
    "WITH unused AS (SELECT sum(x) FROM s) SELECT sum(x) FROM t",
    "SELECT count(*) FROM (SELECT x FROM s UNION SELECT y FROM r) AS q",
    "WITH RECURSIVE w(a, b) AS (SELECT x, y FROM s UNION SELECT a, y FROM w JOIN s ON x = b) SELECT count(*) FROM w",
    "WITH RECURSIVE w(n) AS (VALUES (1) UNION SELECT y FROM w, s WHERE x = n) SELECT x FROM t EXCEPT SELECT n FROM w",
    "WITH RECURSIVE w(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM w WHERE n < 2) SELECT n FROM w JOIN s ON x = n",
]
BEYOND_SQLITE = [
    "SELECT id FROM t WHERE EXISTS (SELECT unnest(CASE WHEN y > 1 THEN ARRAY[1] END) FROM s)",
    "SELECT id FROM t WHERE x > ALL (SELECT y FROM s) OR NOT y <= ANY (SELECT x FROM r)",
    "SELECT id FROM t WHERE NOT x = ALL (SELECT y FROM s) AND y <> ALL (SELECT x FROM r)",
    "SELECT x FROM s EXCEPT ALL SELECT y FROM r",
    "SELECT count(*) FROM (SELECT 1 FROM s EXCEPT ALL SELECT 1 FROM c) AS q",
    "SELECT count(*) FROM (SELECT 1 FROM s INTERSECT ALL SELECT 1 FROM r) AS q",
    "(SELECT x FROM r) UNION (SELECT y FROM s EXCEPT SELECT x FROM c)",
    "SELECT id, (SELECT count(*) FROM s WHERE s.x = r.x) FROM r",
    "SELECT t.id, q.y FROM t LEFT JOIN LATERAL (SELECT y FROM s WHERE s.x = t.x) AS q ON true",
    "SELECT b FROM r AS q(a, b), (SELECT x FROM s) AS u(z) WHERE z = b",
]
OWN = {
    "sqlite": [
        "SELECT CAST(x AS numeric) / 2, CAST('7x' AS date), 0x10, max(x, y), iif(x, 'a', 'b'), trim('ab', 'a') FROM s",
        "SELECT x + 1 AS z, count(*) AS n FROM s WHERE z > 1 GROUP BY z HAVING n > 1",
        "WITH v AS (SELECT y FROM s) SELECT x FROM t WHERE x NOT IN v",
        "SELECT x FROM s GROUP BY x HAVING min(y) < '0'",
        "SELECT count(*) FROM s HAVING min(substr('aB', x, 1) COLLATE NOCASE) < 'C'",
        "SELECT count(*) FROM (SELECT substr('aB', x, 1) COLLATE NOCASE AS z FROM s) HAVING min(z) < 'C'",
        "SELECT value FROM r, json_each(json_array(r.x, r.y))",
    ],
    "duckdb": BEYOND_SQLITE
    + [
        "FROM r SEMI JOIN s USING (x) ANTI JOIN c ON c.x = r.y",
        "SELECT x + 1 AS a, a * 2, count(*) FROM s GROUP BY ALL",
        "SELECT * EXCLUDE (p, id), x / 2, x // 2 FROM s",
        "SELECT x, max(y) AS y FROM s GROUP BY x HAVING y > 1",
        "SELECT unnest([x, y]) FROM s",
    ],
    "postgres": BEYOND_SQLITE + ["SELECT x::text || '%', x / 2, generate_series(0, y) FROM s"],
}


class Answers(unittest.TestCase):
    def check(self, connection, answers):
        self.enterContext(warnings.catch_warnings(action="ignore", category=InputWarning))  # some use only t
        for text, own in answers.items():
            with self.subTest(text=text):
                rows = query(connection, text, UNCERTAIN, epsilon=1e-4, delta=1e-6)
                self.assertTrue(agrees(rows, own), f"{rows} is not {own}")

    def test_random_queries_with_nulls(self):
        for seed in range(3):
            rng = random.Random(seed)
            tables, generator = random_tables(rng), Generator(rng)
            queries = [text for text in (generator.statement() for _ in range(40)) if len(text) < 600]
            answers = expected(sqlite3.connect(":memory:"), tables, queries)
            self.assertGreater(sum(0.01 < p < 0.99 for own in answers.values() for p in own.values()), 30)
            for host in HOSTS:
                with self.subTest(host=host, seed=seed):
                    self.check(fill(self.enterContext(closing(connect(host))), tables), answers)

    def test_each_form_of_each_host(self):
        tables = {
            "r": [(0, 1, 1, 0.5), (1, None, 2, 0.9)],
            "s": [(0, 1, 2, 0.2), (1, 1, None, 0.5), (2, 2, 1, 0.9)],
            "t": [(0, 1, 2, 1), (1, 2, 1, 1), (2, None, 0, 1)],
            "c": [(0, 1, 1, 0.3), (0, None, 2, 0.5), (1, 2, 0, 1)],
        }
        for host in HOSTS:
            with self.subTest(host=host):
                connection = fill(self.enterContext(closing(connect(host))), tables)
                for view in VIEWS:
                    connection.execute(view)
                answers = expected(connection, tables, EVERYWHERE + OWN[host])
                self.check(fill(connection, tables), answers)
