"""Connected, Reaches and loops of gates, beside brute force. Graphs of NetworkX are in tests/integrations."""
import collections
import copy
import functools
import math
import pickle
import random
import sys

import numpy

import dnfcount
from dnfcount import And, AtLeast, Connected, InputError, Not, Or, Reaches, count, importance, probability, sample
from tests.python.test_ambiguity import Strict
from tests.python.worlds import holds, reached, weight_of_worlds

TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]
BRIDGE = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]
# AtLeast(2, "a", ~shared, And(shared, "d")), where shared is Or("b", "c").
PICKLE_OF_1_1 = (
    b"cdnfcount._logic\n_from_table\np0\n((lp1\n(cdnfcount\nOr\np2\nI1\n(lp3\n(I00\nVb\np4\nI00\ntp"
    b"5\na(I00\nVc\np6\nI00\ntp7\natp8\na(cdnfcount\nAnd\np9\nI2\n(lp10\n(I01\nI0\nI00\ntp11\na(I00\nVd"
    b"\np12\nI00\ntp13\natp14\na(cdnfcount\nAtLeast\np15\nI2\n(lp16\n(I00\nVa\np17\nI00\ntp18\na(I01\n"
    b"I0\nI01\ntp19\na(I01\nI1\nI00\ntp20\natp21\natp22\nRp23\n."
)


def random_graph_gate(rng, names):
    """A gate whose links and nodes share literals and gates, and a function that says if it holds in a world."""

    def literal():
        return rng.choice([*names, *names, Not(rng.choice(names)), Or(*rng.sample(names, 2)), And()])

    links = [(rng.randrange(6), rng.randrange(6), literal()) for _ in range(rng.randint(1, 12))]
    nodes = sorted({node for link in links for node in link[:2]})
    unreliable = {node: literal() for node in nodes if rng.random() < 0.2}
    terminals = rng.choices(nodes, k=rng.randint(2, 3))
    if rng.random() < 0.5:
        gate, arcs = Reaches(links, *terminals, unreliable_nodes=unreliable), links
    else:
        stated, terminals = rng.choice([(terminals, terminals), (None, nodes)])
        gate = Connected(iter(links), stated, unreliable_nodes=unreliable)
        arcs = links + [(v, u, works) for u, v, works in links]

    @functools.cache
    def is_true(world):
        up = {node for node in nodes if holds(unreliable.get(node, And()), world)}
        working = [(u, v) for u, v, works in arcs if holds(works, world) and {u, v} <= up]
        return set(terminals) <= reached(terminals[0], working) & up

    return gate, is_true


