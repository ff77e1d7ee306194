"""The SQL functions for the sqlite3 module."""
from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any

from dnfcount import _core

if TYPE_CHECKING:
    from sqlite3 import Connection
else:
    Connection = Any  # for typing.get_type_hints, since a Python may be built without sqlite3

EXTENSION = os.path.join(os.path.dirname(_core.__file__), "dnfcount_sqlite.so")


def load_sqlite(connection: Connection) -> Connection:
    """Gives the connection dnf_event, dnf_prob and the other SQL functions, and returns it.

    Afterwards the connection does not allow loading extensions.

    >>> import sqlite3
    >>> db = load_sqlite(sqlite3.connect(":memory:"))
    >>> db.execute("SELECT dnf_prob(dnf_event('coin', column1, 0.5)) FROM (VALUES (1), (2))").fetchone()
    (0.75,)
    """
    import sqlite3

    if not isinstance(connection, sqlite3.Connection):
        raise TypeError(f"a sqlite3.Connection is needed, not {type(connection).__name__}")
    if not os.path.exists(EXTENSION):
        raise sqlite3.NotSupportedError("dnfcount was built without SQLite's headers; install them, and then it again")
    if not hasattr(connection, "enable_load_extension"):
        _load_through_c(connection)
        return connection
    connection.enable_load_extension(True)
    try:
        connection.load_extension(EXTENSION)
    finally:
        connection.enable_load_extension(False)
    return connection


def _load_through_c(connection: Connection) -> None:
    """A Python that is built with the default settings, as pyenv's are, leaves out the two methods, though its SQLite
    has them. In the versions that are known here, a connection's first field is SQLite's handle."""
    import _sqlite3
    import ctypes
    import sqlite3

    library = ctypes.PyDLL(getattr(_sqlite3, "__file__", None))
    known = sys.implementation.name == "cpython" and sys.version_info < (3, 14)
    if not known or not hasattr(library, "sqlite3_load_extension"):
        raise sqlite3.NotSupportedError("this Python cannot load SQLite extensions; use another, such as Debian's")
    sqlite3.Connection.cursor(connection)  # raises if it is closed, or belongs to another thread
    handle = ctypes.c_void_p.from_address(id(connection) + object.__basicsize__)
    message = ctypes.c_char_p()
    library.sqlite3_enable_load_extension(handle, 1)
    status = library.sqlite3_load_extension(handle, os.fsencode(EXTENSION), None, ctypes.byref(message))
    library.sqlite3_enable_load_extension(handle, 0)
    if status != 0:
        cause = (message.value or b"out of memory").decode(errors="replace")
        library.sqlite3_free(message)
        raise sqlite3.OperationalError(cause)
