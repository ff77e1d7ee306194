"""The dnfquery command."""
import argparse
import functools
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence

import dnfcount
from dnfcount.sql import Rows, Table, _files, _output, importance, query, rewrite
from dnfcount.sql._dialect import quote
from dnfcount.sql._hosts import Host, host_of
from dnfcount.sql._statements import Query

_PROBABILITY_COLUMNS = ("p", "prob", "probability")
_MOST_SHOWN = 20
_MEASURES = ["relation", "key", "alternative", "p", "criticality", "birnbaum", "diagnosis", "raw", "rrw"]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "dnfquery",
        description="Gives each answer that a query may have, with its probability. A table with a column p, prob or "
        "probability is uncertain, and its rows are independent.",
    )
    add = parser.add_argument
    add("query", help="an ordinary SELECT")
    add(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="CSV and Parquet files, each a table with the file's name or given as TABLE=FILE; "
        "or one database: a file of SQLite or DuckDB, or a postgresql:// address",
    )
    for option, meaning in [
        ("--probability", "the column with a table's probabilities, if it has another name"),
        ("--key", "a column of a table's key; rows with one key are there together or not at all"),
        ("--alternative", "a column in which the rows of one key differ if they exclude each other"),
    ]:
        add(option, action="append", default=[], metavar="TABLE.COLUMN", help=meaning)
    add("--certain", action="append", default=[], metavar="TABLE", help="a table whose rows are all there")
    add("-e", "--epsilon", type=float, default=0.05, help="the relative error of a probability (default: 0.05)")
    add("-d", "--delta", type=float, default=0.01, help="the chance that one is further off (default: 0.01)")
    add("--importance", type=int, metavar="N", help="rank the rows that matter to the N-th answer")
    add("--timeout", type=float, default=0, metavar="SECONDS", help="give up after this time, with no answers")
    add("-q", "--quiet", action="store_true", help="do not say which tables are uncertain")
    add("--version", action="version", version=f"dnfquery {dnfcount.__version__}")
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--csv", action="store_true", help="write CSV")
    forms.add_argument("--json", action="store_true", help="write JSON")
    forms.add_argument("--sql", action="store_true", help="write the rewritten query, and do not run it")
    return parser


def _is_probability(options: argparse.Namespace, table: str, column: str) -> bool:
    named = [text.lower().rpartition(".") for text in options.probability]
    own = [name for owner, _, name in named if owner == table.lower()]
    return table.lower() not in map(str.lower, options.certain) and column.lower() in (own or _PROBABILITY_COLUMNS)


def _uncertain_tables(host: Host, options: argparse.Namespace) -> dict[str, Table]:
    names = {name.lower(): name for name in host.tables()}
    said: dict[str, dict[str, list[str]]] = {}
    for option in ("probability", "key", "alternative"):
        for text in getattr(options, option):
            table, _, column = text.rpartition(".")
            if not table or not column:
                raise ValueError(f"--{option} takes TABLE.COLUMN, not {text!r}")
            said.setdefault(names.setdefault(table.lower(), table), {}).setdefault(option, []).append(column)
    for name in options.certain:
        if names.pop(name.lower(), None) is None:
            raise ValueError(f"--certain names {name!r}, which is no table")
    tables = {}
    for name in names.values():
        own, entry = said.get(name, {}), host.find((name,))
        columns = entry.columns or [] if entry else []
        found = own.get("probability") or [column for column in columns if _is_probability(options, name, column)]
        if len(found) == 1:
            tables[name] = Table(found[0], own.get("key", ()), own.get("alternative"))
        elif own and not entry:
            raise ValueError(f"there is no table {name!r}")
        elif found or own:
            raise ValueError(f"say which column of {name} has its probabilities, with --probability {name}.COLUMN")
    if not tables:
        raise ValueError("no table has a column p, prob or probability; name one with --probability TABLE.COLUMN")
    return tables


def _leading_rows(host: Host, tables: dict[str, Table], ranking: Rows) -> Rows:
    """The top of a ranking. A row id says little to the reader, so the row's values stand in its place."""
    shown = Rows((), _MEASURES)
    for row in ranking[:_MOST_SHOWN]:
        relation, key, *rest = (row[ranking.columns.index(name)] for name in _MEASURES)
        if not tables[relation].keys and host.dialect.name != "postgres":
            (values,) = host.run(f"SELECT * FROM {quote(relation)} WHERE rowid = {int(key)}")[1]
            key = ", ".join(map(str, values))
        shown.append((relation, key, *rest))
    if ranking[_MOST_SHOWN:]:
        print(f"dnfquery: these are {_MOST_SHOWN} of {len(ranking)} rows; --csv and --json give all", file=sys.stderr)
    return shown


def _run(options: argparse.Namespace) -> None:
    connection = _files.connect(options.sources, functools.partial(_is_probability, options))
    host = host_of(connection)
    tables = _uncertain_tables(host, options)
    guarantee = {"epsilon": options.epsilon, "delta": options.delta}
    if not options.quiet:
        listed = ", ".join(f"{name} ({table.p})" for name, table in tables.items())
        print(f"dnfquery: the uncertain tables are {listed}", file=sys.stderr)
    if options.sql:
        return print(rewrite(options.query, tables, connection=connection, **guarantee))
    rows = query(connection, options.query, tables, **guarantee)
    if not Query(host, options.query, tables, None).is_ordered:
        rows.sort(key=lambda row: (-row[-1], repr(row)))
    first_measure = len(rows.columns) - 1
    if options.importance is not None:
        if not 1 <= options.importance <= len(rows):
            raise ValueError(f"--importance takes the number of an answer, and the query has {len(rows)}")
        rows = importance(connection, options.query, tables, rows[options.importance - 1], **guarantee)
        first_measure = _MEASURES.index("p")
        if not options.json and not options.csv:
            rows = _leading_rows(host, tables, rows)
    if options.json:
        _output.write_json(rows, sys.stdout, **guarantee)
    elif options.csv:
        _output.write_csv(rows, sys.stdout)
    else:
        _output.write_table(rows, first_measure, sys.stdout)


def _give_up() -> None:
    print("dnfquery: the time was up before the query was done", file=sys.stderr, flush=True)
    os._exit(1)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_intermixed_args(arguments)
    # A database may not return to Python for long, and nothing has to be saved. So these end the process at once.
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"dnfquery: warning: {message}\n"
    if options.timeout > 0:
        timer = threading.Timer(options.timeout, _give_up)
        timer.daemon = True
        timer.start()
    try:
        _run(options)
    except Exception as error:
        is_from_driver = type(error).__module__.partition(".")[0].lstrip("_") in ("sqlite3", "duckdb", "psycopg")
        if not is_from_driver and not isinstance(error, (ValueError, OSError, dnfcount.LimitError)):
            raise
        message = str(error).partition("\nLINE ")[0]  # the line that a database quotes is of the rewritten query
        print(f"dnfquery: {message.strip()}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
