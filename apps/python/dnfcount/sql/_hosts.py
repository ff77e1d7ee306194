"""The three databases, behind their Python drivers."""
import abc
import functools
from collections.abc import Sequence
from typing import Any

from dnfcount._errors import InputError, LimitError
from dnfcount.sql._catalog import Catalog, Entry
from dnfcount.sql._dialect import FAILURE, Dialect, quote

Row = tuple[Any, ...]


class Host(Catalog, abc.ABC):
    def __init__(self, connection: Any, dialect: str) -> None:
        super().__init__(Dialect(dialect))
        self.connection = connection

    @abc.abstractmethod
    def load(self) -> None:
        """Makes sure that the connection has the SQL functions."""

    @abc.abstractmethod
    def tables(self) -> list[str]:
        """The names of the tables that need no schema."""

    @abc.abstractmethod
    def _execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        """A cursor that gives tuples, whatever the connection's row factory."""

    def _rows(self, statement: str, *values: Any) -> list[Row]:
        return list(self._execute(statement, values).fetchall())

    def _columns(self, path: tuple[str, ...]) -> list[str]:
        cursor = self._execute(f"SELECT * FROM {'.'.join(map(quote, path))} LIMIT 0")
        return [described[0] for described in cursor.description]

    def is_same(self, named: Entry, used: Entry) -> bool:
        return named.path == used.path

    def run(self, statement: str) -> tuple[list[str], list[Row]]:
        """The columns and rows of a statement that the dialect has written."""
        try:
            cursor = self._execute(*self.dialect.with_parameters(statement))
            return [described[0] for described in cursor.description], cursor.fetchall()
        except Exception as error:
            if complaint := FAILURE.search(str(error).partition("\nLINE ")[0]):
                raise InputError(complaint[1]) from None
            if str(error) in ("parser stack overflow", "VIEWs and/or subqueries nested too deep"):
                raise LimitError("the rewritten query is nested too deeply for SQLite; DuckDB takes it") from None
            raise


class SQLite(Host):
    def load(self) -> None:
        from dnfcount._sqlite import load_sqlite

        if not self._rows("SELECT 1 FROM pragma_function_list WHERE name = 'dnf_reaches'"):
            load_sqlite(self.connection)

    def _execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        cursor = self.connection.cursor()
        cursor.row_factory = None
        return cursor.execute(statement, values)

    def tables(self) -> list[str]:
        return [name for name, in self._rows("SELECT name FROM sqlite_master WHERE type = 'table'")]

    def find(self, path: tuple[str, ...], view: Entry | None = None) -> Entry | None:
        schemas = [name for name, in self._rows("SELECT name FROM pragma_database_list ORDER BY name <> 'temp', seq")]
        wanted = path[:-1] or (view.path[:1] if view and view.path[0] != "temp" else ())
        for schema in (name for name in schemas if not wanted or [name.lower()] == [part.lower() for part in wanted]):
            listing = f"SELECT name, type, sql FROM {quote(schema)}.sqlite_master WHERE type IN ('table', 'view')"
            for name, kind, sql in self._rows(f"{listing} AND name = ? COLLATE NOCASE", path[-1]):
                columns = self._columns((schema, name))
                has_row_ids = kind == "table" and "ROWID" not in sql.upper().rpartition(")")[2] and _is_free(columns)
                key = [part for part, in self._rows("SELECT name FROM pragma_table_info(?, ?) WHERE pk", name, schema)]
                return Entry((schema, name), columns, sql if kind == "view" else None, has_row_ids, key)
        return None

    @functools.cached_property
    def aggregates(self) -> set[str]:
        return {name.lower() for name, in self._rows("SELECT name FROM pragma_function_list WHERE type <> 's'")}


