"""Times --stream: on long pipes beside parsing alone, and beside Pepin."""
import itertools
import json
import random
import statistics
import subprocess
import time
from collections.abc import Iterator

from perf.bench import methods, pepin, plots
from perf.bench.families import with_signs
from perf.bench.measure import Row, Settings, race, report

EPSILON = DELTA = 0.05
BLOCK = 10000
DIGITS = b"123456789"
VARIABLES = [v for v in range(1000, 10000) if "0" not in str(v)]


def text_of(cubes: int, weighted: bool, true_at_once: bool) -> Iterator[bytes]:
    """Random cubes, faster than they can be read: each block is the first with its digits permuted.

    After an empty cube a sketch has nothing left to learn, so the rest is only parsed.
    """
    rng = random.Random(1)
    yield f"p dnf 9999 {cubes + true_at_once}\n".encode()
    if weighted:
        yield "".join(f"w {v} {rng.uniform(0.001, 0.02):.4f}\n" for v in VARIABLES).encode()
    if true_at_once:
        yield b"0\n"
    rows = (rng.sample(VARIABLES, 5) if weighted else with_signs(rng, rng.sample(VARIABLES, 30)) for _ in range(BLOCK))
    block = "".join(f"{' '.join(map(str, row))} 0\n" for row in rows).encode()
    for digits in rng.sample(list(itertools.permutations(DIGITS)), cubes // BLOCK):
        yield block.translate(bytes.maketrans(DIGITS, bytes(digits)))


def piped(settings: Settings, text: Iterator[bytes]) -> Row:
    command = ["/usr/bin/time", "-f", "%M", *map(str, settings.counter("dnfcount", EPSILON, DELTA, "--stream", "-"))]
    first = [next(text) for _ in range(4)]  # the generator's set-up is not timed
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdin
        child.stdin.writelines(itertools.chain(first, text))
        output, errors = child.communicate()
    return {
        "seconds": time.perf_counter() - start,
        "peak_mb": int(errors.split()[-1]) * 1024 / 1e6,
        "probability": json.loads(output)["probability"],
    }


def run(settings: Settings) -> None:
    """--stream on pipes of 1 and 100 million cubes, and with --pepin beside that on the generated families."""
    rows: list[Row] = []
    for weighted, millions in itertools.product((False, True), (1, 100)):
        name = f"{millions} million {'weighted' if weighted else 'unweighted'} cubes"
        for work in "parsing alone", "--stream":
            text = text_of(millions * 10**6, weighted, work == "parsing alone")
            report(rows, {"input": name, "run": work, **piped(settings, text)})
    speedups = []
    for path in methods.files(settings) if settings.pepin else []:
        theirs, mode = pepin.best_time(settings, path)
        command = settings.counter("dnfcount", pepin.EPSILON, methods.DELTA, "--stream", path)
        ours = race({"": command}, pepin.CUTOFF)[""].seconds
        speedups.append(theirs / min(ours, pepin.CUTOFF))
        report(rows, {"input": path.stem, "run": "--stream", "seconds": ours, "speedup": speedups[-1]})
        report(rows, {"input": path.stem, "run": "Pepin", "seconds": theirs, "mode": mode})
    if speedups:
        print(f"speedup: geometric mean {statistics.geometric_mean(speedups):.0f}, least {min(speedups):.1f}")
    plots.dots(settings.save("stream", rows), rows, "input", "run", "seconds", "seconds")
