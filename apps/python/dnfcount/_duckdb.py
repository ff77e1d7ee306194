"""The SQL functions for DuckDB's Python package."""
from __future__ import annotations

import ctypes
import os
import sys
import threading
import weakref
from typing import TYPE_CHECKING, Any

from dnfcount import _core

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection
else:
    DuckDBPyConnection = Any  # for typing.get_type_hints, since importing duckdb takes time

EXTENSION = os.path.join(os.path.dirname(_core.__file__), "dnfcount.duckdb_extension")
# An extension can add no macro through the C API. A temporary one leaves the database's file as it is.
IMPORTANCE = """CREATE TEMP MACRO IF NOT EXISTS dnf_importance(event, epsilon := 0.05, delta := 0.01) AS TABLE
  SELECT unnest(dnf_importance_list(event, epsilon, delta), recursive := true)"""
_WORD = ctypes.sizeof(ctypes.c_void_p)
_loading = threading.Lock()  # two connections to one database must not both register the functions
_served: weakref.WeakSet[DuckDBPyConnection] = weakref.WeakSet()


def load_duckdb(connection: DuckDBPyConnection) -> DuckDBPyConnection:
    """Gives the connection dnf_event, dnf_prob and the other SQL functions, and returns it.

    The connection need not allow unsigned extensions, and a second call does no harm. The functions also reach the
    database's other connections and cursors, except for dnf_importance, which needs a call for each.

    >>> import duckdb
    >>> db = load_duckdb(duckdb.connect())
    >>> db.execute("SELECT dnf_prob(dnf_event('coin', i, 0.5)) FROM range(2) AS coins(i)").fetchall()
    [(0.75,)]
    """
    import duckdb

    if not isinstance(connection, duckdb.DuckDBPyConnection):
        raise TypeError(f"a connection from duckdb.connect is needed, not {type(connection).__name__}")
    if int(duckdb.__version__.split(".")[0]) < 2:
        raise duckdb.NotSupportedError(
            f"dnfcount needs DuckDB 2.0 or later, and this is {duckdb.__version__}; run pip install --upgrade duckdb"
        )
    with _loading:
        if connection in _served:
            return connection
        # Any error would abort an open transaction, so the function is looked up and not tried.
        if not connection.execute("FROM duckdb_functions() WHERE function_name = 'dnf_or' AND internal").fetchall():
            _register(connection)
        connection.execute(IMPORTANCE).fetchall()
        if not _in_transaction(connection):  # a rollback would take the functions away again
            _served.add(connection)
    return connection


def _in_transaction(connection: DuckDBPyConnection) -> bool:
    first, second = (connection.execute("SELECT txid_current()").fetchall() for _ in range(2))
    return first == second


def _register(connection: DuckDBPyConnection) -> None:
    """LOAD works only on a database that was opened for unsigned extensions. But DuckDB's package exports the C API,
    through which a program may add functions to any connection of its own."""
    import duckdb

    library = ctypes.CDLL(sys.modules[duckdb.DuckDBPyConnection.__module__].__file__)
    handle = _handle_of(connection) if hasattr(library, "duckdb_register_aggregate_function_set") else None
    if handle is None:
        return _load(connection)
    errors: list[bytes] = []
    report = ctypes.CFUNCTYPE(None, ctypes.c_char_p)(errors.append)
    ctypes.CDLL(EXTENSION).dnfcount_register(ctypes.c_void_p(library._handle), ctypes.c_void_p(handle), report)
    if errors:
        raise duckdb.OperationalError(errors[0].decode())


def _load(connection: DuckDBPyConnection) -> None:
    import duckdb

    if connection.execute("SELECT current_setting('allow_unsigned_extensions')").fetchall() != [(True,)]:
        raise duckdb.NotSupportedError(
            f"dnfcount cannot add its functions to a plain connection of DuckDB {duckdb.__version__}; open the "
            "database with duckdb.connect(..., config={'allow_unsigned_extensions': True})"
        )
    connection.execute("LOAD '" + EXTENSION.replace("'", "''") + "'").fetchall()


def _handle_of(connection: DuckDBPyConnection) -> int | None:
    """The C API's handle of the connection, or None if DuckDB's objects are not laid out as in its release 2.0.

    The package has no call for this. Nothing is trusted unless the pointers agree with each other: two objects
    have to point to themselves, and the connection has to lead to the same database as its wrapper does.
    """
    if sys.implementation.name != "cpython":
        return None
    try:
        # A nanobind object has the offset of a pointer to its C++ object.
        offset = int.from_bytes(_read(id(connection) + object.__basicsize__, 4), sys.byteorder, signed=True)
        (wrapper,) = _words(id(connection) + offset, 1)
        wrapper_itself, _, database, _, handle = _words(wrapper, 5)
        (context,) = _words(handle, 1)
        context_itself, _, instance = _words(context, 3)
        agree = (wrapper_itself, context_itself, [instance]) == (wrapper, context, _words(database, 1))
    except OSError:
        return None
    return handle if agree else None


def _words(address: int, count: int) -> list[int]:
    return list(memoryview(_read(address, count * _WORD)).cast("P"))


def _read(address: int, size: int) -> bytes:
    """Copies the process's own memory through a pipe, so that a wrong address raises OSError and does not crash."""
    source, sink = os.pipe()
    try:
        if os.write(sink, (ctypes.c_char * size).from_address(address)) != size:
            raise OSError("the memory is not readable")
        return os.read(source, size)
    finally:
        os.close(source)
        os.close(sink)
