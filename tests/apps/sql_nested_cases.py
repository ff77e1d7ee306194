"""The tests of nested events that every SQL host must pass."""
import contextlib
import itertools
import json
import math
import random
import re
import sqlite3
from collections import Counter

from tests.apps.sql_cases import TANGLE, World, pseudo_random_rows
from tests.docs.blocks import tagged
from tests.support.harness import BUILD, ROOT

MEASURES = ["birnbaum", "criticality", "diagnosis", "raw", "rrw"]
EDGES = "(SELECT x, y, dnf_event('s', dnf_key(x, y), p) AS e FROM s)"

# The ordinary query that each operator in the manual's table stands for. Those that give 1 ask if there is any answer.
ORDINARY = {
    "DISTINCT": "SELECT DISTINCT x FROM s",
    "JOIN": "SELECT 1 FROM r JOIN s ON s.x = r.x",
    "EXISTS": "SELECT 1 FROM r WHERE EXISTS (SELECT * FROM s WHERE s.x = r.x)",
    "IN": "SELECT 1 FROM r WHERE x IN (SELECT x FROM s)",
    "INTERSECT": "SELECT 1 FROM (SELECT x FROM r INTERSECT SELECT x FROM s)",
    "UNION": "SELECT 1 FROM (SELECT x FROM r UNION SELECT x FROM s)",
    "NOT EXISTS": "SELECT 1 FROM r WHERE NOT EXISTS (SELECT * FROM s WHERE s.x = r.x)",
    "EXCEPT": "SELECT 1 FROM (SELECT x FROM r EXCEPT SELECT x FROM s)",
    "NOT IN": "SELECT 1 FROM r WHERE x NOT IN (SELECT x FROM s)",
    "LEFT JOIN": "SELECT 1 FROM r LEFT JOIN s ON s.x = r.x",
    "ALL": "SELECT 1 WHERE (SELECT count(*) FROM s WHERE y < 2) = (SELECT count(*) FROM s)",  # SQLite has no ALL
    "HAVING count(*) >= 2": "SELECT x FROM s GROUP BY x HAVING count(*) >= 2",
    "HAVING count(*) = 1": "SELECT x FROM s GROUP BY x HAVING count(*) = 1",
    "min": "SELECT 1 WHERE (SELECT min(y) FROM s) = 2",
    "ORDER BY y NULLS LAST LIMIT 1": "SELECT 1 WHERE (SELECT y FROM s ORDER BY y NULLS LAST LIMIT 1) = 2",
    "A grouped view in a join": "SELECT 1 FROM (SELECT x FROM s GROUP BY x) AS v JOIN s ON s.x = v.x WHERE y = 1",
}


def answer_probabilities(rows):
    """For each ordinary query, the probabilities of its answers, from running it in every possible world."""
    found = {operator: Counter() for operator in ORDINARY}
    with contextlib.closing(sqlite3.connect(":memory:")) as db:
        db.executescript("CREATE TABLE r (x, y); CREATE TABLE s (x, y)")
        for present in itertools.product([False, True], repeat=len(rows)):
            db.executescript("DELETE FROM r; DELETE FROM s")
            for table, x, y, _ in itertools.compress(rows, present):
                db.execute(f"INSERT INTO {table} VALUES ({x}, {y})")
            weight = math.prod(p if here else 1 - p for (*_, p), here in zip(rows, present))
            for operator, sql in ORDINARY.items():
                found[operator].update(dict.fromkeys(db.execute(sql), weight))
    return found


