"""Counts, importance and samples of each form of input."""
import collections
import doctest
import inspect
import math
import pickle
import random
import sys
import typing
from decimal import Decimal

import numpy
import scipy.sparse

import dnfcount
from dnfcount import And, AtLeast, InputError, Not, Or, count, importance, probabilities, probability, sample
from tests.python.worlds import brute_force, holds, random_case, tangle
from tests.support.harness import Case


class Formulas(Case):
    def test_names_gates_and_conditions_agree_with_all_worlds(self):
        rng = random.Random(1)
        for case in range(150):
            cubes, p = random_case(rng, case % 5)
            truth = brute_force(cubes, p)
            result = probability(cubes, p, method="exact")
            self.assertAlmostEqual(float(result), truth, places=12)
            self.assertTrue(result.exact and result.lower == result.upper == result.count)
            condition = Or("a", Not(7))
            if below := brute_force([[condition]], p):
                both = brute_force([[*cube, condition] for cube in cubes], p)
                self.assertAlmostEqual(float(probability(cubes, p, given=condition)), both / below, places=12)
            else:
                self.assertRaisesRegex(InputError, "impossible", probability, cubes, p, given=condition)
            for name, event in importance(cubes, p).items():
                slope = brute_force(cubes, {**p, name: 1}) - brute_force(cubes, {**p, name: 0})
                self.assertAlmostEqual(float(event.birnbaum), slope, places=12)
            worlds = sample(cubes, p, 5)
            self.assertEqual(len(worlds), 5 if truth else 0)
            self.assertTrue(all(any(all(holds(item, world) for item in cube) for cube in cubes) for world in worlds))

    def test_numbered_forms_agree(self):
        cubes, p = [[1, 2], [2, -3], [4]], [0.1, 0.2, 0.3, 0.4, 0.5]
        padded = numpy.array([[1, 2, 0], [2, -3, 0], [4, 0, 0]])
        signed = numpy.array([[1, 1, 0, 0, 0], [0, 1, -1, 0, 0], [0, 0, 0, 1, 0]])
        forms = [cubes, [numpy.array(cube) for cube in cubes], Or(And(1, 2), And(2, Not(3)), 4), padded.astype("int8")]
        forms += [padded, numpy.asfortranarray(padded), padded[::-1], scipy.sparse.csr_array(signed)]
        forms += [scipy.sparse.coo_matrix(signed), scipy.sparse.csc_array(signed.astype(float))]
        for form in forms:
            for chances in p, tuple(p), numpy.array(p), numpy.repeat(p, 2)[::2]:
                self.assertAlmostEqual(float(probability(form, chances)), 0.4876, places=14)
            self.assertEqual(count(form, 5).count, 22)
            self.assertAlmostEqual(float(probability(form, p, given=-4)), 0.146, places=14)
        self.assertAlmostEqual(float(probability(cubes, dict(enumerate(p, 1)))), 0.4876, places=14)
        self.assertEqual(probability(signed != 0, 0.5).count, 22 / 32)
        self.assertEqual(count(numpy.zeros((0, 3), int), 2).count, 0)

    def test_negative_integers_can_be_names(self):
        self.assertEqual(probability([[-1, 1, 0]], {-1: 0.5, 0: 0.5, 1: 0.5}).count, 0.125)
        self.assertEqual(probability([[-1], [1]], collections.defaultdict(lambda: 0.25)).count, 1)

    def test_counts_weights_and_projections(self):
        self.assertEqual(count([[1]], 20000).count, 2**19999)
        self.assertEqual(repr(count([[1]], 20000)), "Result(1.99014e+6020, exact)")
        self.assertEqual(count([{"a", "b"}, {"c"}], 4).count, 10)
        self.assertEqual(count([[1, 2], [-2, 3]], project=[1, 2]).count, 3)
        self.assertEqual(count([{"a"}, {"b"}], weights={"a": (2, 3)}).count, 7)
        tiny = probability([range(1, 41)], 1e-10)
        self.assertAlmostEqual(tiny.count / Decimal("1e-400"), 1, places=12)
        self.assertAlmostEqual(tiny.log10, -400)

    def test_an_estimate_has_its_interval_on_the_scale_of_its_value(self):
        near = probability(tangle(), [0.03] * 190, epsilon=0.005).count
        result = probability(tangle(), [0.03] * 5000, method="klm", epsilon=0.2)
        self.assertEqual((result.exact, result.complete, result.method, result.epsilon), (False, True, "klm", 0.2))
        self.assertTrue(near / 1.5 < result.lower < near < result.upper < near * 1.5, result)
        models = count(tangle(), 5000, method="klm", epsilon=0.2)
        self.assertTrue(isinstance(models.count, Decimal) and models.lower < models.count <= models.upper)

    def test_many_formulas_give_what_each_does(self):
        formulas = [tangle(size) for size in range(0, 900, 30)]
        self.assertEqual(probabilities(iter(formulas), 0.03, threads=3), [probability(one, 0.03) for one in formulas])
        self.assertEqual(probabilities([], 0.5), [])
        self.assertRaisesRegex(InputError, "formula 1: 'b' has no", probabilities, [[{"a"}], [{"b"}]], {"a": 1})
        self.assertRaisesRegex(
            dnfcount.LimitError, "formula 1: ", probabilities, [[], tangle()], 0.03, epsilon=1e-14, method="klm"
        )

    def test_deep_and_shared_gates(self):
        gate = And("a")
        for _ in range(50000):
            gate = (gate & gate) | ~Or("b", gate)
        self.assertEqual(probability(gate, {"a": 0.5, "b": 0.25}, method="exact").count, 0.875)
        self.assertLess(len(repr(gate)), 100)
        self.assertEqual(probability(pickle.loads(pickle.dumps(gate)), 0.25, method="exact"), 0.8125)

    def test_results_compare_as_their_values(self):
        self.assertTrue(count([[1]]) == 1 and not count([]) and 0.2 < probability([[1]], 0.25) <= count([[1]]))
        self.assertEqual((int(count([[1]], 99)), round(probability([[1]], 0.123), 2)), (2**98, 0.12))
        self.assertRaises(OverflowError, float, count([[1]], 2000, weights={1: (0.5, 0.5)}))
        self.assertRaisesRegex(ValueError, "stopped", format, probability(tangle(9000), 0.03, timeout=0), ".3g")

    def test_huge_counts_are_formatted_and_rounded(self):
        huge = count([[1]], 20000)
        self.assertEqual((f"{huge:.3e}", f"{huge:>12.2G}"), ("1.990e+6020", "   2.0E+6020"))
        self.assertEqual({int(Decimal(f"{huge:{form}}".replace(",", ""))) for form in ("d", ",", ".1f")}, {2**19999})
        self.assertEqual((f"{huge:x}"[:2], f"{count([[1]], 11):.1e}"), ("80", "1.0e+03"))
        vast = count([[1]], 2**31 - 1)
        self.assertEqual((f"{vast:.3g}", round(vast, 2)), ("4.40e+646456992", vast.count))

    def test_type_hints_can_be_read(self):
        for thing in (getattr(dnfcount, name) for name in dnfcount.__all__):
            members = [getattr(member, "fget", member) for _, member in inspect.getmembers(thing)]
            for one in [thing, *filter(inspect.isroutine, members)]:
                if getattr(one, "__annotations__", None):
                    self.assertLessEqual(one.__annotations__.keys(), typing.get_type_hints(one).keys())
        self.assertEqual(typing.get_type_hints(dnfcount.Result)["count"], int | float | Decimal)

    def test_a_seed_gives_one_result_whatever_the_order_of_sets(self):
        script = (
            "import dnfcount, tests.python.worlds as w;"
            "print([dnfcount.probability({frozenset(map(name, c)) for c in w.tangle()}, 0.03).count"
            " for name in (str, lambda v: frozenset([str(v), 'x']))])"
        )
        results = {self.succeed("env", f"PYTHONHASHSEED={seed}", sys.executable, "-Bc", script) for seed in (1, 2, 3)}
        self.assertEqual(len(results), 1)

    def test_importance_lists_idle_events_last_and_draws_its_intervals(self):
        found = importance([{"a"}, {"a", "idle"}, {"$b$"}], {"a": 0.5, "idle": 0.25, "$b$": 0.1, "unused": 1})
        self.assertEqual(list(found), ["a", "$b$", "idle"])
        self.assertEqual((found["idle"].birnbaum.upper, found["idle"].diagnosis.value), (0, 0.25))
        self.assertIn("criticality", repr(found))
        estimated = importance(tangle(), 0.03, method="sampling")
        axes = estimated.plot(top=3)
        first = next(iter(estimated.values())).criticality
        self.assertEqual(axes.patches[0].get_width(), first.value)
        (lower, _), (upper, _) = axes.collections[0].get_segments()[0]
        self.assertTrue(math.isclose(lower, first.lower) and math.isclose(upper, first.upper) and lower < upper)
        importance([{"a", "b"}], 0.5).plot("rrw").figure.savefig(self.folder / "infinite.png")
        self.assertRaisesRegex(ValueError, "one of birnbaum", found.plot, "size")

    def test_samples_follow_the_weights(self):
        drawn = collections.Counter(map(frozenset, sample([[1], [2]], [0.5, 0.2], 6000)))
        for world, expected in ({1}, 4000), ({2}, 1000), ({1, 2}, 1000):
            self.assertAlmostEqual(drawn[frozenset(world)], expected, delta=200)

    def test_objects_are_pickled(self):
        gate = AtLeast(2, "a", ~Or("b", "c"), "d")
        found = importance(gate, 0.5)
        for thing in Not("a"), found, found.result, found["a"], dnfcount.sketch([[1]]):
            self.assertEqual(pickle.loads(pickle.dumps(thing)), thing)
        self.assertEqual(probability(pickle.loads(pickle.dumps(gate)), 0.5).count, 0.375)
        self.assertEqual(str(pickle.loads(pickle.dumps(InputError("bad", "f", 3)))), "f, line 3: bad")

    def test_mistakes_name_their_cause(self):
        twice = scipy.sparse.coo_array(([1, -1], ([0, 0], [0, 0])))
        for error, phrase, call in [
            (TypeError, r"write \['ab'\]", lambda: probability(["ab"], 0.5)),
            (TypeError, r"write \[1\]", lambda: count([1, 2])),
            (TypeError, "Formula.read", lambda: count("file.dnf")),
            (TypeError, "not the dict", lambda: probability([{"a": False}], 0.5)),
            (TypeError, "p is missing", lambda: probability([[1]])),
            (TypeError, "give p as a dict", lambda: probability([["a"]], [0.5])),
            (TypeError, "not a numbered literal", lambda: count([[1, True]])),
            (TypeError, "not hashable", lambda: probability([["a"]], {"a": 1}, given={"a"})),
            (TypeError, r"write \* before", lambda: count(Or(name for name in "ab"))),
            (TypeError, "True is neither", lambda: count([[True, False]])),
            (TypeError, "None is neither", lambda: count([["a", None]])),
            (TypeError, "-1 is neither", lambda: count([["a", 1, -1]])),
            (TypeError, "'-1' is neither", lambda: count([["1", "-1"]])),
            (TypeError, "a sequence or a number", lambda: probability([[1]], {1: 0.5}.values())),
            (InputError, "not among", lambda: probability([["a"]], 0.5, given="A")),
            (InputError, "too small", lambda: probability([["a"]], {"a": Decimal("1e-400")})),
            (TypeError, "no option 'eps'", lambda: count([], eps=0.1)),
            (TypeError, "neither true nor false", lambda: Not("a") and "b"),
            (TypeError, "not float64", lambda: count(numpy.ones((2, 2)))),
            (InputError, "'a' has no probability", lambda: probability([["a"]], {})),
            (InputError, "of 'a' must be a number from 0 to 1, not nan", lambda: probability([["a"]], {"a": math.nan})),
            (InputError, "not '0.5'", lambda: probability([[1]], ["0.5"])),
            (InputError, "variable 1 was given 2", lambda: probability([[1]], numpy.array([2.0]))),
            (InputError, "no closing 0", lambda: count([[1, 0]])),
            (InputError, "no variable 1099511627777", lambda: count([[2**40 + 1]])),
            (InputError, "at most 2147483647", lambda: count(numpy.array([[2**40 + 1]]))),
            (InputError, "variable 3 is used, but there are only 2", lambda: probability([[3]], [0.5, 0.5])),
            (InputError, "2 variables, but 3 probabilities", lambda: probability(numpy.ones((1, 2), bool), [0.5] * 3)),
            (InputError, "only the positive", lambda: probability([[1], [-1]], {1: 0.3, -1: 0.7})),
            (InputError, "csr_array", lambda: count(numpy.eye(3, dtype=int))),
            (InputError, "other entries", lambda: count(scipy.sparse.csr_array([[0.5, 257]]))),
            (InputError, "two entries in one place", lambda: count(twice)),
            (InputError, "no variable 'z'", lambda: count([["a"]], project="z")),
            (ValueError, "epsilon must be above 0", lambda: count([], epsilon=0)),
            (ValueError, "seed cannot be -1", lambda: count([], seed=-1)),
            (ValueError, "one of .'auto'", lambda: count([], method="best")),
            (ValueError, "variables must be", lambda: count([], -1)),
        ]:
            self.assertRaisesRegex(error, phrase, call)

    def test_docstrings(self):
        names = {name: getattr(dnfcount, name) for name in dnfcount.__all__}
        runner = doctest.DocTestRunner()
        for name, thing in {**names, "dnfcount": dnfcount}.items():
            self.assertTrue(thing.__doc__, name)
            runner.run(doctest.DocTestParser().get_doctest(thing.__doc__, dict(names), name, None, 0))
        self.assertEqual(runner.failures, 0)
        self.assertGreater(runner.tries, 10)
