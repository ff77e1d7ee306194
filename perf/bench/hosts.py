"""Runs a timed SQL script on each host, with the extension loaded and tables from CSV files."""
import json
import re
import subprocess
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


# In a script, a line PEAK prints the process's peak memory.
HOSTS: dict[str, Callable[[Settings, Database, str], str]] = {"SQLite": sqlite, "PostgreSQL": postgres}


def seconds_in(output: str) -> list[float]:
    """Of each statement."""
    return [float(ms) / 1000 for ms in re.findall(r"Time: (\S+) ms", output)]
