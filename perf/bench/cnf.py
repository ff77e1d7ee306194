"""Tests the claims of the papers behind cnfcount on this implementation."""
import math
import random
import statistics
from decimal import Decimal
from pathlib import Path

from perf.bench import plots
from perf.bench.families import with_signs
from perf.bench.measure import Row, Settings, report, run_once

EPSILON, DELTA = 0.8, 0.1
SEEDS = (1, 2, 3)
VARIANTS: dict[str, list[str]] = {
    "auto": [],
    "dense": ["--method", "dense"],
    "sparse": ["--method", "sparse"],
    "dense --paper": ["--method", "dense", "--paper"],
    "sparse --paper": ["--method", "sparse", "--paper"],
    "sparsecount2": ["--method", "sparsecount2"],
}
BOUNDS: dict[str, list[str]] = {
    "plain, K = 1": ["--repetitions", "1", "--plain-matrices"],
    "plain, K = 10": ["--plain-matrices"],
    "adaptive, K = 10": [],
}


def files(settings: Settings) -> list[Path]:
    """The CNF files in the given folders, and random 3-CNF formulas with two clauses a variable."""
    found = [path for folder in settings.folders for path in sorted(folder.glob("*.cnf*"))]
    settings.inputs.mkdir(parents=True, exist_ok=True)
    for variables in (15, 30, 45) if settings.generated else ():
        rng = random.Random(variables)
        clauses = (with_signs(rng, rng.sample(range(1, variables + 1), 3)) for _ in range(2 * variables))
        found.append(settings.inputs / f"random-{variables}.cnf")
        found[-1].write_text(
            f"p cnf {variables} {2 * variables}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
        )
    return found


def bits(number: str) -> float:
    return float(Decimal(number).log10()) * math.log2(10)


def time_counts(settings: Settings) -> None:
    """The default against plain hashing, sparse against dense rows, each schedule, and SparseCount2."""
    rows: list[Row] = []
    for path in files(settings):
        for variant, options in VARIANTS.items():
            # The default schedule is one chain, whose time varies with the seed. The others average over many.
            timings = [
                run_once(settings.counter("cnfcount", EPSILON, DELTA, *options, "--seed", seed, path), settings.cutoff)
                for seed in (SEEDS if variant in ("auto", "dense", "sparse") else SEEDS[:1])
            ]
            found = bits(timings[0].result["count"]) if timings[0].output else math.nan
            seconds = statistics.mean(timing.seconds for timing in timings)
            report(rows, {"file": path.name.split(".")[0], "variant": variant, "log2_count": found, "seconds": seconds})
    plots.dots(settings.save("cnf", rows), rows, "file", "variant", "seconds", f"seconds at ε = {EPSILON}, δ = {DELTA}")


def compare_bounds(settings: Settings) -> None:
    """The bounds proved within the cutoff, with and without their two refinements."""
    rows: list[Row] = []
    for path in files(settings):
        for variant, options in BOUNDS.items():
            command = settings.counter(
                "cnfcount", EPSILON, DELTA, "--method", "bounds", *options, "--timeout", settings.cutoff, path
            )
            timing = run_once(command, 2 * settings.cutoff, accept_stopped=True)
            result = timing.result
            report(
                rows,
                {
                    "file": path.name.split(".")[0],
                    "variant": variant,
                    "status": result["status"],
                    "log2_lower": bits(result["lower"]),
                    "log2_upper": bits(result["upper"]),
                    "seconds": timing.seconds,
                },
            )
    plots.dots(settings.save("bounds", rows), rows, "file", "variant", "log2_lower", "bits of the lower bound")
