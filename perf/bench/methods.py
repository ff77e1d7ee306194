"""Times dnfcount's methods as the file, epsilon, size and threads vary."""
import gzip
import lzma
import os
from collections.abc import Iterable
from pathlib import Path

from perf.bench import plots
from perf.bench.families import FAMILIES, MAIN_FAMILIES, generate
from perf.bench.measure import Command, Row, Settings, Timing, peak_megabytes, race, report

DELTA = 0.05
METHODS = ["auto", "sampling", "elimination", "symbolic", "klm", "exact", "diagram"]


def files(settings: Settings, families: Iterable[str] = FAMILIES) -> list[Path]:
    """One formula of each generated family, and those in the given folders, unpacked."""
    found = [generate(settings.inputs, family) for family in families if settings.generated]
    for path in (path for folder in settings.folders for path in sorted(folder.glob("*.dnf*"))):
        if path.suffix in (".gz", ".xz"):
            plain = settings.inputs / "unpacked" / path.stem
            plain.parent.mkdir(parents=True, exist_ok=True)
            packed = path.read_bytes()
            plain.write_bytes(gzip.decompress(packed) if path.suffix == ".gz" else lzma.decompress(packed))
            path = plain
        found.append(path)
    return found


def command(settings: Settings, path: Path, method: str, epsilon: float, *options: str | float) -> Command:
    return settings.counter("dnfcount", epsilon, DELTA, "--method", method, *options, path)


def columns(timing: Timing) -> Row:
    result = timing.result
    return {
        "seconds": timing.seconds,
        "reading": result.get("seconds", {}).get("read"),
        "answered_by": result.get("method"),
        "probability": result.get("probability"),
    }


def by_file(settings: Settings) -> None:
    """Every method on each file, at epsilon 0.1."""
    rows: list[Row] = []
    for path in files(settings):
        for method, timing in race({m: command(settings, path, m, 0.1) for m in METHODS}, settings.cutoff).items():
            report(rows, {"file": path.stem, "method": method, **columns(timing)})
    plots.dots(settings.save("methods", rows), rows, "file", "method", "seconds", "seconds at ε = 0.1")


def by_epsilon(settings: Settings) -> None:
    """The randomised methods from epsilon 0.1 to 0.001."""
    rows: list[Row] = []
    for path in files(settings, MAIN_FAMILIES):
        methods = [method for method in METHODS if method not in ("exact", "diagram")]
        for epsilon in (0.1, 0.01, 0.001):
            timings = race({m: command(settings, path, m, epsilon) for m in methods}, settings.cutoff)
            for method, timing in timings.items():
                report(rows, {"file": path.stem, "epsilon": epsilon, "method": method, **columns(timing)})
            # A tenth of epsilon is at least ten times the work, so what has no hope of ending is not tried.
            methods = [
                m
                for m in methods
                if 10 * timings[m].result.get("seconds", {}).get("count", 1e9) < settings.cutoff or m == "auto"
            ]
    plots.curves(settings.save("epsilon", rows), rows, "file", "method", "epsilon")


def by_size(settings: Settings) -> None:
    """Time and memory of auto on the generated families, at a tenth to ten times their size."""
    rows: list[Row] = []
    for family in MAIN_FAMILIES:
        for epsilon in (0.1, 0.01):
            paths = {str(scale): generate(settings.inputs, family, scale) for scale in (0.1, 1, 10)}
            commands = {scale: command(settings, path, "auto", epsilon) for scale, path in paths.items()}
            for scale, timing in race(commands, 10 * settings.cutoff, budget=3).items():
                report(
                    rows,
                    {
                        "family": family,
                        "setting": f"ε = {epsilon}",
                        "cubes": timing.result["cubes"],
                        "file_mb": paths[scale].stat().st_size / 1e6,
                        **columns(timing),
                        "peak_mb": peak_megabytes(commands[scale]),
                    },
                )
    plots.curves(settings.save("size", rows), rows, "family", "setting", "cubes")


def by_threads(settings: Settings) -> None:
    """Reading and each parallel engine, on powers of two of threads."""
    counts = [1 << k for k in range(len(os.sched_getaffinity(0)).bit_length())]
    rows: list[Row] = []
    for family, method, epsilon in [
        ("join", "sampling", 0.001),
        ("cliques", "sampling", 0.001),
        ("stems", "elimination", 0.001),
        ("random", "elimination", 0.001),
        ("stems", "symbolic", 0.05),
    ]:
        path = generate(settings.inputs, family)
        commands = {str(n): command(settings, path, method, epsilon, "--threads", n) for n in counts}
        for threads, timing in race(commands, settings.cutoff, budget=3).items():
            report(
                rows,
                {
                    "work": f"{method} on {family}, ε = {epsilon}",
                    "threads": f"--threads {threads}",
                    **columns(timing),
                    "reading_mb_per_second": path.stat().st_size / 1e6 / timing.result["seconds"]["read"],
                },
            )
    plots.dots(settings.save("threads", rows), rows, "work", "threads", "seconds", "seconds")
