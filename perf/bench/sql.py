"""Times dnf_prob and dnf_sketch beside the same query with sum, on SQLite and on PostgreSQL."""
import random
import re
import statistics
from collections.abc import Iterable
from pathlib import Path

from perf.bench import plots
from perf.bench.families import Join
from perf.bench.hosts import HOSTS, Database, seconds_in
from perf.bench.measure import Row, Settings, report

ROUNDS = 9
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


def run(settings: Settings) -> None:
    """A join's one answer, its sketch, its answers by x, and many small groups, at 200,000 rows and ten times that."""
    rows: list[Row] = []
    for scale in 1, 10:
        tables = write_tables(settings.inputs / "tables", scale)
        first_sum, first_prob = QUERIES["one answer"]
        script = "".join(f"{sql};\nPEAK\n" for sql in (first_sum, SKETCH, first_prob))
        pairs = {**QUERIES, "one sketch": (first_sum, SKETCH)}
        script += "".join(f"{plain};\n{ours};\n" * ROUNDS for plain, ours in pairs.values()) + INEXACT + "\n"
        for host, execute in HOSTS.items():
            output = execute(settings, Database(SCHEMA, tables), script)
            if "inexact|0\n" not in output:
                raise RuntimeError(f"on {host}, not every answer grouped by x is exact")
            before, sketched, counted = (int(kb) * 1024 / 1e6 for kb in re.findall(r"VmHWM:\s*(\d+)", output))
            seconds = seconds_in(output)[3:-1]
            for index, name in enumerate(pairs):
                turns = seconds[2 * ROUNDS * index :][: 2 * ROUNDS]
                plain, ours = turns[::2], turns[1::2]
                row = {
                    "query": f"{host}, {name}, {scale}x",
                    "sum_seconds": min(plain),
                    "seconds": min(ours),
                    "ratio": min(ours) / min(plain),
                    "median_ratio": statistics.median(b / a for a, b in zip(plain, ours)),
                }
                if name.startswith("one"):
                    row["extra_peak_mb"] = (sketched if name == "one sketch" else counted) - before
                if name == "small groups":
                    row["extra_microseconds_per_group"] = (min(ours) - min(plain)) * 1e6 / (SMALL_GROUPS * scale)
                report(rows, row)
    marks = [
        {"query": row["query"], "function": function, "seconds": row[key]}
        for row in rows
        for function, key in (("sum", "sum_seconds"), ("dnfcount", "seconds"))
    ]
    plots.dots(settings.save("sql", rows), marks, "query", "function", "seconds", "seconds")
