"""Counts the models of a DNF formula, or gives its probability, within a factor 1 + epsilon with confidence 1 - delta.

>>> cubes = [{"pump", "valve"}, {"grid", Not("diesel")}]
>>> p = {"pump": 0.02, "valve": 0.01, "grid": 0.1, "diesel": 0.95}
>>> probability(cubes, p)
Result(0.005199, exact)

The modules dnfcount.problog, dnfcount.torch and dnfcount.spark each need the package that they are named after.
"""
from dnfcount import _core
from dnfcount._choices import Is
from dnfcount._counting import count, importance, probabilities, probability, sample
from dnfcount._duckdb import load_duckdb
from dnfcount._errors import FileWarning, InputError, InputWarning, LimitError
from dnfcount._files import Formula
from dnfcount._graphs import Connected, Reaches
from dnfcount._logic import And, AtLeast, Not, Or
from dnfcount._model import Model
from dnfcount._results import EventImportance, Importance, Measure, Result
from dnfcount._sketch import Sketch, sketch
from dnfcount._sqlite import load_sqlite
from dnfcount._types import Options

__version__: str = _core.version
__all__ = [
    "And",
    "AtLeast",
    "Connected",
    "EventImportance",
    "FileWarning",
    "Formula",
    "Importance",
    "InputError",
    "InputWarning",
    "Is",
    "LimitError",
    "Measure",
    "Model",
    "Not",
    "Options",
    "Or",
    "Reaches",
    "Result",
    "Sketch",
    "count",
    "importance",
    "load_duckdb",
    "load_sqlite",
    "probabilities",
    "probability",
    "sample",
    "sketch",
]

# Pickles and tracebacks then name these by their public path, which will not move. A class's annotations must
# therefore not be strings, which typing.get_type_hints would look up in this module.
for _name in __all__:
    globals()[_name].__module__ = __name__