class DuckDB(Host):
    def load(self) -> None:
        from dnfcount._duckdb import load_duckdb

        load_duckdb(self.connection)

    def _execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        return self.connection.execute(statement, values)  # a cursor would not see temporary tables

    @functools.cached_property
    def _listing(self) -> list[Row]:
        """Each table and view with whether its database and its schema are searched, in the order of the search."""
        return self._rows(
            """SELECT database_name, schema_name, name, sql, is_table, database_name IN ('temp', current_database()),
                      list_contains(current_schemas(true), schema_name)
               FROM (SELECT database_name, schema_name, table_name AS name, NULL AS sql, true AS is_table
                     FROM duckdb_tables()
                     UNION ALL SELECT database_name, schema_name, view_name, sql, false
                     FROM duckdb_views() WHERE NOT internal)
               ORDER BY database_name <> 'temp', database_name <> current_database(), schema_name <> current_schema(),
                        list_position(current_schemas(true), schema_name)"""
        )

    def tables(self) -> list[str]:
        return [row[2] for row in self._listing if all(row[4:])]

    def find(self, path: tuple[str, ...], view: Entry | None = None) -> Entry | None:
        if view and len(path) == 1 and (entry := self.find(view.path[:-1] + path)):
            return entry
        wanted = [self.dialect.fold(part) for part in path]
        for *own, sql, is_table, in_database, in_schema in self._listing:
            database, schema, name = map(self.dialect.fold, own)
            forms = {(database, schema, name): True, (database, name): in_schema, (name,): in_database and in_schema}
            if forms.get(tuple(wanted)) or (in_database and wanted == [schema, name]):
                columns = self._columns(tuple(own))
                return Entry(tuple(own), columns, sql or None, is_table and _is_free(columns))
        return None

    @functools.cached_property
    def aggregates(self) -> set[str]:
        listing = "SELECT DISTINCT function_name FROM duckdb_functions() WHERE function_type = 'aggregate'"
        return {name.lower() for name, in self._rows(listing)}


class PostgreSQL(Host):
    def load(self) -> None:
        versions = self._rows("SELECT extversion FROM pg_extension WHERE extname = 'dnfcount'")
        if not versions:
            self._execute("CREATE EXTENSION IF NOT EXISTS dnfcount")
        elif versions[0][0] in ("1.0", "1.1"):
            raise InputError("the database has an earlier dnfcount; run ALTER EXTENSION dnfcount UPDATE")

    def _execute(self, statement: str, values: Sequence[Any] = ()) -> Any:
        import psycopg

        cursor = psycopg.RawCursor(self.connection, row_factory=psycopg.rows.tuple_row)
        return cursor.execute(statement, values or None)

    def tables(self) -> list[str]:
        listing = """SELECT relname FROM pg_class WHERE relkind IN ('r', 'p', 'f') AND pg_table_is_visible(oid)
                     AND relnamespace <> 'pg_catalog'::regnamespace"""
        return [name for name, in self._rows(listing)]

    def find(self, path: tuple[str, ...], view: Entry | None = None) -> Entry | None:
        # The server writes a view's definition with the names that mean its tables now.
        listing = """SELECT nspname, relname, relkind IN ('r', 'p', 'm'),
                            CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END,
                            ARRAY(SELECT attname::text FROM pg_attribute
                                  WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum),
                            ARRAY(SELECT attname::text FROM pg_attribute JOIN pg_index ON indrelid = attrelid
                                  WHERE attrelid = c.oid AND indisprimary AND attnum = ANY (indkey)),
                            ARRAY(WITH RECURSIVE up(id) AS (
                                    SELECT c.oid UNION SELECT inhparent FROM pg_inherits JOIN up ON inhrelid = id)
                                  SELECT ARRAY[s.nspname::text, t.relname::text] FROM up
                                  JOIN pg_class AS t ON t.oid = id
                                  JOIN pg_namespace AS s ON s.oid = t.relnamespace WHERE id <> c.oid)
                     FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace WHERE c.oid = to_regclass($1)"""
        for schema, name, has_row_ids, sql, columns, key, ancestors in self._rows(
            listing, ".".join(map(quote, path[-2:]))
        ):
            return Entry((schema, name), columns, sql, has_row_ids, key, list(map(tuple, ancestors)))
        return None

    @functools.cached_property
    def aggregates(self) -> set[str]:
        return {name.lower() for name, in self._rows("SELECT DISTINCT proname FROM pg_proc WHERE prokind = 'a'")}


def _is_free(columns: list[str]) -> bool:
    """Whether no column hides the row ids."""
    return "rowid" not in map(str.lower, columns)


def host_of(connection: Any) -> Host:
    for kind in type(connection).__mro__:
        driver = kind.__module__.partition(".")[0].lstrip("_")
        if driver == "sqlite3" and kind.__name__ == "Connection":
            return SQLite(connection, "sqlite")
        if driver == "duckdb" and kind.__name__ == "DuckDBPyConnection":
            return DuckDB(connection, "duckdb")
        if driver == "psycopg" and kind.__name__ == "Connection":
            return PostgreSQL(connection, "postgres")
    kind = type(connection)
    raise TypeError(f"a connection from sqlite3, duckdb or psycopg 3 is needed, not {kind.__module__}.{kind.__name__}")
