"""The tests that every SQL host must pass."""
import itertools
import json
import math
import random
from decimal import Decimal

from tests.support.harness import BUILD


class HostError(Exception):
    pass


def pseudo_random_rows(count):
    """SQL for rows (x, y) whose lineage over x and y does not decompose."""
    return f"""(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
                SELECT i, i * 37 % 101 AS x, i * i % 997 % 89 AS y FROM n)"""


TANGLE = "dnf_event('r', x, 0.03), dnf_event('t', y, 0.02)"
ENDLESS = f"SELECT dnf_prob_within(1e-6, 0.01, {TANGLE}) FROM {pseudo_random_rows(900)} AS s"


class World:
    """A small database: r(x), s(x, y), and c(k, v) in which the rows of one k exclude each other."""

    def __init__(self, rng):
        def probability():
            return rng.choice([0.0, 1.0] + [round(rng.random(), 3)] * 10)

        self.r = {x: probability() for x in range(3)}
        self.s = {pair: probability() for pair in rng.sample(list(itertools.product(range(3), range(4))), 5)}
        self.c = {}
        for k in range(2):
            cuts = sorted(rng.sample(range(1, 64), 4) + [rng.choice([64, 63])])
            values = rng.sample(range(5), rng.choice([1, 3, 5]))
            self.c[k] = {v: (high - low) / 64 for v, low, high in zip(values, [0] + cuts, cuts)}

    def tables(self):
        def values(rows):
            return ", ".join(f"({', '.join(map(str, row))})" for row in rows)

        return (
            f"WITH r(x, p) AS (VALUES {values(self.r.items())}), "
            f"s(x, y, p) AS (VALUES {values((*key, p) for key, p in self.s.items())}), "
            f"c(k, v, p) AS (VALUES {values((k, v, p) for k in self.c for v, p in self.c[k].items())}) "
        )

    def probability(self, holds):
        def worlds(table):
            for present in itertools.product([False, True], repeat=len(table)):
                yield (
                    set(itertools.compress(table, present)),
                    math.prod(p if here else 1 - p for p, here in zip(table.values(), present)),
                )

        keys = [
            [((k, v), p) for v, p in options.items()] + [(None, 1 - sum(options.values()))]
            for k, options in self.c.items()
        ]
        choices = [
            ({row for row, _ in picks if row}, math.prod(p for _, p in picks)) for picks in itertools.product(*keys)
        ]
        return sum(
            a * b * w
            for (r, a), (s, b), (c, w) in itertools.product(worlds(self.r), worlds(self.s), choices)
            if holds(self, r, s, c)
        )


def r(name="r"):
    return f"dnf_event('r', {name}.x, {name}.p)"


def s(name="s"):
    return f"dnf_event('s', {name}.x * 10 + {name}.y, {name}.p)"


def c(name="c"):
    return f"dnf_choice('c', {name}.k, {name}.v, {name}.p)"


# Each query, and whether it has an answer in a world with the rows R, S and C.
QUERIES = [
    (
        f"SELECT dnf_prob({r()}, {s()}, {c()}) FROM r JOIN s ON s.x = r.x JOIN c ON c.v = s.y",
        lambda db, R, S, C: any(x in R and y == v for x, y in S for _, v in C),
    ),
    (
        f"SELECT dnf_prob({s('a')}, {s('b')}) FROM s a JOIN s b ON a.y = b.x",
        lambda db, R, S, C: any(a[1] == b[0] for a in S for b in S),
    ),
    (
        f"SELECT dnf_prob({s()}, dnf_not({r()})) FROM s LEFT JOIN r ON r.x = s.y",
        lambda db, R, S, C: any(y not in R for _, y in S),
    ),
    (
        f"SELECT dnf_prob({r()}, (SELECT dnf_all(dnf_not({s()})) FROM s WHERE s.x = r.x)) FROM r",
        lambda db, R, S, C: any(all(a != x for a, _ in S) for x in R),
    ),
    (
        f"SELECT dnf_prob({c('a')}, {c('b')}) FROM c a JOIN c b ON a.v < b.v",
        lambda db, R, S, C: any(a[1] < b[1] for a in C for b in C),
    ),
    (
        f"SELECT dnf_prob({s()}, (SELECT dnf_all(dnf_not({c()})) FROM c WHERE c.v <= s.y)) FROM s",
        lambda db, R, S, C: any(all(v > y for _, v in C) for _, y in S),
    ),
    (
        f"SELECT dnf_prob({c('a')}, dnf_not({c('b')}), dnf_not(dnf_not({r()}))) FROM c a JOIN c b ON a.v >= b.v "
        "JOIN r ON r.x = b.v",
        lambda db, R, S, C: any(a[1] >= v and (k, v) not in C and v in R for a in C for k in db.c for v in db.c[k]),
    ),
]


