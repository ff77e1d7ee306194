"""Times the Python package's calls."""
import math
import subprocess
import time
import timeit
from collections.abc import Callable

import numpy
import scipy.sparse

import dnfcount
from perf.bench import plots
from perf.bench.measure import Row, Settings, report

CUBES, WIDTH, VARIABLES, P = 10**6, 10, 100000, 0.2
ROUNDS = 7


def time_small(rows: list[Row]) -> None:
    cubes: list[set[object]] = [{"pump", "valve"}, {"grid", dnfcount.Not("diesel")}, {"pump", "grid"}]
    p = {"pump": 0.02, "valve": 0.01, "grid": 0.1, "diesel": 0.95}
    calls: dict[str, tuple[Callable[[], object], int]] = {
        "sets of names": (lambda: dnfcount.probability(cubes, p), 1),
        "DIMACS lists": (lambda: dnfcount.count([[1, 2], [2, -3], [3, 4]], variables=100), 1),
        "each of 10,000 in one call": (lambda: dnfcount.probabilities([cubes] * 10000, p), 10000),
    }
    for name, (call, formulas) in calls.items():
        best = min(timeit.repeat(call, number=10000 // formulas, repeat=ROUNDS))
        report(rows, {"formula": "three cubes", "call": name, "seconds": best / 10000})


def time_large(rows: list[Row], settings: Settings) -> None:
    # Each place in a cube has its own variables, so none comes twice.
    share = VARIABLES // WIDTH
    columns = numpy.random.default_rng(1).integers(share, size=(CUBES, WIDTH)) + share * numpy.arange(WIDTH)
    signs = numpy.ones(columns.size, numpy.int8)
    forms = {
        "int32 array": (columns + 1).astype(numpy.int32),
        "int64 array": columns + 1,
        "sparse array": scipy.sparse.csr_array((signs, columns.ravel(), WIDTH * numpy.arange(CUBES + 1))),
    }
    p = numpy.full(VARIABLES, P)
    command = [str(word) for word in (settings.build / "bin/bench_call", VARIABLES, WIDTH, P)]
    best = dict.fromkeys(["C++", *forms], math.inf)
    for _ in range(ROUNDS):
        printed = subprocess.check_output(command, input=forms["int32 array"].tobytes())
        seconds, expected = map(float, printed.split())
        best["C++"] = min(best["C++"], seconds)
        for name, form in forms.items():
            start = time.perf_counter()
            found = dnfcount.probability(form, p)
            best[name] = min(best[name], time.perf_counter() - start)
            if not math.isclose(found, expected):
                raise RuntimeError(f"the {name} gives {found}, and C++ {expected}")
    for name, seconds in best.items():
        report(rows, {"formula": "a million cubes", "call": name, "seconds": seconds, "ratio": seconds / best["C++"]})


def run(settings: Settings) -> None:
    """Python's calls on three cubes, and on a million from arrays beside the C++ call."""
    rows: list[Row] = []
    time_small(rows)
    time_large(rows, settings)
    plots.dots(settings.save("python", rows), rows, "call", "formula", "seconds", "seconds")
