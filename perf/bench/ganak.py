"""Times Ganak, an exact counter of CNF formulas, beside `exact` and `auto`.

Ganak gets the formula's negation, whose clauses are the negated cubes. It gives a float, so the difference from 1 may
keep few digits; the error column shows that. All three run inside Python. Ganak's time leaves out reading the file.
"""
import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Literal

import pyganak

import dnfcount
from perf.bench import methods, plots
from perf.bench.measure import Row, Settings, report, timed_in_child

EPSILON = 0.01


@dataclass
class Negation:
    clauses: list[list[int]] = field(default_factory=list)
    weights: dict[int, Fraction] = field(default_factory=dict)

    @staticmethod
    def read(path: Path) -> "Negation":
        """Of a tidy file, with a cube on each line. Raises ValueError for gates or a projection."""
        found = Negation()
        with path.open() as lines:
            for words in filter(None, map(str.split, lines)):
                if words[0] == "w" or words[:3] == ["c", "p", "weight"]:
                    literal, weight = words[1:3] if words[0] == "w" else words[3:5]
                    found.weights[int(literal)] = Fraction(weight)
                elif words[:3] == ["c", "p", "show"] or words[:2] == ["c", "ind"]:
                    raise ValueError("it has a projection")
                elif words[0] not in "cp":
                    found.clauses.append([-int(word) for word in words[:-1]])
        return found

    def probability(self) -> float:
        """Of the formula itself."""
        counter = pyganak.WeightedCounter() if self.weights else pyganak.Counter()
        counter.add_clauses(self.clauses)
        if not self.weights:
            return float(1 - Fraction(counter.count(), 2 ** counter.nof_vars()))
        for variable in range(1, counter.nof_vars() + 1):
            true = self.weights.get(variable, 1 - self.weights.get(-variable, Fraction(1, 2)))
            p = float(true / (true + self.weights.get(-variable, 1 - true)))
            counter.set_lit_weight(variable, p)
            counter.set_lit_weight(-variable, 1 - p)
        return 1 - float(counter.count())


def run(settings: Settings) -> None:
    """Ganak, exact and auto on the formulas of --files, or without them on the generated ones."""
    rows: list[Row] = []
    for path in methods.files(settings, []) or methods.files(settings):

        def ours(method: Literal["exact", "auto"]) -> float:
            return float(dnfcount.probability(dnfcount.Formula.read(path), method=method, epsilon=EPSILON).count)

        try:
            counters = {"auto": lambda: ours("auto"), "exact": lambda: ours("exact")}
            counters["Ganak"] = Negation.read(path).probability
        except ValueError as error:
            print(f"{path.name} is skipped: {error}")
            continue
        found = {name: timed_in_child(counter, settings.cutoff) for name, counter in counters.items()}
        truth = found["exact" if math.isfinite(found["exact"][0]) else "auto"][1]
        for name, (seconds, value) in found.items():
            if seconds < 0.5:
                seconds = min(seconds, *(timed_in_child(counters[name], settings.cutoff)[0] for _ in range(3)))
            report(
                rows,
                {"file": path.stem, "counter": name, "seconds": seconds, "error": abs(value - truth) / (truth or 1)},
            )
    plots.dots(settings.save("ganak", rows), rows, "file", "counter", "seconds", "seconds; auto is at ε = 0.01")
