"""Times dnfcount beside Graphillion, on network reliability."""
import gzip
import itertools
import math
import resource
import statistics
import time
from pathlib import Path

from graphillion import GraphSet

from perf.bench import plots
from perf.bench.measure import Row, Settings, in_child, peak_megabytes, report, run_once

EPSILON = 0.01
DELTA = 0.001
REPEATS = 7
PEER_BYTES = 4 << 30


def write_grid(settings: Settings, side: int, failure: float) -> Path:
    """The terminals are opposite corners."""
    path = settings.inputs / f"grid{side}-corners-{failure}.txt"
    path.parent.mkdir(parents=True, exist_ok=True)
    nodes = range(1, side * side + 1)
    links = [(v, v + 1) for v in nodes if v % side] + [(v, v + side) for v in nodes[:-side]]
    path.write_text(f"p g\nT 1 {side * side}\n" + "".join(f"e {a} {b} {1 - failure}\n" for a, b in links))
    return path


def lines_of(path: Path) -> list[list[str]]:
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return [line.split() for line in data.decode(errors="replace").splitlines() if line.split()]


def time_graphillion(path: Path, cutoff: float) -> tuple[float, float]:
    """The seconds of its solving alone, without ordering the links, and the probability of disconnection."""
    lines = lines_of(path)
    terminals = [node for kind, *nodes in lines if kind == "T" for node in nodes]
    failures: dict[tuple[str, str], float] = {}
    for _, a, b, works in (line for line in lines if line[0] == "e" and line[1] != line[2]):
        link = (min(a, b), max(a, b))  # it takes no parallel links
        failures[link] = failures.get(link, 1) * (1 - float(works))

    def solve() -> tuple[float, float]:
        resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
        GraphSet.set_universe(list(failures))
        probabilities = {link: 1 - failure for link, failure in failures.items()}
        times: list[float] = []
        while len(times) < 2 * REPEATS and sum(times) < 1:
            GraphSet.omp_set_num_threads(GraphSet.omp_get_num_procs() if len(times) % 2 else 1)  # the faster counts
            start = time.perf_counter()
            connected = GraphSet.reliability(probabilities, terminals)
            times.append(time.perf_counter() - start)
        return min(times), 1 - connected

    return in_child(solve, cutoff) or (math.inf, math.nan)


def run(settings: Settings) -> None:
    """Network reliability beside Graphillion, on grids and on the RelNet files (*.txt) under --files."""
    sizes = [(6, 0.1), (9, 0.01), (12, 0.01), (100, 0.001)] if settings.generated else []
    found = itertools.chain.from_iterable(sorted(folder.rglob("*.txt*")) for folder in settings.folders)
    rows: list[Row] = []
    ratios = []
    for path in [*(write_grid(settings, *size) for size in sizes), *(f for f in found if ["p", "g"] in lines_of(f))]:
        name = path.name.partition(".txt")[0]
        command = settings.counter("dnfcount", EPSILON, DELTA, path)
        timings = [run_once(command, settings.cutoff) for _ in range(REPEATS)]
        result = min((timing.result for timing in timings if timing.output), key=solving, default={})
        own = {"seconds": solving(result), "probability": float(result.get("count", math.nan))}
        if result:
            own |= {"process": min(timing.seconds for timing in timings), "megabytes": peak_megabytes(command)}
        report(rows, {"network": name, "program": "dnfcount", **own})
        seconds, value = time_graphillion(path, settings.cutoff)
        report(rows, {"network": name, "program": "Graphillion", "seconds": seconds, "probability": value})
        if math.isfinite(seconds):
            ratios.append(seconds / min(own["seconds"], settings.cutoff))
    if ratios:
        print(
            f"Graphillion finished {len(ratios)} of {len(rows) // 2}. There it took "
            f"{statistics.geometric_mean(ratios):.1f} times as long on geometric mean, and {min(ratios):.2f} at least"
        )
    if rows:
        plots.dots(settings.save("networks", rows), rows, "network", "program", "seconds", "seconds")


def solving(result: Row) -> float:
    return float(result["seconds"]["count"]) if result else math.inf
