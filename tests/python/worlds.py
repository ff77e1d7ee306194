"""Random formulas over names, and their probabilities from all worlds."""
import itertools
import math

from dnfcount import And, AtLeast, Not, Or

NAMES = ["a", "b", ("t", 1), 7, -2.5, frozenset("x"), b"y"]


def random_case(rng, gates):
    p = {name: rng.choice([0, 1] + [rng.random()] * 12) for name in NAMES}
    pool = list(NAMES)

    def literals(most):
        return [rng.choice([item, item, Not(item)]) for item in rng.choices(pool, k=rng.randint(0, most))]

    for _ in range(gates):
        pool.append(rng.choice([And, Or, lambda *operands: AtLeast(rng.randint(-1, 5), *operands)])(*literals(4)))
    return [rng.choice([set, list, tuple])(literals(3) + [rng.choice(pool)]) for _ in range(rng.randint(0, 4))], p


def holds(item, world):
    if isinstance(item, Not):
        return not holds(item.operand, world)
    if isinstance(item, AtLeast):
        return sum(holds(operand, world) for operand in item.operands) >= item.least
    return item in world


def reached(source, arcs):
    found = {source}
    for _ in arcs:
        found |= {v for u, v in arcs if u in found}
    return found


def brute_force(cubes, p):
    return weight_of_worlds(lambda world: any(all(holds(item, world) for item in cube) for cube in cubes), p)


def weight_of_worlds(is_true, p):
    total = 0
    for values in itertools.product([False, True], repeat=len(p)):
        world = frozenset(itertools.compress(p, values))
        if is_true(world):
            total += math.prod(chance if name in world else 1 - chance for name, chance in p.items())
    return total


def tangle(count=900):
    """Numbered cubes that no exact method finishes, for probabilities of about 0.03."""
    return [[1 + i * 37 % 101, 102 + i * i % 997 % 89] for i in range(count)]
