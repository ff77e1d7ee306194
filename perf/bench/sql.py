"""Times dnf_prob and dnf_sketch beside the same query with sum, on each SQL host."""
import random
import re
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from perf.bench import plots
from perf.bench.families import Join
from perf.bench.hosts import HOSTS, Database, seconds_in
from perf.bench.measure import Row, Settings, report

ROUNDS = 5
ONE_ANSWER_ROUNDS = 15
SCALES = 1, 10
SMALL_GROUPS = 100000
EVENTS = "dnf_event('r', r.x, r.p), dnf_event('s', s.id, s.p), dnf_event('t', t.y, t.p)"
JOIN = "FROM r JOIN s ON s.x = r.x JOIN t ON t.y = s.y"
SUM = "sum(r.p * s.p * t.p)"
SCHEMA = """CREATE TABLE r (x integer PRIMARY KEY, p double precision);
CREATE TABLE t (y integer PRIMARY KEY, p double precision);
CREATE TABLE s (id integer, x integer, y integer, p double precision);
CREATE TABLE u (id integer, g integer, p double precision);
"""
# Each query with sum and with dnf_prob. An outer max keeps the printing of many rows out of the time.
QUERIES: dict[str, tuple[str, ...]] = {
    "one answer": (f"SELECT {SUM} {JOIN}", f"SELECT dnf_prob_within(0.1, 0.05, {EVENTS}) {JOIN}"),
    "grouped by x": tuple(
        f"SELECT max(p) FROM (SELECT {p} AS p {JOIN} GROUP BY r.x) AS q" for p in (SUM, f"dnf_prob({EVENTS})")
    ),
    "small groups": tuple(
        f"SELECT max(p) FROM (SELECT {p} AS p FROM u GROUP BY g) AS q"
        for p in ("sum(p)", "dnf_prob(dnf_event('g', g, 0.5), dnf_event('u', id, p))")
    ),
}
SKETCH = f"SELECT dnf_sketch_prob(dnf_sketch(0.1, 0.05, {EVENTS})) {JOIN}"
INEXACT = f"""SELECT 'inexact', count(*)
FROM (SELECT dnf_report(0.05, 0.01, {EVENTS}) AS report {JOIN} GROUP BY r.x) AS q
WHERE report LIKE '%"exact":false%';"""


def write_tables(folder: Path, scale: int) -> dict[str, Path]:
    rng = random.Random(scale)
    join = Join.random(200000 * scale, rng)
    tables: dict[str, Iterable[tuple[float, ...]]] = {
        "r": enumerate(join.r),
        "t": enumerate(join.t),
        "s": ((i, *row) for i, row in enumerate(join.s)),
        "u": ((i, i // 3, rng.random()) for i in range(3 * SMALL_GROUPS * scale)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}.csv" for name in tables}
    for name, rows in tables.items():
        with paths[name].open("w") as file:
            file.writelines(",".join(map(str, row)) + "\n" for row in rows)
    return paths


def compared(name: str, turns: Sequence[tuple[float, float]]) -> Row:
    """Of the seconds of sum and of ours, in each turn."""
    plain, ours = (min(seconds) for seconds in zip(*turns))
    median = statistics.median(b / a for a, b in turns)
    return {"query": name, "sum_seconds": plain, "seconds": ours, "ratio": ours / plain, "median_ratio": median}


def time_one_answer(settings: Settings, host: str, tables: dict[int, dict[str, Path]]) -> dict[int, Row]:
    """Both sizes take turns in one database, since a machine's speed drifts by more than their ratios differ."""
    schema = "".join(re.sub(r"TABLE (\w)", rf"TABLE \g<1>{scale}", SCHEMA) for scale in SCALES)
    paths = {f"{name}{scale}": tables[scale][name] for scale in SCALES for name in "rst"}
    script = "".join(
        re.sub(r"(FROM|JOIN) (\w)", rf"\1 \g<2>{scale} AS \2", sql) + ";\n"
        for scale in SCALES
        for sql in QUERIES["one answer"]
    )
    seconds = seconds_in(HOSTS[host](settings, Database(schema, paths), script * ONE_ANSWER_ROUNDS))
    turns = list(zip(seconds[::2], seconds[1::2]))
    return {
        scale: compared(f"{host}, one answer, {scale}x", turns[index :: len(SCALES)])
        for index, scale in enumerate(SCALES)
    }


def time_others(settings: Settings, host: str, scale: int, tables: dict[str, Path], one_answer: Row) -> list[Row]:
    """The rows of one size. Peak memory is measured first, while the process is new."""
    first_sum, first_prob = QUERIES["one answer"]
    pairs = {name: QUERIES[name] for name in ("grouped by x", "small groups")} | {"one sketch": (first_sum, SKETCH)}
    script = "".join(f"{sql};\nPEAK\n" for sql in (first_sum, SKETCH, first_prob))
    script += "".join(f"{plain};\n{ours};\n" * ROUNDS for plain, ours in pairs.values()) + INEXACT + "\n"
    output = HOSTS[host](settings, Database(SCHEMA, tables), script)
    if "inexact|0\n" not in output:
        raise RuntimeError(f"on {host}, not every answer grouped by x is exact")
    before, sketched, counted = (int(kb) * 1024 / 1e6 for kb in re.findall(r"VmHWM:\s*(\d+)", output))
    seconds = seconds_in(output)[3:-1]
    turns = list(zip(seconds[::2], seconds[1::2]))
    by_x, small, sketch = (
        compared(f"{host}, {name}, {scale}x", turns[ROUNDS * index :][:ROUNDS]) for index, name in enumerate(pairs)
    )
    per_group = (small["seconds"] - small["sum_seconds"]) * 1e6 / (SMALL_GROUPS * scale)
    return [
        one_answer | {"extra_peak_mb": counted - before},
        by_x,
        small | {"extra_microseconds_per_group": per_group},
        sketch | {"extra_peak_mb": sketched - before},
    ]


def run(settings: Settings) -> None:
    """A join's one answer, its sketch, its answers by x, and many small groups, at 200,000 rows and ten times that."""
    tables = {scale: write_tables(settings.inputs / f"tables-{scale}", scale) for scale in SCALES}
    rows: list[Row] = []
    for host in HOSTS:
        one_answer = time_one_answer(settings, host, tables)
        for scale in SCALES:
            for row in time_others(settings, host, scale, tables[scale], one_answer[scale]):
                report(rows, row)
    marks = [
        {"query": row["query"], "function": function, "seconds": row[key]}
        for row in rows
        for function, key in (("sum", "sum_seconds"), ("dnfcount", "seconds"))
    ]
    plots.dots(settings.save("sql", rows), marks, "query", "function", "seconds", "seconds")
