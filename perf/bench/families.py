"""Writes the generated formulas. `scale` multiplies the number of cubes."""
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path


@dataclass
class Formula:
    variables: int
    count: int
    cubes: Iterable[list[int]]
    weights: dict[int, str] = field(default_factory=dict)  # as fractions, the one form that Pepin reads too


def with_signs(rng: random.Random, variables: list[int]) -> list[int]:
    signs = rng.getrandbits(len(variables))
    return [-v if signs >> i & 1 else v for i, v in enumerate(variables)]


def uniform(variables: int, count: int, width: int, rng: random.Random) -> Formula:
    """Each cube is `width` random literals."""
    pool = range(1, variables + 1)
    return Formula(variables, count, (with_signs(rng, rng.sample(pool, width)) for _ in range(count)))


def shared_stems(count: int, rng: random.Random) -> Formula:
    """Each cube is one of 300 stems of 18 literals and 7 to 14 more, so models are rare and covered several times."""
    stem_variables = 6000
    stems = [with_signs(rng, rng.sample(range(1, stem_variables + 1), 18)) for _ in range(300)]
    tails = range(stem_variables + 1, stem_variables + count + 1)

    def cubes() -> Iterator[list[int]]:
        for _ in range(count):
            cube = rng.choice(stems) + with_signs(rng, rng.sample(tails, rng.randint(7, 14)))
            rng.shuffle(cube)
            yield cube

    return Formula(tails[-1], count, cubes())


@dataclass
class Join:
    """Tables R(x), S(x, y) and T(y), with a probability for each row. The query that joins them is #P-hard."""

    r: list[float]
    s: list[tuple[int, int, float]]
    t: list[float]

    @staticmethod
    def random(rows: int, rng: random.Random) -> "Join":
        side = max(rows // 200, 1000)
        r, t = ([rng.randint(1, 20) / 20000 for _ in range(side)] for _ in range(2))
        return Join(
            r, [(*divmod(cell, side), rng.randint(100, 900) / 1000) for cell in rng.sample(range(side**2), rows)], t
        )

    def lineage(self) -> Formula:
        probabilities = self.r + self.t + [p for _, _, p in self.s]
        first_row = len(self.r) + len(self.t) + 1
        cubes = ([x + 1, len(self.r) + y + 1, row] for row, (x, y, _) in enumerate(self.s, first_row))
        weights = {v: f"{round(p * 20000)}/20000" for v, p in enumerate(probabilities, 1)}
        return Formula(len(probabilities), len(self.s), cubes, weights)


def cliques(nodes: int) -> Formula:
    """A random graph, with each edge present with probability 1/8, has four nodes that are all joined."""
    edges = {pair: v for v, pair in enumerate(combinations(range(nodes), 2), 1)}
    cubes = [[edges[pair] for pair in combinations(four, 2)] for four in combinations(range(nodes), 4)]
    return Formula(len(edges), len(cubes), cubes, dict.fromkeys(edges.values(), "1/8"))


FAMILIES: dict[str, Callable[[float, random.Random], Formula]] = {
    "narrow": lambda scale, rng: uniform(15000, round(11250 * scale), 3, rng),
    "medium": lambda scale, rng: uniform(15000, round(11250 * scale), 13, rng),
    "broad": lambda scale, rng: uniform(15000, round(11250 * scale), 34, rng),
    "wide": lambda scale, rng: uniform(10000, round(5000 * scale), 500, rng),
    "random": lambda scale, rng: uniform(round(30000 * scale), round(100000 * scale), 17, rng),
    "stems": lambda scale, rng: shared_stems(round(100000 * scale), rng),
    "join": lambda scale, rng: Join.random(round(200000 * scale), rng).lineage(),
    "cliques": lambda scale, _: cliques(round(38.5 * scale**0.25 + 1.5)),
}
MAIN_FAMILIES = ["random", "stems", "join", "cliques"]


def generate(folder: Path, family: str, scale: float = 1) -> Path:
    """The family's file, which is kept for the next run."""
    return written(folder / f"x{scale:g}" / f"{family}.dnf", lambda: FAMILIES[family](scale, random.Random(family)))


def written(path: Path, make: Callable[[], Formula]) -> Path:
    """Writes the formula, unless the file exists."""
    if not path.exists():
        formula = make()
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".tmp")
        with unfinished.open("w") as out:
            print("p dnf", formula.variables, formula.count, file=out)
            for variable, weight in formula.weights.items():
                print("w", variable, weight, file=out)
            for cube in formula.cubes:
                out.write(" ".join([*map(str, cube), "0\n"]))
        unfinished.replace(path)
    return path
