"""Times commands, and keeps the results."""
import csv
import json
import math
import multiprocessing
import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Command = Sequence[str | Path | float]
Row = dict[str, Any]
ROUNDS = 15


@dataclass
class Settings:
    build: Path
    out: Path
    generated: bool
    folders: list[Path]
    pepin: Path | None
    cutoff: float

    @property
    def inputs(self) -> Path:
        return self.build / "bench/inputs"

    def counter(self, app: str, epsilon: float, delta: float, *options: str | Path | float) -> Command:
        return [self.build / "bin" / app, "--json", "--epsilon", epsilon, "--delta", delta, *options]

    def save(self, name: str, rows: list[Row]) -> Path:
        """Writes NAME.csv, and returns the path for its plot."""
        self.out.mkdir(parents=True, exist_ok=True)
        with (self.out / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
            writer.writeheader()
            writer.writerows({key: f"{v:.4g}" if isinstance(v, float) else v for key, v in row.items()} for row in rows)
        return self.out / f"{name}.svg"


@dataclass
class Timing:
    seconds: float = math.inf  # infinite if the command failed or was cut off
    output: str = ""
    refused: bool = False  # it failed, and was not cut off

    @property
    def result(self) -> Row:
        return dict(json.loads(self.output)) if self.output else {}


def run_once(command: Command, cutoff: float, accept_stopped: bool = False) -> Timing:
    start = time.perf_counter()
    try:
        done = subprocess.run([str(word) for word in command], capture_output=True, timeout=cutoff)
    except subprocess.TimeoutExpired:
        return Timing()
    seconds = time.perf_counter() - start
    answered = done.returncode == 0 or (accept_stopped and done.returncode == 3)
    return Timing(seconds, done.stdout.decode()) if answered else Timing(refused=True)


def race(commands: Mapping[str, Command], cutoff: float, budget: float = 1.5) -> dict[str, Timing]:
    """Each command's best whole-process time. They take turns, so that noise hits them alike, for up to `budget`
    seconds each."""
    best = {name: Timing() for name in commands}
    spent = dict.fromkeys(commands, 0.0)
    for _ in range(ROUNDS):
        for name, command in commands.items():
            if spent[name] < budget:
                timing = run_once(command, cutoff)
                spent[name] += timing.seconds
                best[name] = min(timing, best[name], key=lambda t: t.seconds)
    return best


def timed_in_child(work: Callable[[], float], cutoff: float) -> tuple[float, float]:
    """The seconds that `work` takes and its value, or infinity and NaN."""

    def timed() -> tuple[float, float]:
        start = time.perf_counter()
        value = float(work())
        return time.perf_counter() - start, value

    return in_child(timed, cutoff) or (math.inf, math.nan)


def in_child(work: Callable[[], tuple[float, float]], cutoff: float) -> tuple[float, float] | None:
    """Runs `work` in a process that can be cut off."""
    ours, theirs = multiprocessing.Pipe(duplex=False)

    def serve() -> None:
        os.setpgid(0, 0)  # so that programs that it starts end with it
        theirs.send(work())

    child = multiprocessing.get_context("fork").Process(target=serve)
    child.start()
    theirs.close()
    try:
        found: tuple[float, float] | None = ours.recv() if ours.poll(cutoff) else None
        return found
    except EOFError:
        return None
    finally:
        assert child.pid
        os.killpg(child.pid, signal.SIGKILL)
        child.join()


def peak_megabytes(command: Command) -> float:
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, command)], capture_output=True, text=True, check=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def report(rows: list[Row], row: Row) -> None:
    """Shows a row as soon as it is measured."""
    rows.append(row)
    print("  ".join(f"{key}={v:.4g}" if isinstance(v, float) else f"{key}={v}" for key, v in row.items()), flush=True)
