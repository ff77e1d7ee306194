"""Input that could be read in two ways is refused, or else keeps its result and gets a warning."""
import collections
import enum
import math
import uuid
import warnings
from decimal import Decimal

import numpy
from numpy import ma

import dnfcount
from dnfcount import InputError, Or, count, importance, probabilities, probability, sample, sketch
from tests.support.harness import Case


class Strict(Case):
    """Any warning that a test does not expect is an error."""

    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings(action="error"))

    def assert_warns(self, phrase, expected, function, *arguments):
        with self.assertWarnsRegex(UserWarning, phrase) as caught:
            self.assertAlmostEqual(float(function(*arguments)), expected, places=14)
        self.assertEqual((type(caught.warning), caught.filename), (dnfcount.InputWarning, __file__))


class Ambiguity(Strict):
    def test_an_array_numbered_from_0(self):
        p = [0.1, 0.2, 0.3]
        for cubes in numpy.array([[0, 1], [1, 2]]), ma.masked_equal([[1, 0, 9], [1, 2, 9]], 9):
            self.assert_warns("variable 0", 0.1, probability, cubes, p)
        self.assert_warns("variable 0", 1, count, numpy.asfortranarray([[1, 2, 0], [2, 0, 1]]))
        self.assert_warns("only padding", 1, probability, numpy.array([[1], [0], [2]]), p)
        self.assertAlmostEqual(float(probability(numpy.array([[3, 0], [1, 2], [3, 0]]), p)), 0.314)

    def test_masked_cubes(self):
        self.assertEqual(probability(ma.masked_equal([[9, 1], [2, 9]], 9), 0.5), 0.75)
        for kind in str, object:
            cubes = ma.array([["a", "hidden"], ["b", "c"]], kind, mask=[[0, 1], [0, 0]])
            self.assertEqual(probability(cubes, 0.5), 0.625)
        for rows in [[1, 2], [3, 4]], [[True, False], [True, True]], [["a", "b"], ["c", "d"]]:
            self.assert_warns("only padding", 1, probability, ma.array(rows, mask=[[0, 0], [1, 1]]), 0.5)

    def test_a_masked_probability_is_refused_where_it_is_needed(self):
        for kind in float, numpy.float32:
            p = ma.array([0.5, 0.75, 0.25], kind, mask=[0, 1, 0])
            for call in [
                lambda: probability([[1, 2]], p),
                lambda: probability(numpy.array([[1, 2]]), p),
                lambda: probability([[1]], p, given=2),
                lambda: probabilities([[[1]], Or(2)], p),
                lambda: importance([[-2]], p),
                lambda: sample([[1]], p),
                lambda: sketch([[1]], p),
            ]:
                self.assertRaisesRegex(InputError, "probability of 2 is masked", call)
            for cubes in [[1, 3]], [[1, 3]] * 9, numpy.array([[1, 3]]):
                self.assertEqual(probability(cubes, p), 0.125)

    def test_missing_values_as_names(self):
        halves = collections.defaultdict(lambda: 0.5)
        for missing in None, math.nan, numpy.float32("nan"), Decimal("NaN"), numpy.datetime64("NaT"):
            self.assertRaises(TypeError, probability, [["a", missing]], 0.5)
            self.assert_warns("missing value", 0.25, probability, [["a", missing]], halves)
            self.assert_warns("missing value", 0.25, probability, [["a", ("r", (1, missing))]], 0.5)

    def test_text_that_looks_negated(self):
        for sign in "~!-¬":
            self.assert_warns("use Not", 0.75, probability, [["a"], [sign + "a"]], 0.5)
            self.assertEqual(probability([["b"], [sign + "a"]], 0.5), 0.75)

    def test_names_that_only_convert_to_numbers_or_have_an_inverse(self):
        flags = enum.Flag("flags", "a b")
        names = [uuid.UUID(int=1), numpy.datetime64("2020-01-02"), flags.a, flags.b, ("r", 0.5, numpy.int8(-1))]
        self.assertEqual(count([names]).count, 1)
        for number in 0.5, numpy.float32(1), numpy.True_, Decimal(1):
            self.assertRaisesRegex(TypeError, "is neither", count, [["a", number]])
