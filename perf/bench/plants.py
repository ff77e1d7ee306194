"""Times all the targets of whole plant models."""
import json
import math
import subprocess
import time
from pathlib import Path

from perf.bench import plots
from perf.bench.measure import Row, Settings, report

ROUNDS = 3


def time_model(settings: Settings, path: Path, epsilon: float, *options: str) -> tuple[float, int]:
    """The best seconds of the whole process, and the number of targets that it answers. The others must lack values."""
    command = [
        str(word) for word in settings.counter("dnfcount", epsilon, 0.01, "--timeout", settings.cutoff, *options)
    ]
    best, statuses = math.inf, []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        output = subprocess.run([*command, path], capture_output=True, text=True).stdout
        seconds = time.perf_counter() - start
        statuses = [json.loads(line)["status"] for line in output.splitlines()]
        if seconds >= settings.cutoff or "complete" not in statuses:
            return math.inf, statuses.count("complete")
        best = min(best, seconds)
    return best, statuses.count("complete")


def run(settings: Settings) -> None:
    """Whole plants under --files: each FTREX model *-MFT.ftp, also with importance, and the SAPHSOLVE files in all."""
    rows: list[Row] = []
    for path in sorted(path for folder in settings.folders for path in folder.rglob("*-MFT.ftp")):
        for question, options in (("probabilities", ()), ("importance", ("--importance",))):
            seconds, targets = time_model(settings, path, 0.05, *options)
            report(rows, {"model": path.name, "question": question, "targets": targets, "seconds": seconds})
    if paths := [path for folder in settings.folders for path in folder.rglob("*.JSInp")]:
        times, counts = zip(*(time_model(settings, path, 0.001) for path in paths))
        name = f"{len(paths)} SAPHSOLVE files"
        report(rows, {"model": name, "question": "probabilities", "targets": sum(counts), "seconds": sum(times)})
    if rows:
        plots.dots(settings.save("plants", rows), rows, "model", "question", "seconds", "seconds")
