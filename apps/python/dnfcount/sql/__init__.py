"""Probabilities for ordinary SQL queries, on SQLite, DuckDB and PostgreSQL.

>>> import sqlite3
>>> db = sqlite3.connect(":memory:")
>>> _ = db.executescript("CREATE TABLE coin (id, side, p); INSERT INTO coin VALUES (1, 'up', 0.5), (2, 'up', 0.5)")
>>> query(db, "SELECT count(*) FROM coin ORDER BY 1", {"coin": Table(p="p", key="id")})
[(0, 0.25), (1, 0.5), (2, 0.25)]
"""
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dnfcount._errors import InputError, warn
from dnfcount.sql._catalog import Catalog
from dnfcount.sql._dialect import Dialect, Parameters, UnsupportedQuery
from dnfcount.sql._hosts import Row, host_of
from dnfcount.sql._statements import Query, guarantee
from dnfcount.sql._table import Table

__all__ = ["Rows", "Table", "UnsupportedQuery", "importance", "query", "rewrite"]
_ALL_CERTAIN = "the query names none of the uncertain tables, so its answers are taken to be certain"


class Rows(list[Row]):
    """A list of tuples, with the names of their `columns`."""

    def __init__(self, rows: Iterable[Row] = (), columns: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(columns)


def query(
    connection: Any,
    text: str,
    uncertain: Mapping[str, Table],
    parameters: Parameters | None = None,
    *,
    epsilon: float = 0.05,
    delta: float = 0.01,
) -> Rows:
    """Each answer that the query may have, followed by the probability that it is among the query's results.

    `connection` is from sqlite3, duckdb or psycopg, and gets the SQL functions if it lacks them. The tables that
    `uncertain` does not name are certain. `parameters` fill the placeholders, as they do for the driver.
    Each probability is within a factor 1 + `epsilon`, with confidence 1 - `delta`.
    """
    host = host_of(connection)
    rewritten = Query(host, text, uncertain, parameters)
    statement = rewritten.answers(epsilon, delta)
    if uncertain and not rewritten.is_uncertain:
        warn(_ALL_CERTAIN)
    host.load()
    return Rows(host.run(statement)[1], rewritten.columns)


def rewrite(
    text: str,
    uncertain: Mapping[str, Table],
    dialect: str | None = None,
    *,
    connection: Any = None,
    epsilon: float = 0.05,
    delta: float = 0.01,
) -> str:
    """The SELECT that `query` runs. It needs only the SQL functions, so it suits a view or any other client.

    Give the `dialect`, which is "sqlite", "duckdb" or "postgres", or a `connection`. Only a connection can tell what *
    stands for, and which names are views. Without one, every name that `uncertain` lacks is taken for a certain table.
    """
    if connection is None and dialect is None:
        raise TypeError("rewrite needs a dialect or a connection")
    catalog = Catalog(Dialect(dialect or "")) if connection is None else host_of(connection)
    if dialect is not None and Dialect(dialect).name != catalog.dialect.name:
        raise ValueError(f"the connection is to {catalog.dialect.name}, not to {dialect}")
    rewritten = Query(catalog, text, uncertain, None)
    if uncertain and not rewritten.is_uncertain:
        warn(_ALL_CERTAIN + "; if it uses them through a view, give a connection" * (connection is None))
    return rewritten.answers(epsilon, delta)


def importance(
    connection: Any,
    text: str,
    uncertain: Mapping[str, Table],
    answer: Sequence[Any],
    parameters: Parameters | None = None,
    *,
    epsilon: float = 0.05,
    delta: float = 0.01,
) -> Rows:
    """The uncertain rows that one answer depends on, the most critical first, as dnf_importance gives them.

    `answer` has a value for each of the query's columns. A row from `query`, with its probability, will also do.
    """
    host = host_of(connection)
    rewritten = Query(host, text, uncertain, parameters)
    values = answer if isinstance(answer, (tuple, list)) else [answer]
    statement = rewritten.event(values[:-1] if len(values) == len(rewritten.columns) else values)
    host.load()
    event = host.dialect.parameter(host.run(statement)[1][0][0])
    if not host.run(f"SELECT dnf_prob_of({event}, 1, 0.5)")[1][0][0]:
        raise InputError(f"{answer!r} is not a possible answer of the query")
    columns, rows = host.run(f"SELECT * FROM dnf_importance({event}, {guarantee(epsilon, delta)})")
    return Rows(rows, columns)
