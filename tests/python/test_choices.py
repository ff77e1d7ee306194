"""Exclusive alternatives."""
import collections
import math
import pickle
import random

import numpy

from dnfcount import And, Connected, InputError, Is, Not, Or
from dnfcount import count, importance, probabilities, probability, sample, sketch
from tests.python.choices import brute_force, holds, random_formula, random_probabilities, worlds
from tests.python.worlds import tangle
from tests.support.harness import Case

DIE = {"die": {"one": 0.5, "two": 0.3, "three": 0.1}, "lit": 0.5}


def cases(number):
    for seed in range(number):
        rng = random.Random(seed)
        p = random_probabilities(rng)
        yield *random_formula(rng), p, [(world, weight) for world, weight in worlds(p) if weight > 1e-14]


class Choices(Case):
    def test_probabilities_agree_with_all_worlds(self):
        for cubes, condition, p, possible in cases(150):
            self.assertAlmostEqual(float(probability(cubes, p, method="exact")), brute_force(possible, cubes), 12)
            if given := brute_force(possible, condition):
                found = probability(cubes, p, given=condition, method="exact")
                self.assertAlmostEqual(float(found), brute_force(possible, cubes, condition) / given, 9)
            else:
                self.assertRaisesRegex(InputError, "impossible", probability, cubes, p, given=condition)

    def test_importance_agrees_with_all_worlds(self):
        for cubes, _, p, possible in cases(40):
            for name, event in importance(cubes, p, method="exact").items():
                own = brute_force(possible, name)
                self.assertAlmostEqual(event.probability, own, 12)
                if 1e-9 < own < 1 - 1e-9:
                    true, false = brute_force(possible, cubes, name), brute_force(possible, cubes, Not(name))
                    self.assertAlmostEqual(float(event.birnbaum), true / own - false / (1 - own), 9)

    def test_importance_lists_every_alternative_of_a_choice(self):
        found = importance(Not(Is("die", "one")), DIE)
        posterior = {name.value: round(event.diagnosis, 9) for name, event in found.items()}
        self.assertEqual(posterior, {"one": 0, "two": 0.6, "three": 0.2})
        stopped = importance(Not(Is("die", "one")), DIE, timeout=0)
        self.assertEqual((stopped.result.complete, set(stopped)), (False, set(found)))

    def test_samples_are_models_in_proportion_to_their_weights(self):
        for cubes, _, p, possible in cases(30):
            drawn, total = sample(cubes, p, 400), brute_force(possible, cubes)
            self.assertEqual(len(drawn), 400 if total else 0)
            self.assertTrue(all(holds(cubes, world) for world in drawn))
            for name, times in collections.Counter(name for world in drawn for name in world).items():
                self.assertAlmostEqual(times / 400, brute_force(possible, cubes, name) / total, delta=0.11)
        seen = set(map(frozenset, sample(Not(Is("die", "one")), DIE, 200)))
        self.assertEqual(seen, {frozenset(), frozenset([Is("die", "two")]), frozenset([Is("die", "three")])})

    def test_an_estimate_keeps_its_guarantee(self):
        cubes = [[a, b, Is("mode", a % 3)] for a, b in tangle()]
        p = dict.fromkeys(range(1, 191), 0.03)
        parts = probabilities([[cube[:2] for cube in cubes if cube[2].value == i] for i in range(3)], p, epsilon=0.02)
        found = probability(cubes, p | {"mode": [0.2, 0.3, 0.4]}, method="sampling")
        self.assertFalse(found.exact)
        self.assertAlmostEqual(float(found) / numpy.dot([0.2, 0.3, 0.4], list(map(float, parts))), 1, delta=0.07)

    def test_links_and_loops(self):
        ring = [(0, 1, Is("die", "one")), (1, 2, Not(Is("die", "two"))), (2, 0)]
        self.assertAlmostEqual(float(probability(Connected(ring), DIE | {(0, 2): 0.5})), 0.6)
        loop = Or(Is("die", "one"))
        loop.operands += (And(Not(Is("die", "two")), loop), And("lit", Is("die", "three")))
        self.assertAlmostEqual(float(probability(loop, DIE)), 0.55)

    def test_a_sum_that_misses_1_by_rounding_is_1(self):
        nothing = [[Not(Is("x", value)) for value in range(10)]]
        weights = numpy.exp(3 * numpy.random.default_rng(1).normal(size=(300, 10))).astype("float32")
        rows = weights * (1 / weights.cumsum(axis=1)[:, -1:])
        self.assertLess(rows.astype(float).sum(axis=1).min(), 1 - 2**-23)
        self.assertEqual({float(probability(nothing, {"x": row})) for row in [*rows, [0.1] * 10]}, {0})
        self.assertAlmostEqual(float(probability(nothing, {"x": [0.1 - 1e-9] * 10})) / 1e-8, 1, 5)

    def test_the_literal(self):
        one = Is("die", "one")
        self.assertEqual(repr(~one & "lit"), "And(Not(Is('die', 'one')), 'lit')")
        self.assertEqual(
            repr(And(Is("a rather long name of a choice", 1))), "And(Is('a rather long name of a choice', 1))"
        )
        self.assertEqual(len({one, Is("die", "one"), ("die", "one"), Is("die", "two")}), 3)
        self.assertEqual(pickle.loads(pickle.dumps(one)), one)
        self.assertAlmostEqual(float(probability(pickle.loads(pickle.dumps(~one & "lit")), DIE)), 0.25)
        found = pickle.loads(pickle.dumps(importance(one, DIE)))
        self.assertEqual(found[one].birnbaum, 1)
        self.assertEqual(list(map(float, probabilities([one, [[one, "lit"]]], DIE))), [0.5, 0.25])

    def test_the_order_of_a_set_does_not_change_a_seeds_result(self):
        literals = [Is("x", 1), Not(Is("y", 0)), "a"]
        p = {"x": [0.2, 0.3, 0.4], "y": [0.5, 0.25, 0.25], "a": 0.5}
        drawn = [sample([{one} for one in literals[:1]] + [order], p, 20) for order in (literals[1:], literals[:0:-1])]
        self.assertEqual(*drawn)

    def test_mistakes_are_named(self):
        one = Is("die", "one")
        for message, formula, p in [
            ("'die' has no value 'four'; its values are .*'three'", Is("die", "four"), DIE),
            ("'x' has no value -1", Is("x", -1), {"x": [0.5, 0.5]}),
            ("'die' is used both as an event and as a choice", [[one], ["die"]], DIE),
            ("'die' is used as an event, but p has alternatives", [["die"]], DIE),
            ("'lit' is used as a choice", Is("lit", True), DIE),
            ("'x' is used as a choice", Is("x", 0), {"x": numpy.full((2, 2), 0.25)}),
            ("the choice 'die' has no probabilities", one, {one: 0.5}),
            ("alternatives of 'x' sum to 1.1, which is more than 1", Is("x", 0), {"x": [0.5, 0.6]}),
            (r"probability of Is\('x', 1\) must be", Is("x", 0), {"x": [0.5, math.nan]}),
            (r"probability of Is\('x', 1\) must be", Is("x", 0), {"x": numpy.ma.array([0.5, 0.1], mask=[0, 1])}),
        ]:
            with self.subTest(message):
                self.assertRaisesRegex(InputError, message, probability, formula, p)
        self.assertRaisesRegex(TypeError, "needs p as a dict", probability, one, 0.5)
        self.assertRaisesRegex(TypeError, "no plain count", count, [[one]])
        for formula in one, [[Not(one)]]:
            self.assertRaisesRegex(InputError, "is an alternative", sketch, formula, DIE)