class SharedCases:
    """Needs `rows(sql)`, which gives lists of strings or raises HostError, and `blob(hex)`."""

    def value(self, sql):
        return self.rows(sql)[0][0]

    def assert_fails(self, sql, phrase):
        with self.assertRaises(HostError, msg=sql) as caught:
            self.rows(sql)
        self.assertIn(phrase, str(caught.exception), sql)

    def test_random_databases_agree_with_their_possible_worlds(self):
        for seed in range(12):
            db = World(random.Random(seed))
            found = self.rows(db.tables() + "SELECT " + ", ".join(f"({sql})" for sql, _ in QUERIES))[0]
            for value, (sql, holds) in zip(found, QUERIES, strict=True):
                self.assertAlmostEqual(float(value), db.probability(holds), places=12, msg=f"seed {seed}: {sql}")

    def test_row_order_changes_nothing(self):
        results = {
            tuple(
                self.rows(
                    f"SELECT dnf_prob({TANGLE}), dnf_lineage({TANGLE}), dnf_all(dnf_event('r', x, 0.5)) "
                    f"FROM (SELECT * FROM {pseudo_random_rows(900)} AS s ORDER BY {order} LIMIT 900) AS s"
                )[0]
            )
            for order in ("i", "i DESC", "y, x")
        }
        self.assertEqual(len(results), 1)

    def test_an_estimate_meets_its_tolerance_and_says_that_it_is_one(self):
        source = f"FROM {pseudo_random_rows(900)} AS s"
        report = json.loads(self.value(f"SELECT dnf_report(0.02, 0.001, {TANGLE}) {source}"))
        self.assertEqual((report["exact"], report["epsilon"], report["delta"]), (False, 0.02, 0.001))
        within = self.value(f"SELECT dnf_prob_within(0.02, 0.001, {TANGLE}) {source}")
        self.assert_near(within, float(report["probability"]), 1e-11)
        lineage = self.value(f"SELECT dnf_lineage({TANGLE}) {source}")
        truth = self.result(BUILD / "bin/dnfcount", "-m", "symbolic", "-e", 0.01, "-", input=lineage)
        self.assert_near(within, float(truth["count"]), 0.031)

    def test_names_stay_data(self):
        nasty = "'x\nw 1 1\n1 0\r%\n\"''\\ \u2028c p show 0'"
        events = (
            f"dnf_event({nasty}, {nasty}, 0.5), dnf_choice('p dnf', {self.blob('000aff')}, {nasty}, 0.25), "
            "dnf_event('ab', 'c', 0.5), dnf_event('a', 'bc', 0.5), dnf_event('a', 1, 0.5), dnf_event('a', '1', 0.5), "
            f"dnf_event('a', 1.0, 0.5), dnf_event('a', {self.blob('31')}, 0.5), dnf_event('', '', 0.5)"
        )
        probability, lineage = self.rows(f"SELECT dnf_prob({events}), dnf_lineage({events})")[0]
        self.assertEqual(float(probability), 2**-9)
        self.assertEqual(float(self.result(BUILD / "bin/dnfcount", "-", input=lineage)["count"]), 2**-9)
        names = [json.loads(line.split(" ", 3)[3]) for line in lineage.split("\n") if line.startswith("c ")]
        self.assertIn(
            {"relation": "p dnf", "key": {"blob": "000aff"}, "alternative": nasty[1:-1].replace("''", "'")}, names
        )

    def test_no_rows_and_null_keys(self):
        row = self.rows("SELECT dnf_prob(dnf_event('r', 1, 0.5)), dnf_lineage(dnf_event('r', 1, 0.5)) WHERE 1 = 0")[0]
        self.assertEqual((float(row[0]), row[1]), (0, "p dnf 0 0\n"))
        self.assertEqual(float(self.value("SELECT dnf_prob(dnf_event('r', NULL, NULL))")), 0)
        self.assertEqual(float(self.value("SELECT dnf_prob(dnf_not(dnf_choice('r', NULL, NULL, NULL)))")), 1)

    def test_a_stored_event_keeps_its_format(self):
        stored = self.blob("df0101" "01" "3fd0000000000000" "0000000172" "00000009698000000000000007")
        self.assertEqual(float(self.value(f"SELECT dnf_prob({stored}, dnf_not(dnf_event('r', 7, 0.25)))")), 0.75)

    def test_errors_name_their_cause(self):
        event = "dnf_event('r', 1, 0.5)"
        for sql, phrase in [
            ("dnf_event('r', 1, NULL)", "probability is NULL"),
            ("dnf_event('r', 7, 1.5)", '"key":7} is 1.5'),
            ("dnf_event('r', 1, -0.1)", "from 0 to 1"),
            ("dnf_event(NULL, 1, 0.5)", "relation's name is NULL"),
            ("dnf_choice('r', 1, NULL, 0.5)", "alternative is NULL"),
            (f"dnf_prob({event}, dnf_event('r', 1, 0.6))", "two probabilities, 0.5 and 0.6"),
            ("dnf_prob(dnf_choice('r', 1, 'a', 0.6), dnf_choice('r', 1, 'b', 0.5))", "sum to 1.1"),
            (f"dnf_prob({event}, dnf_choice('r', 1, 'b', 0.5))", "both an event and a key"),
            ("dnf_prob(1)", "not an event"),
            ("dnf_prob('r')", "not an event"),
            ("dnf_prob(NULL)", "not an event"),
            ("dnf_not(0.5)", "not an event"),
            (f"dnf_all({self.blob('')})", "not an event"),
            (f"dnf_prob({self.blob('df0101003fe0000000000000ffffffff')})", "not an event"),
            (f"dnf_prob({self.blob('df0101' '00' '4000000000000000' '00000000' '0000000174')})", "not an event"),
            (f"dnf_prob_within(0, 0.1, {event})", "epsilon must"),
            (f"dnf_report(0.1, NULL, {event})", "delta is NULL"),
            (f"dnf_prob_within(i / 10.0, 0.1, {event}) FROM {pseudo_random_rows(2)} AS s", "same in every row"),
        ]:
            self.assert_fails("SELECT " + sql, phrase)

    def test_a_group_below_the_least_double_is_0_and_spares_the_others(self):
        """Each group is one conjunction. The last is also below what a sketch can estimate."""
        groups = (
            "WITH g(n, p) AS (VALUES (1, 0.5), (2, 1e-155), (3, 1e-200), (20, 1e-200)), "
            "v AS (SELECT n, dnf_all(dnf_event('r', i, p)) AS e "
            f"FROM g JOIN {pseudo_random_rows(20)} AS s ON i <= n GROUP BY n) "
        )
        for column, tolerance in [
            ("dnf_prob(e)", 1e-9),
            ("dnf_prob_within(0.1, 0.1, e)", 1e-9),
            ("dnf_prob_of(dnf_any(e))", 1e-9),
            ("dnf_prob_given(dnf_any(e), dnf_event('s', 1, 1e-300))", 1e-9),
            ("dnf_sketch_prob(dnf_sketch(0.5, 0.1, e))", 0.5),
        ]:
            found = self.rows(f"{groups} SELECT {column} FROM v GROUP BY n ORDER BY n")
            for (value,), truth in zip(found, [0.5, 1e-310, 0, 0], strict=True):
                self.assert_near(value, truth, tolerance)
        report = json.loads(self.value(f"{groups} SELECT dnf_report(0.1, 0.1, e) FROM v WHERE n = 3"))
        self.assertAlmostEqual(Decimal(report["probability"]).scaleb(600), 1)
        ranks = self.rows(f"{groups} SELECT birnbaum, criticality FROM dnf_importance((SELECT e FROM v WHERE n = 3))")
        self.assertEqual([list(map(float, row)) for row in ranks], [[0, 1]] * 3)

    def test_probabilities_of_32_bits_may_sum_to_just_over_1(self):
        rows = "SELECT 'a' AS v, 0.60000002384185791 AS p UNION ALL SELECT 'b', 0.4000000059604645"
        self.assertEqual(float(self.value(f"SELECT dnf_prob(dnf_choice('c', 1, v, p)) FROM ({rows}) AS c")), 1)

    def test_a_large_lineage_of_mixed_rows_loses_none_and_checks_the_last(self):
        rows = f"FROM {pseudo_random_rows(6000)} AS s"
        own = "dnf_event('row', i, 0.0002)"
        # Each kind of row that is held back for a batch, and each that is not. Only the last is not just `own`.
        kinds = [
            own,
            "dnf_not(dnf_event('row', i, 0.9998))",
            f"dnf_event('row', i || '{'k' * 4000}', 0.0002)",
            f"dnf_or({own}, dnf_and({own}, dnf_event('x', x, 0.5)))",
            f"dnf_and({own}, dnf_event('sure', x, 1))",
            "dnf_or()",
        ]
        event = "CASE i / 50 % 6 " + " ".join(f"WHEN {k} THEN {kind}" for k, kind in enumerate(kinds)) + " END"
        self.assertAlmostEqual(
            float(self.value(f"SELECT dnf_prob_within(1e-9, 0.1, {event}) {rows}")), 1 - 0.9998**5000, 8
        )
        conflict = "dnf_event('x', x, CASE i WHEN 6000 THEN 0.6 ELSE 0.5 END)"
        for function in "dnf_prob", "dnf_lineage", "dnf_any":
            self.assert_fails(f"SELECT {function}({own}, {conflict}) {rows}", "two probabilities, 0.5 and 0.6")
