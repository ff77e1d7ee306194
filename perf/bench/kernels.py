"""Runs the Google Benchmark of the kernels."""
import json
import subprocess

from perf.bench import plots
from perf.bench.measure import Row, Settings, report


def run(settings: Settings) -> None:
    """Each kernel on each instruction set, and M4RI."""
    done = subprocess.run(
        [
            settings.build / "bin/bench_kernels",
            "--benchmark_format=json",
            "--benchmark_repetitions=7",
            "--benchmark_min_time=0.1",
            "--benchmark_enable_random_interleaving=true",
        ],
        capture_output=True,
        text=True,
        check=True,
    )
    best: dict[str, float] = {}
    for entry in sorted(json.loads(done.stdout)["benchmarks"], key=lambda entry: int(entry["family_index"])):
        if entry["run_type"] == "iteration":
            best[entry["name"]] = max(best.get(entry["name"], 0), entry["items_per_second"])
    rows: list[Row] = []
    for name, rate in best.items():
        kernel, variant, *size = name.split("/")
        report(rows, {"kernel": " ".join([kernel, *size]), "variant": variant, "per_second": rate})
    plots.dots(settings.save("kernels", rows), rows, "kernel", "variant", "per_second", "items per second")
