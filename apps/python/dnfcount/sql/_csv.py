"""CSV as people save it. DuckDB's own detection may skip the rows that do not fit its guess, so here it only splits
the cells, and they get their types afterwards."""
import csv
import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dnfcount._errors import InputError
from dnfcount.sql._dialect import quote

# A column takes the first type that all its cells have. Leading zeros and very long integers are codes, and stay text.
_INTEGER = r"-?(0|[1-9]\d{0,17})"
_TYPES = {
    "BIGINT": _INTEGER,
    "DOUBLE": rf"{_INTEGER}|[-+]?((0|[1-9]\d*)?\.\d+([eE][-+]?\d+)?|\d+[eE][-+]\d+|1e\d+)",
    "DATE": r"\d{4}-\d\d-\d\d",
    "TIMESTAMP": r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?",
    "BOOLEAN": "(?i)true|false",
}
_MOST_TITLES = 20


def load_csv(
    connection: Any,
    table: str,
    plain: Path,
    encoding: str | None,
    path: str,
    is_probability: Callable[[str, str], bool],
) -> None:
    """`plain` is the file without its compression, in a folder for scratch, and `path` its name for messages."""
    text = _as_utf8(plain, encoding)
    separator, headings, skipped = _headings(text, path)
    names = [heading.strip().strip('"') or f"column{place}" for place, heading in enumerate(headings)]
    if repeated := [name for place, name in enumerate(names) if name.lower() in map(str.lower, names[:place])]:
        raise InputError(f"two columns have the heading {repeated[0]!r}", path, skipped)
    cells = [f"c{place}" for place in range(len(names))]
    trimmed = [f"nullif(trim({cell}, ' \t'), '')" for cell in cells]
    connection.execute(
        f"""CREATE TEMP TABLE dnf_cells AS
            FROM read_csv($1, delim = $2, skip = $3, columns = $4, header = false, auto_detect = false, quote = '"',
                          escape = '"')
            WHERE coalesce({', '.join(trimmed)}) IS NOT NULL""",
        [str(text), separator, skipped, dict.fromkeys(cells, "VARCHAR")],
    )
    is_padded = any(heading != heading.strip() for heading in headings)
    outputs = []
    for name, cell, value in zip(names, cells, trimmed):
        number = value if separator == "," else f"replace({value}, ',', '.')"  # a decimal comma
        if is_probability(table, name):
            typed = _probabilities(connection, name, cell, number, path)
        else:
            typed = _typed(connection, value, number) or (value if is_padded else cell)
        outputs.append(f"{typed} AS {quote(name)}")
    connection.execute(f"CREATE TABLE {quote(table)} AS SELECT {', '.join(outputs)} FROM dnf_cells")
    connection.execute("DROP TABLE dnf_cells")


def _as_utf8(plain: Path, encoding: str | None) -> Path:
    """A copy with one kind of line end, and empty lines for blank ones. Text that is not Unicode is from Windows."""
    target = plain.with_name("text")
    try:
        with plain.open(encoding=encoding or "utf-8-sig") as source, target.open("w", encoding="utf-8") as copy:
            while lines := source.readlines(1 << 20):
                copy.writelines("\n" if line.isspace() else line for line in lines)
    except UnicodeDecodeError:
        if encoding:
            raise
        return _as_utf8(plain, "cp1252")
    return target


def _headings(text: Path, path: str) -> tuple[str, list[str], int]:
    """The separator, the headings as they are written, and their line. Lines with one cell above them are titles."""
    stated, candidates = "", []
    with text.open(encoding="utf-8") as file:
        for number, line in enumerate(itertools.islice(file, _MOST_TITLES), 1):
            if hint := re.fullmatch(r'"?sep=(.)"?\n', line):
                stated = hint[1]
            elif line.strip() and not line.startswith("# "):
                separator = stated or max(",;\t|", key=re.sub('"[^"]*"', "", line).count)
                candidates.append((separator, next(csv.reader([line], delimiter=separator)), number))
    if not candidates:
        raise InputError("the file is empty, and a row of headings is needed", path)
    return next((one for one in candidates if len([cell for cell in one[1] if cell.strip()]) > 1), candidates[0])


def _typed(connection: Any, value: str, number: str) -> str | None:
    for kind, pattern in _TYPES.items():
        form = number if kind == "DOUBLE" else value
        fits = f"regexp_full_match({form}, '{pattern}') AND try_cast({form} AS {kind}) IS NOT NULL"
        if not connection.execute(f"FROM dnf_cells WHERE {form} IS NOT NULL AND NOT ({fits}) LIMIT 1").fetchall():
            return f"CAST({form} AS {kind})"
    return None


def _probabilities(connection: Any, name: str, cell: str, number: str, path: str) -> str:
    typed = f"try_cast(regexp_replace({number}, ' ?%$', 'e-2') AS DOUBLE)"
    wrong = f"SELECT rowid + 1, {cell} FROM dnf_cells WHERE ({typed} BETWEEN 0 AND 1) IS NOT TRUE ORDER BY 1 LIMIT 1"
    for row, value in connection.execute(wrong).fetchall():
        found = "nothing" if value is None else repr(value[:50])
        raise InputError(f"row {row} has {found} under {name!r}, and not a probability from 0 to 1", path)
    return typed
