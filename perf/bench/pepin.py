"""Times a Pepin binary beside dnfcount."""
import math
import statistics
from fractions import Fraction
from pathlib import Path

from perf.bench import methods, plots
from perf.bench.measure import Row, Settings, race, report, run_once

EPSILON = 0.1
CUTOFF = 60.0
WIDEST_FOR_HASH_MODE = 64


def translate(source: Path, target: Path) -> list[int]:
    """Writes the file with weights as `w V a/b`, which is all that Pepin reads. Returns its modes that can count it."""
    weighted, widest = False, 0
    with source.open() as lines, target.open("w") as out:
        for line in lines:
            words = line.split()
            if words[:1] == ["w"]:
                weight = Fraction(words[2])
                line, weighted = f"w {words[1]} {weight.numerator}/{weight.denominator}\n", True
            elif words[:1] != ["c"]:
                widest = max(widest, len(words) - 1)
            out.write(line)
    return [0, 1] if weighted or widest > WIDEST_FOR_HASH_MODE else [2, 0, 1]


def best_time(settings: Settings, path: Path) -> tuple[float, str]:
    """The seconds of Pepin's fastest mode, and its name."""
    assert settings.pepin
    copy = settings.inputs / "for-pepin.dnf"
    copy.parent.mkdir(parents=True, exist_ok=True)
    best, best_mode = CUTOFF, "cut off"
    for mode in translate(path, copy):
        # A mode is cut off as soon as it is slower than another.
        timing = run_once(
            [settings.pepin, "--epsilon", EPSILON, "--delta", methods.DELTA, "--sparse", mode, copy], best
        )
        if math.isfinite(timing.seconds):
            best, best_mode = timing.seconds, f"--sparse {mode}"
    return best, best_mode


def run(settings: Settings) -> None:
    """Pepin's best mode and dnfcount on each file, at epsilon 0.1. It needs --pepin."""
    if settings.pepin is None:
        print("skipped: no --pepin was given")
        return
    rows: list[Row] = []
    speedups = []
    for path in methods.files(settings):
        best, best_mode = best_time(settings, path)
        ours = race({"auto": methods.command(settings, path, "auto", EPSILON)}, CUTOFF)["auto"]
        speedups.append(best / ours.seconds)
        report(rows, {"file": path.stem, "counter": "dnfcount", "seconds": ours.seconds, "speedup": speedups[-1]})
        report(rows, {"file": path.stem, "counter": "Pepin", "seconds": best, "mode": best_mode})
    print(f"speedup: geometric mean {statistics.geometric_mean(speedups):.0f}, least {min(speedups):.0f}")
    plots.dots(
        settings.save("pepin", rows),
        rows,
        "file",
        "counter",
        "seconds",
        "seconds at ε = 0.1, δ = 0.05; Pepin is cut off at 60",
    )
