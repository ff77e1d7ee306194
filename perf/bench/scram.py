"""Times dnfcount beside SCRAM's binary decision diagrams, on Open-PSA models."""
import gzip
import json
import math
import shutil
import statistics
from pathlib import Path

from perf.bench import plots
from perf.bench.measure import Command, Row, Settings, race, report

EPSILON = 0.001
DELTA = 0.01
EXAMPLES = Path(__file__).resolve().parents[2] / "docs/examples"


def models(settings: Settings) -> list[Path]:
    """SCRAM reads no compressed file, so both programs get them unpacked."""
    found = [EXAMPLES / "pumps.xml"] if settings.generated else []
    for path in (path for folder in settings.folders for path in sorted(folder.rglob("*.xml*"))):
        if path.suffix == ".gz":
            plain = settings.inputs / "unpacked" / path.stem
            plain.parent.mkdir(parents=True, exist_ok=True)
            plain.write_bytes(gzip.decompress(path.read_bytes()))
            path = plain
        found.append(path)
    return found


def command(path: Path) -> Command:
    """The limit on the order spares SCRAM the list of cut sets, and leaves its probability exact."""
    return ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--limit-order", 1, path]


def run(settings: Settings) -> None:
    """dnfcount beside SCRAM, on the *.xml files under --files that are whole models."""
    if not shutil.which("scram"):
        print("Skipped: this needs the package scram.")
        return
    rows: list[Row] = []
    ratios = {}
    for path in models(settings):
        ours = settings.counter("dnfcount", EPSILON, DELTA, path)
        if race({"ours": ours}, settings.cutoff, budget=1e-9)["ours"].refused:
            print(f"Skipped: {path.name} is no whole model.")
            continue
        timings = race({"dnfcount": ours, "SCRAM": command(path)}, settings.cutoff)
        if timings["SCRAM"].refused:
            print(f"Skipped: SCRAM fails on {path.name}.")
            continue
        results = [json.loads(line) for line in timings["dnfcount"].output.splitlines()]
        ratios[path.stem] = min(timings["SCRAM"].seconds, settings.cutoff) / timings["dnfcount"].seconds
        own = {"targets": len(results), "exact": sum(result["exact"] for result in results), "ratio": ratios[path.stem]}
        for program, timing in timings.items():
            row = {"model": path.stem, "program": program, "seconds": timing.seconds}
            report(rows, {**row, **own} if program == "dnfcount" else row)
    if not rows:
        return
    finished = [ratio for ratio in ratios.values() if ratio > 0] or [math.nan]
    print(
        f"dnfcount finished {sum(ratio > 0 for ratio in ratios.values())} of {len(ratios)}. SCRAM took "
        f"{statistics.geometric_mean(finished):.1f} times as long on geometric mean, and {min(finished):.2f} at least"
    )
    plots.dots(settings.save("scram", rows), rows, "model", "program", "seconds", "seconds")