def random_query(rng, depth):
    """SQL for a table (x, e) with one row for each x, and the set of its x in a world with the rows R, S and C."""
    kind = rng.choice(["r", "s", "c"] if depth == 0 else ["join", "step", "union", "except", "count"])
    if kind == "r":
        return "(SELECT x, dnf_event('r', x, p) AS e FROM r)", lambda R, S, C: R
    if kind == "s":
        return f"(SELECT x, dnf_any(e) AS e FROM {EDGES} AS s GROUP BY x)", lambda R, S, C: {x for x, _ in S}
    if kind == "c":
        sql = "(SELECT v AS x, dnf_any(dnf_choice('c', k, v, p)) AS e FROM c GROUP BY v)"
        return sql, lambda R, S, C: {v for _, v in C}
    (a, first), (b, second) = (random_query(rng, rng.randrange(depth)) for _ in range(2))
    if kind == "join":
        sql = f"SELECT a.x, dnf_and(a.e, b.e) AS e FROM {a} AS a JOIN {b} AS b ON a.x = b.x"
        return f"({sql})", lambda *world: first(*world) & second(*world)
    if kind == "union":
        sql = (
            f"SELECT x, dnf_any(e) AS e FROM (SELECT * FROM {a} AS a UNION ALL SELECT * FROM {b} AS b) AS u GROUP BY x"
        )
        return f"({sql})", lambda *world: first(*world) | second(*world)
    if kind == "except":
        both = f"{a} AS a LEFT JOIN {b} AS b ON a.x = b.x"
        sql = f"SELECT a.x, dnf_and(a.e, dnf_not(coalesce(b.e, dnf_or()))) AS e FROM {both}"
        return f"({sql})", lambda *world: first(*world) - second(*world)
    least = 1 if kind == "step" else 2
    sql = f"SELECT s.x, dnf_at_least({least}, s.e, a.e) AS e FROM {EDGES} AS s JOIN {a} AS a ON a.x <= s.y GROUP BY s.x"

    def reached(R, S, C):
        targets = first(R, S, C)
        return {x for x, _ in S if sum(u == x and t <= y for u, y in S for t in targets) >= least}

    return f"({sql})", reached


