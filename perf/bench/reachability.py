"""Times dnfcount.problog beside ProbLog's default engine."""
import math
import random
import time

from problog import get_evaluatable
from problog.formula import LogicDAG
from problog.program import PrologString

from dnfcount.problog import Engine
from perf.bench import plots
from perf.bench.measure import Row, Settings, report, timed_in_child

EPSILON = 0.01
CUTOFF = 60


def program(nodes: int) -> str:
    """Is there a path from the first node to the last? Each has unreliable links to three of the next ten."""
    rng = random.Random(1)
    links = [(a, min(b, nodes - 1)) for a in range(nodes - 1) for b in rng.sample(range(a + 1, a + 11), 3)]
    facts = "".join(f"{rng.randint(3, 9) / 10}::link({a}, {b}).\n" for a, b in dict.fromkeys(links))
    return f"{facts}reach(0). reach(Y) :- link(X, Y), reach(X). query(reach({nodes - 1}))."


def run(settings: Settings) -> None:
    """Reachability in a growing graph, with dnfcount and with ProbLog's default engine, after grounding."""
    rows: list[Row] = []
    engines = {"dnfcount": (Engine, {"epsilon": EPSILON}), "ProbLog": (get_evaluatable(), {})}
    for nodes in 20, 25, 30, 40, 80, 160:
        start = time.perf_counter()
        ground = LogicDAG.create_from(PrologString(program(nodes)))
        grounding = time.perf_counter() - start
        for name, (engine, options) in list(engines.items()):
            seconds, value = timed_in_child(
                lambda: sum(engine.create_from(ground).evaluate(**options).values()), CUTOFF
            )
            row = {"nodes": nodes, "engine": name, "seconds": seconds, "probability": value, "grounding": grounding}
            report(rows, {"program": "reachability", **row})
            if math.isinf(seconds):
                del engines[name]
    plots.curves(settings.save("problog", rows), rows, "program", "engine", "nodes")
