"""Runs a timed SQL script on each host, with the extension loaded and tables from CSV files."""
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from perf.bench.measure import Settings


@dataclass
class Database:
    schema: str
    tables: dict[str, Path]
    indexes: str = ""


def sqlite(settings: Settings, database: Database, script: str) -> str:
    setup = f".load {settings.build}/lib/dnfcount_sqlite\n{database.schema}"
    setup += "".join(f".import --csv {json.dumps(str(path))} {name}\n" for name, path in database.tables.items())
    script = script.replace("PEAK", ".shell grep VmHWM /proc/$PPID/status")
    done = subprocess.run(
        ["sqlite3", "-bail"],
        input=f"{setup}{database.indexes}ANALYZE;\n.timer on\n{script}",
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return re.sub(r"Run Time: real (\S+)", lambda found: f"Time: {1000 * float(found[1])} ms", done.stdout)


def postgres(settings: Settings, database: Database, script: str) -> str:
    setup = database.schema + "".join(f"\\copy {name} FROM '{path}' CSV\n" for name, path in database.tables.items())
    peak = "\\timing off\nSELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM[^k]*');\n\\timing on"
    server = Path(__file__).parents[2] / "apps/postgres/with-server.sh"
    return subprocess.run(
        [server, settings.build, "psql", "-XAtq", "-v", "ON_ERROR_STOP=1"],
        text=True,
        check=True,
        input=f"{setup}{database.indexes}VACUUM ANALYZE;\n\\timing on\n{script.replace('PEAK', peak)}",
        stdout=subprocess.PIPE,
    ).stdout


def duckdb(settings: Settings, database: Database, script: str) -> str:
    """DuckDB gets no indexes, since its joins use none. Like the others it has a new process, for PEAK."""
    paths = {name: str(path).replace("'", "''") for name, path in database.tables.items()}
    setup = database.schema + "".join(f"COPY {name} FROM '{path}' (HEADER false);\n" for name, path in paths.items())
    return subprocess.run(
        [sys.executable, "-B", "-c", "from perf.bench.hosts import duckdb_shell; duckdb_shell()", f"{setup}ANALYZE;"],
        env={**os.environ, "PYTHONPATH": f"{Path(__file__).parents[2]}:{settings.build}/python"},
        input=script,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    ).stdout


def duckdb_shell() -> None:
    """Runs the SQL of the first argument, and then the script on standard input, which it prints as psql does."""
    from duckdb import connect

    from dnfcount._duckdb import load_duckdb

    db = load_duckdb(connect())
    db.execute(sys.argv[1])
    for index, part in enumerate(re.split(r"^PEAK$", sys.stdin.read(), flags=re.M)):
        if index > 0:
            print(*re.findall("VmHWM.*", Path("/proc/self/status").read_text()))
        for statement in db.extract_statements(part) if part.strip() else []:
            start = time.perf_counter()
            rows = db.execute(statement.query).fetchall()
            seconds = time.perf_counter() - start
            sys.stdout.writelines("|".join(map(str, row)) + "\n" for row in rows)
            print(f"Time: {1000 * seconds} ms")


# In a script, a line PEAK prints the process's peak memory.
HOSTS: dict[str, Callable[[Settings, Database, str], str]] = {
    "SQLite": sqlite,
    "PostgreSQL": postgres,
    "DuckDB": duckdb,
}


def seconds_in(output: str) -> list[float]:
    """Of each statement."""
    return [float(ms) / 1000 for ms in re.findall(r"Time: (\S+) ms", output)]