class NestedCases:
    """For a class that has SharedCases too."""

    def test_random_nested_queries_agree_with_their_possible_worlds(self):
        for seed in range(40):
            rng = random.Random(seed)
            db = World(rng)
            (a, first), (b, second) = random_query(rng, 4), random_query(rng, 2)
            event, condition = f"(SELECT dnf_any(e) FROM {a} AS a)", f"(SELECT dnf_any(e) FROM {b} AS b)"
            found = self.rows(f"{db.tables()} SELECT dnf_prob(e), dnf_prob_of({event}), dnf_lineage(e) FROM {a} AS a")[
                0
            ]
            truth = db.probability(lambda _, *world: first(*world))
            for value in *found[:2], self.result(BUILD / "bin/dnfcount", "-", input=found[2])["count"]:
                self.assertAlmostEqual(float(value), truth, places=12, msg=f"seed {seed}: {a}")
            given = f"{db.tables()} SELECT dnf_prob_given({event}, {condition})"
            if below := db.probability(lambda _, *world: second(*world)):
                both = db.probability(lambda _, *world: first(*world) and second(*world))
                self.assertAlmostEqual(float(self.value(given)), both / below, places=10, msg=f"seed {seed}")
            else:
                self.assert_fails(given, "the condition is impossible")

    def test_importance_agrees_with_the_possible_worlds(self):
        checked = 0
        for seed in range(12):
            rng = random.Random(seed)
            db = World(rng)
            table, answers = random_query(rng, 3)
            whole = db.probability(lambda _, *world: answers(*world))
            columns = "relation, key, coalesce(CAST(alternative AS text), '-'), p, " + ", ".join(
                f"coalesce({m}, -7)" for m in MEASURES
            )
            sql = f"{db.tables()} SELECT {columns} FROM dnf_importance((SELECT dnf_any(e) FROM {table} AS a))"
            for relation, key, alternative, p, *found in self.rows(sql):
                key, p = json.loads(key), float(p)
                row = {"r": key, "s": relation == "s" and tuple(key), "c": relation == "c" and (key, int(alternative))}[
                    relation
                ]
                if not (0 < p < 1 and whole > 0):
                    continue
                one, zero = (
                    db.probability(lambda _, *world: answers(*world) and (row in world["rsc".index(relation)]) == value)
                    / share
                    for value, share in ((True, p), (False, 1 - p))
                )
                wanted = [
                    one - zero,
                    p * (one - zero) / whole,
                    p * one / whole,
                    one / whole,
                    whole / zero if zero else float("inf"),
                ]
                for value, truth in zip(found, wanted):
                    self.assertAlmostEqual(
                        float(value), truth, delta=1e-9 * min(max(abs(truth), 1), 1e6), msg=f"seed {seed}"
                    )
                checked += 1
        self.assertGreater(checked, 40)

    def test_importance_is_filtered_and_joined_like_any_table(self):
        tables = (
            "WITH t(k) AS (VALUES (1), (5)), "
            "v(e) AS (SELECT dnf_or(dnf_event('r', 1, 0.5), dnf_event('r', 2, 0.25), dnf_event('r', 3, 0.125))) "
        )
        ranks, same = "dnf_importance((SELECT e FROM v))", "k = CAST(key AS integer)"
        for source, keys in [
            (f"{ranks} WHERE p = 0.5 OR raw > 9", "1"),
            (f"{ranks} WHERE p > 0.3 OR (relation = 'r' AND p < 0.2)", "13"),
            ("v, dnf_importance(e, 0.1, 0.1) WHERE p = 0.25 OR birnbaum > 0.6", "12"),
            (f"t JOIN {ranks} AS i ON p = 0.5 * k OR birnbaum > k", "1"),
            (f"t LEFT JOIN {ranks} AS i ON {same} WHERE p = 0.5 OR p IS NULL", "-1"),
            (f"t FULL JOIN {ranks} AS i ON {same} WHERE k = 1 OR p < 0.2", "13"),
            (f"{ranks} AS i RIGHT JOIN t ON {same}", "-1"),
            (f"t RIGHT JOIN (SELECT * FROM {ranks}) AS i ON {same} WHERE k = 1 OR p < 0.2", "13"),
        ]:
            found = self.rows(f"{tables} SELECT coalesce(CAST(key AS text), '-') FROM {source}")
            self.assertCountEqual([key for key, in found], keys, source)

    def test_the_manual_s_table_of_operators(self):
        page = ROOT / "docs/sql.md"
        forms = re.findall(r"`(SELECT [^`]*)`(?: \| | gives )(0\.\d+)", page.read_text())
        self.assertGreater(len(forms), 12)
        for sql, answer in forms:
            self.assertAlmostEqual(float(self.value(tagged(page, "tables") + sql)), float(answer), places=12, msg=sql)

    def test_the_manual_s_operators_agree_with_the_possible_worlds_of_tables_with_nulls(self):
        table = re.findall(r"^\| (.*) \| `(SELECT .*)` \|", (ROOT / "docs/sql.md").read_text(), flags=re.M)
        forms = {name: sql for names, sql in table for name in re.findall("`(.*?)`", names) or [names]}
        columns = " UNION ALL ".join(f"SELECT '{name}', q.* FROM ({sql}) AS q" for name, sql in forms.items())
        for seed in range(16):
            rng = random.Random(seed)
            values = ["CAST(NULL AS integer)", 1, 2]
            rows = [(name, rng.choice(values), rng.choice(values), rng.randint(1, 9) / 10) for name in "rrssss"]
            tuples = [f"({x}, {y}, dnf_event('{name}', {i}, {p}))" for i, (name, x, y, p) in enumerate(rows)]
            tables = f"r(x, y, e) AS (VALUES {', '.join(tuples[:2])}), s(x, y, e) AS (VALUES {', '.join(tuples[2:])})"
            found = self.rows(f"WITH {tables} {columns}")
            for operator, answers in answer_probabilities(rows).items():
                with self.subTest(operator, rows=rows):
                    self.assertCountEqual(
                        [round(float(p), 9) for name, p in found if name == operator and float(p) > 0],
                        [round(p, 9) for p in answers.values()],
                    )

    def test_an_event_that_is_used_twice_in_each_step_grows_linearly(self):
        step = "dnf_or(dnf_and(e, dnf_event('a', i, 0.9)), dnf_and(dnf_not(e), dnf_event('b', i, 0.2)))"
        size, probability = self.rows(
            f"WITH RECURSIVE w(i, e) AS (SELECT 0, dnf_and() UNION ALL SELECT i + 1, {step} FROM w WHERE i < 300) "
            f"SELECT length({self.digits('e')}) / 2, dnf_prob_of(e) FROM w WHERE i = 300"
        )[0]
        self.assertLess(int(size), 300 * 120)
        self.assertAlmostEqual(float(probability), 2 / 3, places=12)

    def test_a_recursive_query_on_a_cycle_ends(self):
        self.assertEqual(
            self.value(
                "WITH RECURSIVE s(x, y) AS (VALUES (0, 1), (1, 2), (2, 0), (0, 2)), "
                "w(x, e) AS (SELECT 0, dnf_and() UNION "
                "SELECT y, dnf_and(e, dnf_event('s', dnf_key(s.x, y), 0.5)) FROM w JOIN s ON s.x = w.x) "
                "SELECT dnf_prob(e) FROM w WHERE x = 2"
            ),
            "0.625",
        )

    def test_row_order_changes_no_nested_event(self):
        nested = "dnf_or(dnf_event('r', x, 0.03), dnf_not(dnf_choice('c', y, i % 3, 0.3))), dnf_event('t', y, 0.02)"
        select = f"SELECT dnf_any({nested}), dnf_at_least(3, {nested}), dnf_lineage({nested}), dnf_prob({nested})"
        source = f"SELECT * FROM {pseudo_random_rows(200)} AS s ORDER BY"
        found = {
            tuple(self.rows(f"{select} FROM ({source} {order} LIMIT 200) AS s")[0]) for order in ("i", "i DESC", "y, x")
        }
        self.assertEqual(len(found), 1)

    def test_a_stored_nested_event_keeps_its_format(self):
        atoms = "".join(f"00 3fe0000000000000 00000001 72 00000009 69 80000000000000{key:02}" for key in (1, 2))
        stored = self.blob(f"df0202 00000002 {atoms} 00000002 00000002 00000001 00000003 00000005".replace(" ", ""))
        same = f"CASE WHEN dnf_or(dnf_event('r', 2, 0.5), dnf_event('r', 1, 0.5)) = {stored} THEN 1 END"
        self.assertEqual(self.rows(f"SELECT dnf_prob_of({stored}), {same}"), [["0.75", "1"]])
        for damaged in "df0202", "df020200000000" "00000000", f"df020200000002{atoms}00000004".replace(" ", ""):
            self.assert_fails(f"SELECT dnf_prob_of({self.blob(damaged)})", "not an event")
        self.assert_fails(f"SELECT dnf_not({self.blob('df0401')})", "format version 4")

    def test_estimates_keep_their_tolerance_on_a_ratio(self):
        tangle = f"(SELECT dnf_any({TANGLE}) FROM {pseudo_random_rows(900)} AS s)"
        event = "dnf_event('r', 37, 0.03)"
        ratio, lower, upper = map(
            float,
            self.rows(
                f"SELECT dnf_prob_given({event}, {tangle}, 0.02, 1e-6), diagnosis_lower, diagnosis_upper "
                f"FROM dnf_importance({tangle}, 0.02, 1e-6) WHERE relation = 'r' AND CAST(key AS text) = '37'"
            )[0],
        )
        self.assertTrue(lower < upper and lower / 1.02 <= ratio <= upper * 1.02, (ratio, lower, upper))

    def test_negated_alternatives_of_many_keys(self):
        none = "dnf_all(dnf_not(dnf_choice('c', i, 0, 0.01)))"
        some = "dnf_any(dnf_choice('c', i, 1, 0.02))"
        found = self.value(f"SELECT dnf_prob_of(dnf_and({none}, {some})) FROM {pseudo_random_rows(200)} AS s")
        self.assertAlmostEqual(float(found), 0.99**200 - 0.97**200, places=12)

    def test_alternatives_that_sum_to_1_but_for_rounding_leave_nothing(self):
        for chances in (0.3, 0.7), [0.1] * 10, (0.899999976158142089844, 0.100000001490116119385):
            events = ", ".join(f"dnf_not(dnf_choice('c', 1, {v}, {p!r}))" for v, p in enumerate(chances))
            self.assertEqual(float(self.value(f"SELECT dnf_prob({events})")), 0, chances)
        die = f"(SELECT 1 AS k, i, 0.166667 AS p FROM {pseudo_random_rows(6)} AS s)"
        self.assert_fails(f"SELECT dnf_prob(dnf_choice('c', k, i, p)) FROM {die} AS d", "divide each by sum(p) OVER")
        scaled = f"(SELECT dnf_choice('c', k, i, p / sum(p) OVER (PARTITION BY k)) AS e FROM {die} AS d)"
        self.assertEqual(float(self.value(f"SELECT dnf_prob_of(dnf_all(dnf_not(e))) FROM {scaled} AS d")), 0)

    def test_keys_of_several_columns(self):
        keys = [
            "dnf_key(1, 23)",
            "dnf_key(12, 3)",
            "dnf_key(1.0, 23)",
            "dnf_key('a', NULL)",
            "dnf_key(NULL, 'a')",
            "dnf_key(7)",
            "7",
        ]
        events = ", ".join(f"dnf_event('r', {key}, 0.5)" for key in keys)
        self.assertEqual(float(self.value(f"SELECT dnf_prob({events})")), 2**-5)
        self.assertIn('"key":["a",null]', self.value(f"SELECT dnf_lineage({events})"))
        self.assertEqual(float(self.value("SELECT dnf_prob(dnf_event('r', dnf_key(NULL, NULL), NULL))")), 0)

    def test_windows(self):
        frame = "OVER (ORDER BY i ROWS 1 PRECEDING)"
        event = "dnf_or(dnf_event('r', i, 0.5), dnf_event('r', nullif(i, i), 0.5))"
        columns = f"dnf_prob({event}) {frame}, dnf_prob_of(dnf_at_least(2, {event}) {frame}), "
        columns += f"dnf_prob_of(dnf_all({event}) OVER (ORDER BY i))"
        rows = self.rows(f"SELECT {columns} FROM {pseudo_random_rows(3)} AS s")
        self.assertEqual(
            [list(map(float, row)) for row in rows], [[0.5, 0, 0.5], [0.75, 0.25, 0.25], [0.75, 0.25, 0.125]]
        )

    def test_a_report_of_no_rows_claims_no_tolerance(self):
        report = json.loads(self.value("SELECT dnf_report(0.001, 0.2, dnf_event('r', 1, 0.5)) WHERE 1 = 0"))
        self.assertEqual([report[key] for key in ("count", "exact", "epsilon", "delta")], ["0", True, 0, 0])

    def test_errors_of_nested_events_name_their_cause(self):
        event, long = "dnf_event('r', 1, 0.5)", "'" + "k" * 5000 + "'"
        for sql, phrase in [
            (f"dnf_event({long}, {long}, 1.5)", "must be from 0 to 1"),
            (f"dnf_or(dnf_event('r', {long}, 0.5), dnf_event('r', {long}, 0.6))", "two probabilities"),
            (f"dnf_and({event}, NULL)", "coalesce(event, dnf_or())"),
            (f"dnf_at_least(NULL, {event})", "k is NULL"),
            (f"dnf_at_least(i, {event}) FROM {pseudo_random_rows(2)} AS s", "k must be the same"),
            (f"dnf_prob_of({event}, 2, 0.1)", "epsilon must"),
            (f"* FROM dnf_importance({event}, 0.1, NULL)", "delta is NULL"),
        ]:
            self.assert_fails("SELECT " + sql, phrase)
