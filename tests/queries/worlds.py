"""Small uncertain tables, and the answers that a query has in their possible worlds."""
import collections
import itertools
import math
import os
import sqlite3

from dnfcount.sql import Table

UNCERTAIN = {"r": Table("p", "id"), "s": Table("p"), "c": Table("p", "id", alternative="x")}
HOSTS = ["sqlite", "duckdb"] + ["postgres"] * ("PGHOST" in os.environ)


def connect(host):
    """An empty database."""
    if host == "sqlite":
        return sqlite3.connect(":memory:")
    if host == "duckdb":
        return __import__("duckdb").connect(config={"threads": 1})
    connection = __import__("psycopg").connect(autocommit=True)
    connection.execute("CREATE EXTENSION IF NOT EXISTS dnfcount; DROP SCHEMA IF EXISTS tests CASCADE")
    connection.execute("CREATE SCHEMA tests; SET search_path = tests, public; SET jit = off")
    return connection


def random_tables(rng):
    """The table t is certain. One alternative of c is NULL, and its second key has an alternative for sure."""
    values = [0, 1, 1, 2, None]
    tables = {
        name: [(i, rng.choice(values), rng.choice(values), rng.choice([0.2, 0.5, 0.9])) for i in range(size)]
        for name, size in (("r", 2), ("s", 3), ("t", 3))
    }
    tables["c"] = [(0, 0, 1, 0.3), (0, None, 2, 0.5), (1, 1, None, 0.25), (1, 2, 0, 0.75)]
    return tables


def fill(connection, tables):
    for name, rows in tables.items():
        connection.execute(f"CREATE TABLE IF NOT EXISTS {name} (id integer, x integer, y integer, p double precision)")
        connection.execute(f"DELETE FROM {name}")
        if rows:
            connection.execute(f"INSERT INTO {name} VALUES {', '.join(map(str, rows))}".replace("None", "NULL"))
    return connection


def worlds(tables):
    blocks = [[(name, row)] for name in "rs" for row in tables[name]]
    blocks += [[("c", row) for row in rows] for _, rows in itertools.groupby(tables["c"], lambda row: row[0])]
    choices = [[*((one, one[1][3]) for one in block), (None, 1 - sum(row[3] for _, row in block))] for block in blocks]
    for chosen in itertools.product(*choices):
        world = {"r": [], "s": [], "c": [], "t": tables["t"]}
        for name, row in filter(None, (one for one, _ in chosen)):
            world[name].append(row)
        if weight := math.prod(p for _, p in chosen):
            yield world, weight


def expected(connection, tables, queries):
    """Each query's answers, from running it as it is in each world."""
    answers = {text: collections.Counter() for text in queries}
    for world, weight in worlds(tables):
        fill(connection, world)
        for text, own in answers.items():
            own.update(dict.fromkeys(connection.execute(text).fetchall(), weight))
    return answers


def agrees(rows, answers):
    found = {row[:-1]: row[-1] for row in rows}
    is_whole = len(found) == len(rows) and found.keys() == answers.keys()
    return is_whole and all(math.isclose(found[answer], p, rel_tol=1e-3) for answer, p in answers.items())
