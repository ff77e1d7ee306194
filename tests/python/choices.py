"""Random formulas over choices and events, and their probabilities from all worlds."""
import itertools
import math

from dnfcount import And, AtLeast, Is, Not, Or, Reaches
from tests.python.worlds import reached

SIZES = {"x": 5, "y": 3, ("z", 1): 1}
EVENTS = ["a", "b"]


def random_probabilities(rng):
    """Some are 0 or 1, and about half of the choices may take no value."""
    p = {name: rng.choice([0.0, 1.0] + [rng.random()] * 10) for name in EVENTS}
    for name, size in SIZES.items():
        zeros = rng.choice([0, 0.3, 1])
        weights = [0.0 if rng.random() < zeros else rng.random() for _ in range(size)] + [rng.choice([0, 0.5])]
        weights[rng.randrange(size + 1)] += 0.1
        p[name] = [weight / sum(weights) for weight in weights[:-1]]
    return p


def random_formula(rng):
    """Returns cubes, and a literal that may serve as a condition."""
    pool = EVENTS + [Is(name, value) for name, size in SIZES.items() for value in range(size)]

    def literals(least, most):
        return [rng.choice([item, item, Not(item)]) for item in rng.choices(pool, k=rng.randint(least, most))]

    def network(*operands):
        links = [(0, 1, operands[0]), (1, 2, operands[1])] + [(*rng.sample(range(3), 2), one) for one in operands[2:]]
        return Reaches(links, 0, 2)

    for _ in range(rng.choice([0, 0, 4])):
        pool += [rng.choice([And, Or, network, lambda *operands: AtLeast(2, *operands)])(*literals(2, 4))] * 2
    return [rng.choice([set, list])(literals(1, 3)) for _ in range(rng.randint(1, 5))], literals(1, 1)[0]


def holds(item, world):
    if isinstance(item, list):
        return any(all(holds(literal, world) for literal in cube) for cube in item)
    if isinstance(item, Not):
        return not holds(item.operand, world)
    if isinstance(item, AtLeast):
        return sum(holds(operand, world) for operand in item.operands) >= item.least
    if isinstance(item, Reaches):
        ends, (source, target) = item._topology.ends, item._topology.terminals
        links = zip(ends[::2], ends[1::2], item.operands)
        return target in reached(source, [(u, v) for u, v, literal in links if holds(literal, world)])
    return item in world


def worlds(p):
    """Each set of what holds, with its probability. Those are polynomials in the entries of p, which may be tensors."""
    ways = [[({name}, p[name]), (set(), 1 - p[name])] for name in EVENTS]
    for name in SIZES:
        ways.append([({Is(name, value)}, one) for value, one in enumerate(p[name])] + [(set(), 1 - sum(p[name]))])
    for picks in itertools.product(*ways):
        yield frozenset().union(*(names for names, _ in picks)), math.prod(weight for _, weight in picks)


def brute_force(weighted_worlds, *items):
    """The probability that all the items hold."""
    return sum(weight for world, weight in weighted_worlds if all(holds(item, world) for item in items))
