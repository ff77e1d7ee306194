"""Times auto beside each single method."""
import math
import random
import statistics
from functools import partial
from pathlib import Path

from perf.bench import plots
from perf.bench.families import written
from perf.bench.measure import Row, Settings, race, report
from perf.bench.methods import columns, command, files
from perf.bench.traps import TRAPS, Maker

RIVALS = ["sampling", "elimination", "exact", "diagram"]


def trap_files(settings: Settings) -> list[Path]:
    return [
        written(settings.inputs / "traps" / f"{name}.dnf", partial(make, Maker(random.Random(name))))
        for name, make in TRAPS.items()
        if settings.generated
    ]


def run(settings: Settings) -> None:
    """auto against the best single method, on formulas that are meant to fool it."""
    rows: list[Row] = []
    ratios = []
    for path in trap_files(settings) + files(settings, []):
        for epsilon in (0.05, 0.005, 0.0005):
            timings = race({m: command(settings, path, m, epsilon) for m in ["auto", *RIVALS]}, settings.cutoff)
            best = min(RIVALS, key=lambda method: timings[method].seconds)
            case = f"{path.stem}, ε = {epsilon}"
            # Where no rival finishes, the cut-off understates its time.
            ratio = timings["auto"].seconds / min(timings[best].seconds, settings.cutoff)
            ratios.append(ratio)
            report(rows, {"case": case, "side": "auto", "method": "auto", **columns(timings["auto"]), "ratio": ratio})
            report(rows, {"case": case, "side": "best single method", "method": best, **columns(timings[best])})
    finished = [ratio for ratio in ratios if math.isfinite(ratio)]
    print(
        f"auto finished {len(finished)} of {len(ratios)}, in {statistics.geometric_mean(finished):.2f} times "
        f"the best method's time on geometric mean, and {max(finished):.2f} at worst"
    )
    plots.dots(settings.save("scheduler", rows), rows, "case", "side", "seconds", "seconds")
