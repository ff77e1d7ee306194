"""Formulas that are meant to fool the scheduler. Each docstring says what it looks like, and what it is."""
import random
from collections.abc import Callable, Iterable
from itertools import combinations, product

from perf.bench.families import Formula, with_signs

Cubes = list[list[int]]


class Maker:
    """Hands out variables, and shuffles their numbers at the end, so that the numbering gives nothing away."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.weights: list[str | None] = []

    def fresh(self, count: int, weight: str | None = None) -> list[int]:
        self.weights += [weight] * count
        return list(range(len(self.weights) - count + 1, len(self.weights) + 1))

    def graph(self, left: list[int], right: list[int], edges: int) -> Cubes:
        cells = self.rng.sample(range(len(left) * len(right)), edges)
        return [[left[cell // len(right)], right[cell % len(right)]] for cell in cells]

    def join(self, side: int, rows: int, weight: str) -> Cubes:
        edges = self.graph(self.fresh(side, weight), self.fresh(side, weight), rows)
        return [[*edge, row] for edge, row in zip(edges, self.fresh(rows, "1/2"))]

    def tangle(self, variables: list[int], count: int, width: int) -> Cubes:
        return [with_signs(self.rng, self.rng.sample(variables, width)) for _ in range(count)]

    def formula(self, *sections: Iterable[list[int]]) -> Formula:
        """The cubes are shuffled within each section."""
        listed = [list(section) for section in sections]  # which may hand out more variables
        names = [0, *self.rng.sample(range(1, len(self.weights) + 1), len(self.weights))]
        cubes: Cubes = []
        for section in listed:
            renamed = [[names[v] if v > 0 else -names[-v] for v in cube] for cube in section]
            cubes += self.rng.sample(renamed, len(renamed))
        weights = {names[v]: weight for v, weight in enumerate(self.weights, 1) if weight}
        return Formula(len(self.weights), len(cubes), cubes, weights)


def nested_guards(make: Maker) -> Formula:
    """No trial succeeds, and no one guard explains it: pairs of rare events guard parts that are all but certain."""
    rare, left, right = make.fresh(8, "1/1000"), make.fresh(300), make.fresh(300)
    return make.formula([*pair, *edge] for pair in combinations(rare, 2) for edge in make.graph(left, right, 4000))


def leaky_guards(make: Maker) -> Formula:
    """Rare guards on heavy overlap, but what they guard is far from certain, so bounds by guards fall short."""
    gates, left, right = make.fresh(3, "1/2"), make.fresh(200), make.fresh(200)
    guards = make.fresh(6, "1/10000")
    return make.formula(
        [guard, make.rng.choice(gates), *edge] for guard in guards for edge in make.graph(left, right, 9000)
    )


def strip(make: Maker) -> Formula:
    """A large grid that nothing simplifies, but it is so narrow that a diagram in the right order is small."""
    rows = [make.fresh(5, "1/8") for _ in range(2000)]
    return make.formula([*a[i : i + 2], *b[i : i + 2]] for a, b in zip(rows, rows[1:]) for i in range(4))


def threshold(make: Maker) -> Formula:
    """At least 8 of 19 events: every variable is tangled with every other, and the diagram has 96 nodes."""
    events = [make.fresh(1, f"{20 + i}/100")[0] for i in range(19)]
    return make.formula(map(list, combinations(events, 8)))


def false_start(make: Maker) -> Formula:
    """The first sixth of the cubes are independent, which promises an exact count, and the rest are a tangle."""
    return make.formula([make.fresh(18) for _ in range(10000)], make.tangle(make.fresh(3000), 50000, 18))


def cliff(make: Maker) -> Formula:
    """The exact engines race through a long chain, as if about to finish, and then meet a hard join."""
    chain = make.fresh(20000, "1/300")
    return make.formula([*(chain[i : i + 2] for i in range(len(chain) - 1)), *make.join(60, 900, "1/40")])


def crowd(make: Maker) -> Formula:
    """Hundreds of components, each too hard to solve in passing, and too many to share delta among."""
    return make.formula([cube for _ in range(300) for cube in make.join(12, 80, "1/200")])


def two_joins(make: Maker) -> Formula:
    """A large formula with poor trials, which is the product of two small hard ones."""
    return make.formula(a + b for a, b in product(make.join(40, 400, "1/8"), make.join(40, 300, "1/8")))


def flawed_product(make: Maker) -> Formula:
    """A product of three rare choices, but a few cubes are missing and many are repeated."""
    cubes = [list(cube) for cube in product(*(make.fresh(45, "1/50") for _ in range(3)))]
    return make.formula(make.rng.sample(cubes, len(cubes) - 5) + make.rng.sample(cubes, 20000))


def costly_merge(make: Maker) -> Formula:
    """Merging private variables shrinks it a lot, but leaves weights, and so rules out the best engine."""
    shared = make.fresh(36)
    return make.formula([make.rng.sample(shared, 13) + make.fresh(8) for _ in range(30000)])


def quiet_tail(make: Maker) -> Formula:
    """One cube has nearly all the probability, but nearly all trials fall on a rare part with heavy overlap."""
    guard, left, right = make.fresh(1, "1/20000"), make.fresh(400), make.fresh(400)
    heavy = make.join(20, 120, "1/100")
    return make.formula([*heavy, *([*guard, *edge] for edge in make.graph(left, right, 100000)), [left[0], *heavy[0]]])


def staircase(make: Maker) -> Formula:
    """It simplifies completely, but by one variable at a time, so each step costs a pass over all of it."""
    steps, exits = make.fresh(900, "99/100"), make.fresh(900, "1/500")
    return make.formula([*steps[: i + 1], exits[i]] for i in range(len(steps)))


TRAPS: dict[str, Callable[[Maker], Formula]] = {
    trap.__name__.replace("_", "-"): trap
    for trap in (
        nested_guards,
        leaky_guards,
        strip,
        threshold,
        false_start,
        cliff,
        crowd,
        two_joins,
        flawed_product,
        costly_merge,
        quiet_tail,
        staircase,
    )
}