class Graphs(Strict):
    def assert_close(self, result, truth, seed=None):
        self.assertAlmostEqual(float(result), truth, msg=seed)

    def test_random_graphs_with_conditions_importance_and_samples(self):
        for seed in range(60):
            rng = random.Random(seed)
            p = {name: rng.choice([0.1, 0.5, 0.9]) for name in "abcdefg"}
            (first, is_first), (second, is_second) = (random_graph_gate(rng, list(p)) for _ in range(2))
            formula = [[first, "a"], [~first & second]]

            @functools.cache
            def is_true(world):
                return "a" in world if is_first(world) else is_second(world)

            truth = weight_of_worlds(is_true, p)
            self.assert_close(probability(formula, p, epsilon=1e-9), truth, seed)
            self.assert_close(probability(copy.deepcopy(first), p, epsilon=1e-9), weight_of_worlds(is_first, p))
            self.assertTrue(all(is_true(frozenset(world)) for world in sample(formula, p, 5)), seed)
            for name, event in importance(formula, p, epsilon=1e-6).items():
                gradient = weight_of_worlds(is_true, {**p, name: 1}) - weight_of_worlds(is_true, {**p, name: 0})
                self.assertAlmostEqual(event.birnbaum.value, gradient, places=5, msg=seed)
            if truth > 0:
                both = weight_of_worlds(lambda world: is_true(world) and is_first(world), p)
                given = Or(*(And(*cube) for cube in formula))
                self.assert_close(probability(first, p, given=given, epsilon=1e-9), both / truth, seed)

    def test_links_are_named_by_their_pairs(self):
        self.assert_close(probability(Connected(BRIDGE, ["s", "t"]), 0.9), 0.97848)
        self.assert_close(probability(Reaches(BRIDGE, "s", "t"), 0.9), 0.97119)
        self.assertEqual((count(Connected(TRIANGLE)), count(Reaches(TRIANGLE, "a", "c"))), (4, 2))
        self.assertEqual(set(importance(Connected(BRIDGE), 0.9)), set(BRIDGE))
        self.assert_close(probability(Connected(numpy.array([[0, 1], [1, 2]])), {(0, 1): 0.5, (1, 2): 0.2}), 0.1)
        self.assertEqual(probability(Reaches([("a", "b", 1), ("b", "c", -2)], "a", "c"), [0.5, 0.25]), 0.375)
        self.assertEqual(dnfcount.probabilities([Reaches(TRIANGLE, "a", node) for node in "abc"], 0.5), [1, 0.5, 0.25])
        drawn = collections.Counter(map(len, sample(Connected(TRIANGLE), 0.5, 2000)))
        self.assertAlmostEqual(drawn[3], 500, delta=100)

    def test_the_links_whose_failures_matter_most_come_first(self):
        p = {("a", "b"): 0.9, ("b", "c"): 0.999, ("c", "d"): 0.99, ("d", "spur"): 0.5}
        found = importance(~Connected(p, ["a", "d"]), p)
        self.assertEqual(list(found), [("a", "b"), ("c", "d"), ("b", "c"), ("d", "spur")])

    def test_an_undirected_link_is_one_event_in_either_order(self):
        gate, backwards = Connected(TRIANGLE), Connected([(v, u) for u, v in TRIANGLE])
        p = {("b", "a"): 0.5, ("b", "c"): 0.25, ("a", "c"): 0.125}
        self.assertEqual((probability(gate, p), set(importance(gate, p))), (0.1875, set(p)))
        self.assertEqual(probability(gate, p | {(v, u): value for (u, v), value in p.items()}), 0.1875)
        self.assertEqual((probability(gate & ~backwards, 0.5), count(gate | backwards)), (0, 4))
        for link in ("a", "b"), ("b", "a"):
            self.assertEqual(probability(gate, 0.5, given=Not(link)), 0.25)
            self.assertEqual(probability([{link}, {gate}], p), 0.515625)
            self.assertEqual(count(gate, weights={link: (2, 1)}), 7)
        self.assertEqual(probability(Reaches([("b", "a")], "b", "a") & gate, 0.5), 0.375)
        self.assertEqual(probability(Reaches([(1, 2), (2, 1)], 2, 1), {(1, 2): 0.5, (2, 1): 0.25}), 0.25)

    def test_a_repeated_pair_is_one_link_and_warns(self):
        for links in [(1, 2), (1, 2)], [(1, 2), (2, 1)]:
            with self.assertWarnsRegex(dnfcount.InputWarning, "listed twice"):
                self.assertEqual(probability(Connected(links), 0.5), 0.5)
        self.assertEqual(probability(Connected([(1, 2, "old"), (1, 2, "new")]), 0.5), 0.75)

    def test_unreliable_nodes_are_named_by_themselves(self):
        gate = Connected([(0, 1), (1, 2)], [0, 2], unreliable_nodes=range(3))
        self.assertEqual((probability(gate, 0.5), set(importance(gate, 0.5))), (1 / 32, {(0, 1), (1, 2), 0, 1, 2}))

    def test_they_are_gates_like_the_others(self):
        gate = Reaches(BRIDGE, "s", "t", unreliable_nodes=["a"])
        self.assertEqual(len({gate, gate, copy.copy(gate), Not(gate), ~gate}), 3)
        self.assertEqual(repr(gate), "Reaches(<4 nodes, 5 links>, 's', 't')")
        self.assertEqual(repr(Connected(BRIDGE, ["s", "t"])), "Connected(<4 nodes, 5 links>, ['s', 't'])")
        whole = AtLeast(2, gate, Connected(BRIDGE), Connected([(1, 2, gate)]))
        self.assertEqual(repr(whole), "AtLeast(2, Reaches(...), Connected(...), Connected(...))")
        self.assertEqual(probability(pickle.loads(pickle.dumps(whole)), 0.5), probability(gate, 0.5))
        self.assertEqual(probability(pickle.loads(PICKLE_OF_1_1), 0.5), 0.3125)
        self.assertRaisesRegex(InputError, "flat cubes", dnfcount.sketch, gate, 0.5)

    def test_a_long_path(self):
        gate = pickle.loads(pickle.dumps(Connected((i, i + 1) for i in range(20000))))
        self.assert_near(probability(gate, 0.9999), math.pow(0.9999, 20000), 1.05)

    def test_the_order_of_a_set_of_links_does_not_matter(self):
        script = (
            "import dnfcount as d; print(d.Connected({('a', 'b'), ('b', 'c'), ('c', 'd')}, {'d', 'a'}).__reduce__()[1])"
        )
        results = {self.succeed("env", f"PYTHONHASHSEED={seed}", sys.executable, "-Bc", script) for seed in (1, 2, 3)}
        self.assertEqual(len(results), 1)

    def test_a_loop_takes_its_least_fixed_point(self):
        power = Or("grid")
        cooling = Or("air", And("pump", power))
        power.operands += (And("diesel", cooling),)
        for gate in power, pickle.loads(pickle.dumps(power)):
            self.assertEqual(probability(gate, 0.5), 0.625)
        power.operands += (~cooling,)
        self.assertRaisesRegex(InputError, "negated inside its own loop", probability, power, 0.5)

    def test_mistakes_name_their_cause(self):
        both_ways = Reaches([("a", "b"), ("b", "a")], "a", "b")
        for error, phrase, call in [
            (InputError, r"'z' is no node of the graph, whose nodes are \['a'", lambda: Connected(TRIANGLE, ["z"])),
            (InputError, "'z' is no node", lambda: Reaches(TRIANGLE, "a", "z")),
            (InputError, r"\['b', 'c'\] is no node", lambda: Reaches(TRIANGLE, "a", ["b", "c"])),
            (InputError, "'z' is no node", lambda: Connected(TRIANGLE, unreliable_nodes=["z"])),
            (InputError, "no nodes", lambda: Connected([])),
            (InputError, "nan is a missing value", lambda: Connected([(1, math.nan, "e")])),
            (InputError, "both a node and a link", lambda: Connected([(1, 2, 1)], unreliable_nodes=[1])),
            (TypeError, "terminals must be a list", lambda: Connected(TRIANGLE, "ab")),
            (TypeError, "links must be a list", lambda: Connected("network.csv")),
            (TypeError, "not 'ab'", lambda: Connected(["ab", "bc"])),
            (TypeError, "a link is", lambda: Connected([(1, 2, "e", 0.9)])),
            (TypeError, "dict of neighbours", lambda: Connected({(0, 0): [(0, 1)], (0, 1): [(0, 0)]})),
            (TypeError, r"\(1, 2\) has 0.9 where a literal", lambda: Connected([(1, 2, 0.9)])),
            (TypeError, "has {'p': 0.9} where a literal", lambda: Connected([(1, 2, {"p": 0.9})])),
            (TypeError, "node 'a' has 0.9", lambda: Connected(TRIANGLE, unreliable_nodes={"a": 0.9})),
            (InputError, "has no probability", lambda: probability(Reaches([(1, 2)], 1, 2), {(2, 1): 0.5})),
            (InputError, "are one link", lambda: probability(Connected([(1, 2)]), {(1, 2): 0.5, (2, 1): 0.6})),
            (InputError, "two directed links", lambda: probability(Connected(TRIANGLE) & both_ways, 0.5)),
            (InputError, "not among", lambda: probability(Connected(TRIANGLE), 0.5, given=("a", "z"))),
        ]:
            self.assertRaisesRegex(error, phrase, call)
