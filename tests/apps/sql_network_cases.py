"""The tests of dnf_reaches and dnf_connected that every SQL host must pass."""
import itertools
import json
import math
import random

from tests.support.harness import BUILD

# The tuples r(0) to r(4), and the alternatives 0 to 2 of one key. A world is the set of those that hold.
TUPLES = [0.5, 0.25, 0.875, 0.125, 0.75]
ALTERNATIVES = [0.25, 0.125, 0.5]
WORLDS = [
    (
        {*itertools.compress(range(len(TUPLES)), present), ("c", chosen)},
        share * math.prod(p if here else 1 - p for p, here in zip(TUPLES, present)),
    )
    for present in itertools.product([False, True], repeat=len(TUPLES))
    for chosen, share in enumerate(ALTERNATIVES + [1 - sum(ALTERNATIVES)])
]
COIN = "dnf_event('r', 1, 0.5)"
# Of the 2^24 sets of links of a 4 x 4 grid, this share joins two opposite corners, as trying them all shows.
GRID = 3329245 / 2**24


def probability(holds):
    return sum(weight for world, weight in WORLDS if holds(world))


def reached(start, arcs):
    found = {start}
    while more := {b for a, b in arcs if a in found} - found:
        found |= more
    return found


def random_event(rng, depth):
    """SQL for an event, and whether it holds in a world."""
    kind = rng.choice(["tuple"] * 8 + ["choice"] * 2 + ["constant"] + ["not", "or", "network"] * (depth > 0))
    if kind == "tuple":
        key = rng.randrange(len(TUPLES))
        return f"dnf_event('r', {key}, {TUPLES[key]})", lambda world: key in world
    if kind == "choice":
        value = rng.randrange(len(ALTERNATIVES))
        return f"dnf_choice('c', 0, {value}, {ALTERNATIVES[value]})", lambda world: ("c", value) in world
    if kind == "constant":
        return rng.choice([("dnf_and()", lambda world: True), ("dnf_or()", lambda world: False)])
    if kind == "network":
        return random_network(rng, 3, depth - 1)
    (a, first), (b, second) = random_event(rng, depth - 1), random_event(rng, depth - 1)
    if kind == "not":
        return f"dnf_not({a})", lambda world: not first(world)
    return f"dnf_or({a}, {b})", lambda world: first(world) or second(world)


def random_network(rng, size, depth):
    """The same for a network, with parallel links, self-loops, and links that share their events."""
    links = []
    for _ in range(2 * size + 1):
        a, b = rng.randrange(size), rng.randrange(size)
        events = random_event(rng, depth), rng.choice([random_event(rng, 0)] + [("dnf_and()", lambda world: True)] * 2)
        links += [(a, b, *events), (b, a, *events)][: rng.choice([1, 2])]
    rows = ", ".join(f"({a}, {b}, {e}, {f})" for a, b, (e, _), (f, _) in links)
    nodes = {node for link in links for node in link[:2]}

    def arcs(world):
        return [(a, b) for a, b, (_, first), (_, second) in links if first(world) and second(world)]

    def connected(world):
        working = arcs(world)
        return reached(min(nodes), working + [(b, a) for a, b in working]) == nodes

    table = f"WITH l(a, b, e, f) AS (VALUES {rows})"
    if rng.random() < 0.4:
        return f"({table} SELECT dnf_connected(a, b, e, f) FROM l)", connected
    source, target = rng.sample(range(size), 2)
    sql = f"({table} SELECT dnf_reaches({source}, {target}, a, b, e, f) FROM l)"
    return sql, lambda world: target in reached(source, arcs(world))


def tangled_links(count):
    """SQL for rows (i, a, b, e) with all kinds of links: parallel, certain, impossible, nested and without an end."""
    nodes = count // 6
    inner = f"(SELECT dnf_connected(1, 2, {COIN}))"
    event = (
        "CASE i % 11 WHEN 0 THEN dnf_and() WHEN 1 THEN dnf_or() WHEN 2 THEN dnf_choice('c', i % 7, i % 3, 0.25) "
        f"WHEN 3 THEN dnf_or({inner}, dnf_event('s', i % 5, 0.5)) ELSE dnf_event('s', i % 401, 0.5) END"
    )
    return f"""(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
                SELECT i, i * 37 % {nodes} AS a, nullif(i * i % 9973 % {nodes}, 7) AS b, {event} AS e FROM n)"""


