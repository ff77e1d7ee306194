"""Names and probabilities that come from pandas, SymPy, ProbLog and PyTorch."""
import pandas
import sympy
import torch
from problog.logic import Term

from dnfcount import InputError, Not, count, probability
from tests.python.keys import sketch_of
from tests.python.test_ambiguity import Strict


class Names(Strict):
    def test_missing_values_of_pandas(self):
        for missing in pandas.NA, pandas.NaT:
            self.assertRaisesRegex(TypeError, "missing value", probability, [{"a", missing}, {"b", missing}], 0.5)
            self.assert_warns("missing value", 0.25, probability, [["a", missing]], {"a": 0.5, missing: 0.5})
            self.assert_warns("missing value", 1, count, [[("r", missing)]])
            self.assertRaisesRegex(TypeError, "across processes", sketch_of, missing)

    def test_times_of_pandas_are_python_s(self):
        for time in pandas.Timestamp("2020-01-02 03:04"), pandas.Timestamp("2020-01-02", tz="Asia/Tokyo"):
            self.assertEqual(sketch_of(time), sketch_of(time.to_pydatetime()))
            self.assertRaisesRegex(TypeError, "microseconds", sketch_of, time + pandas.Timedelta(1, "ns"))

    def test_a_series_with_row_numbers(self):
        p = pandas.Series([0.1, 0.3, 0.2])
        self.assertRaisesRegex(TypeError, "to_numpy", probability, [[1]], p)
        for moved in p.sort_values(), p[::-1], p.iloc[[2, 0, 1]]:
            self.assert_warns("read by label", 0.3, probability, [[1]], moved)
        for labelled in p.sort_values().rename_axis("id"), p.sort_values().to_dict(), p.set_axis([3, 1, 2]):
            self.assertEqual(probability([[1]], labelled), 0.3)

    def test_symbols_are_names(self):
        for a, b in sympy.symbols("a b"), (sympy.IndexedBase("x")[1], sympy.Dummy()), (Term("a"), Term("b", 1)):
            self.assertEqual(probability([{a, Not(b)}, {b}], 0.5), 0.75)
        for number in sympy.Float(0.5), -sympy.Symbol("a"), torch.tensor(0.5):
            self.assertRaisesRegex(TypeError, "is neither", count, [["a", number]])

    def test_expressions_of_other_libraries(self):
        for a, b in sympy.symbols("a b"), (Term("a"), Term("b")):
            for p in 0.5, {a: 0.3, ~a: 0.7}:
                self.assertRaisesRegex(InputError, "would be independent", probability, [[a], [~a]], p)
            self.assert_warns("another library", 0.0625, probability, [[~a, b]], 0.25)
        a, b = sympy.symbols("a b")
        self.assert_warns("another library", 0.75, probability, [[a & b], [a]], 0.5)
