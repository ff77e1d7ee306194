"""The sources of dnfquery: a database, or CSV and Parquet files, which become the tables of a DuckDB in memory."""
import bz2
import codecs
import csv
import gzip
import lzma
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dnfcount._duckdb import load_duckdb
from dnfcount._errors import InputError
from dnfcount.sql._csv import load_csv
from dnfcount.sql._dialect import quote

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh9": bz2.open}
_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def connect(sources: Sequence[str], is_probability: Callable[[str, str], bool]) -> Any:
    """A database is opened only for reading. A file may be given as TABLE=FILE. `is_probability` says of a table and
    a column whether its cells have to be probabilities."""
    for source in sources:
        if connection := _database(source):
            if sources[1:]:
                raise InputError("a database cannot be queried together with other sources", source)
            return connection
    import duckdb

    connection = duckdb.connect()
    for source in sources:
        name, path = source.split("=", 1) if "=" in source and not os.path.exists(source) else ("", source)
        stem = re.sub(r"(\.\w+)?(\.(gz|xz|bz2))?$", "", os.path.basename(path), count=1)
        table = name or ("stdin" if path == "-" else stem)
        try:
            _load(connection, table, path, is_probability)
            for name in {path, os.path.basename(path)} - {table}:  # FROM 'file.csv' is DuckDB's habit
                connection.execute(f"CREATE VIEW IF NOT EXISTS {quote(name)} AS FROM {quote(table)}")
        except duckdb.CatalogException:
            raise InputError(f"another file is the table {table} too; name it as TABLE=FILE", path) from None
        except (duckdb.Error, EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile, UnicodeError, csv.Error) as error:
            raise _unreadable(error, path) from None
    # A query that read a file by itself would take its rows to be certain.
    load_duckdb(connection).execute("SET enable_external_access = false")
    return connection


def _unreadable(error: Exception, path: str) -> InputError:
    text = str(error)
    line = re.search(r"Error on Line: (\d+)", text)
    if cells := re.search(r"Expected Number of Columns: (\d+) Found: (\d+)", text):
        text = f"the row has {'more' if int(cells[2]) > int(cells[1]) else 'fewer'} cells than the {cells[1]} headings"
    elif "unterminated quote" in text:
        text = "a quoted cell is not closed, or has more text after its quote"
    return InputError(text.partition("\n")[0], path, int(line[1]) if line else None)


def _database(source: str) -> Any:
    if re.match("postgres(ql)?://", source):
        try:
            import psycopg
        except ImportError:
            raise InputError("PostgreSQL needs its driver; run pip install 'psycopg[binary]'") from None
        return psycopg.connect(source, autocommit=True)
    if not os.path.isfile(source):
        return None
    with open(source, "rb") as file:
        head = file.read(16)
    if head == b"SQLite format 3\0":
        import sqlite3

        return sqlite3.connect(f"{Path(source).absolute().as_uri()}?mode=ro", uri=True)
    if head[8:12] == b"DUCK" and b"\0" in head:
        import duckdb

        return duckdb.connect(source, read_only=True)
    return None


def _load(connection: Any, table: str, path: str, is_probability: Callable[[str, str], bool]) -> None:
    """DuckDB is given a name of ours, since it would take some characters of the file's own for a pattern."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain")
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            head = file.peek(8)
            opener = next((opener for magic, opener in _DECOMPRESSORS.items() if head.startswith(magic)), None)
            if opener is None and os.path.isfile(path):
                plain.symlink_to(os.path.abspath(path))
            else:
                with plain.open("wb") as copy:
                    shutil.copyfileobj(opener(file) if opener else file, copy)
        with plain.open("rb") as file:
            head = file.read(4096)
        encoding = next((name for mark, name in _ENCODINGS.items() if head.startswith(mark)), None)
        if head.startswith(b"PAR1"):
            connection.execute(f"CREATE TABLE {quote(table)} AS FROM read_parquet(?)", [str(plain)])
        elif head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise InputError("this is a spreadsheet or an archive; save the table as CSV", path)
        elif encoding is None and b"\0" in head:
            raise InputError("this is not CSV, Parquet, or a database of SQLite or DuckDB", path)
        else:
            load_csv(connection, table, plain, encoding, path, is_probability)