class NetworkCases:
    """For a class that has SharedCases too."""

    def test_random_networks_agree_with_their_possible_worlds(self):
        uncertain = 0
        for seed in range(40):
            rng = random.Random(seed)
            (a, first), (b, second) = random_network(rng, rng.randint(2, 5), 1), random_network(rng, 3, 0)
            given = "dnf_prob_given(a, b)" if probability(second) else "0"
            *found, text = self.rows(
                f"WITH v(a, b) AS (SELECT {a}, {b}) "
                "SELECT dnf_prob_of(a), dnf_prob_of(dnf_not(a)), dnf_prob_of(dnf_and(a, dnf_not(b))), "
                f"dnf_prob_of(dnf_or(a, b)), {given}, "
                f"(SELECT dnf_prob_of(dnf_at_least(2, e)) FROM (SELECT a AS e UNION ALL SELECT b "
                "UNION ALL SELECT dnf_event('r', 0, 0.5)) AS u), (SELECT dnf_lineage(a) FROM v) FROM v"
            )[0]
            found.append(self.result(BUILD / "bin/dnfcount", "-", input=text)["count"])
            whole, both = probability(first), probability(lambda world: first(world) and second(world))
            wanted = [
                whole,
                1 - whole,
                whole - both,
                whole + probability(second) - both,
                both / (probability(second) or 1),
                probability(lambda world: first(world) + second(world) + (0 in world) >= 2),
                whole,
            ]
            for column, (value, truth) in enumerate(zip(found, wanted)):
                self.assertAlmostEqual(float(value), truth, places=10, msg=f"seed {seed}, column {column}")
            uncertain += 0 < whole < 1
        self.assertGreater(uncertain, 20)

    def test_the_importance_of_links_agrees_with_the_possible_worlds(self):
        checked = 0
        for seed in range(12):
            event, holds = random_network(random.Random(seed), 4, 1)
            columns = "relation, key, coalesce(CAST(alternative AS text), '0'), p, birnbaum"
            for relation, key, alternative, p, birnbaum in self.rows(f"SELECT {columns} FROM dnf_importance({event})"):
                name = int(key) if relation == "r" else ("c", int(alternative))
                one = probability(lambda world: holds(world) and name in world) / float(p)
                zero = probability(lambda world: holds(world) and name not in world) / (1 - float(p))
                self.assertAlmostEqual(float(birnbaum), one - zero, places=10, msg=f"seed {seed}")
                checked += one != zero
        self.assertGreater(checked, 20)

    def test_a_grid_has_one_value_whether_or_not_its_directions_share_a_tuple(self):
        grid = (
            "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 15), "
            "l(a, b) AS (SELECT i, i + 1 FROM n WHERE i % 4 < 3 UNION ALL SELECT i, i + 4 FROM n WHERE i < 12), "
            "arc(a, b, id) AS (SELECT a, b, dnf_key(a, b) FROM l UNION ALL SELECT b, a, dnf_key(a, b) FROM l) "
        )
        for key in "id", "dnf_key(a, b)":
            sql = f"{grid} SELECT dnf_report(0.01, 1e-6, e) FROM (SELECT dnf_reaches(0, 15, a, b, "
            report = json.loads(self.value(f"{sql} dnf_event('l', {key}, 0.5)) AS e FROM arc) AS v"))
            self.assert_near(report["count"], GRID, 0.01)

    def test_nodes_are_compared_as_keys(self):
        for source, node in [("1", "1.0"), ("'Zoë'", "'Zoë'"), ("dnf_key(1, 'a')", "dnf_key(1.0, 'a')")]:
            self.assertEqual(self.value(f"SELECT dnf_prob_of(dnf_reaches({source}, 2, {node}, 2, {COIN}))"), "0.5")
        self.assertEqual(self.value(f"SELECT dnf_prob_of(dnf_connected(1, '1', {COIN}))"), "0.5")

    def test_nulls_missing_nodes_and_no_rows(self):
        links = (
            f"WITH l(a, b, e) AS (VALUES (1, 2, {COIN}), (2, NULL, dnf_and()), (NULL, 3, dnf_and()), (1, 4, dnf_or()))"
        )
        for aggregate, rows, answer in [
            ("reaches(1, 2, a, b, e)", "true", 0.5),
            ("reaches(2, 1, a, b, e)", "true", 0),
            ("reaches(1, 3, a, b, e)", "true", 0),
            ("reaches(1, 9, a, b, e)", "true", 0),
            ("reaches('nowhere', 2, a, b, e)", "true", 0),
            ("reaches(4, 4, a, b, e)", "true", 1),
            ("reaches(9, 9, a, b, e)", "true", 0),
            ("reaches(NULL, 3, a, b, e)", "true", 0),
            ("reaches(NULL, NULL, a, b, e)", "true", 0),
            ("reaches(1, 1, a, b, e)", "false", 0),
            ("connected(a, b, e)", "false", 1),
            ("connected(a, b, e)", "a = 2", 1),
            ("connected(a, b, e)", "a = 2 OR b = 2", 0.5),
            ("connected(a, b, e)", "b < 4", 0),
            ("connected(a, b, e)", "a = 1", 0),
        ]:
            found = self.value(f"{links} SELECT dnf_prob_of(dnf_{aggregate}) FROM l WHERE {rows}")
            self.assertEqual(float(found), answer, (aggregate, rows))

    def test_row_order_changes_no_network(self):
        select = "SELECT dnf_connected(a, b, e), dnf_reaches(1, 2, a, b, e)"
        source = f"SELECT * FROM {tangled_links(300)} AS s ORDER BY"
        orders = "i", "i DESC", "b, e"
        found = {tuple(self.rows(f"{select} FROM ({source} {order} LIMIT 300) AS s")[0]) for order in orders}
        self.assertEqual(len(found), 1)
        self.assertTrue(all(len(event) > 3000 for event in found.pop()))

    def test_networks_in_windows(self):
        links = "WITH l(i, a, b) AS (VALUES (1, 1, 2), (2, 2, 3), (3, 1, 3), (4, 4, 5))"
        frame = "dnf_event('r', i, 0.5)) OVER (ORDER BY i ROWS 2 PRECEDING)"
        columns = f"dnf_prob_of(dnf_reaches(1, 3, a, b, {frame}), dnf_prob_of(dnf_connected(a, b, {frame})"
        rows = self.rows(f"{links} SELECT {columns} FROM l")
        self.assertEqual([list(map(float, row)) for row in rows], [[0, 0.5], [0.25, 0.25], [0.625, 0.5], [0.5, 0]])

    def test_a_stored_network_keeps_its_format(self):
        atom = "00000001 00 3fe0000000000000 00000001 72 00000009 69 8000000000000001"
        links = f"WITH l(a, b, e) AS (VALUES ('m', 'a', dnf_and()), ('z', 'm', {COIN}))"

        def stored(*words, header="df0302"):
            return self.blob((header + atom + "".join(f"{word % 2**32:08x}" for word in words)).replace(" ", ""))

        for aggregate, event in [
            ("dnf_reaches('z', 'a', a, b, e)", stored(-1, 1, 0, 3, 2, 0, 2, 2, 1, 2)),
            ("dnf_connected(a, b, e)", stored(-2, 1, 0, 3, 2, 1, 2, 0, 1, 2)),
        ]:
            same = f"CASE WHEN {aggregate} = {event} THEN 1 END"
            self.assertEqual(self.rows(f"{links} SELECT dnf_prob_of({event}), {same} FROM l"), [["0.5", "1"]])
        for damaged in [
            stored(-1, 1, 0, 2, 1, 0, 2, 2),  # an end that is no node
            stored(-1, 1, 0, 1, 1, 0, 0, 2),  # no target
            stored(-2, 1, 0, -1, 1, 0, 1, 2),  # more nodes than the links can join
            stored(-2, 1, 0, 2, -1, 0, 1, 2),  # more links than bytes
            stored(-2, 2, 0, 0, 2, 1, 0, 1, 2),  # an input without a link
            stored(-2, 1, 2, 2, 1, 0, 1, 2),  # its own input
            stored(-2, 1, 0, 2, 1, 0, 1),  # no root
            self.blob("df0301"),
        ]:
            self.assert_fails(f"SELECT dnf_prob_of({damaged})", "not an event")
        # In version 2, this is a threshold that cannot be met.
        self.assertEqual(float(self.value(f"SELECT dnf_prob_of({stored(-1, 1, 0, 2, header='df0202')})")), 0)

    def test_errors_of_networks_name_their_cause(self):
        two = "FROM (SELECT 1 AS i UNION ALL SELECT 2) AS s"
        for sql, phrase in [
            (f"dnf_reaches(i, 3, 1, 3, {COIN}) {two}", "source and the target must be the same"),
            (f"dnf_reaches(1, nullif(i, 1), 1, 2, {COIN}) {two}", "source and the target must be the same"),
            (f"dnf_reaches(1, 2, '1', '2', {COIN})", "the source '1' is not text"),
            (f"dnf_reaches(1, '2', 1, 2, {COIN})", "the target '2' is text"),
            (f"dnf_connected(1, i, dnf_event('r', 1, i / 4.0)) {two}", "two probabilities"),
            ("dnf_connected(1, 2, NULL)", "coalesce(event, dnf_or())"),
            ("dnf_connected(1, 2, 0.5)", "not an event"),
            (f"dnf_sketch(0.1, 0.1, (SELECT dnf_connected(1, 2, {COIN})))", "has a network"),
        ]:
            self.assert_fails("SELECT " + sql, phrase)
