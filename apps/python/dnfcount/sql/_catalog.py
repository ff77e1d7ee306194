"""What is known of a database's tables and functions. Without a connection, that is only what the user has said."""
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlglot import exp

from dnfcount._errors import InputError
from dnfcount.sql._dialect import Dialect, quote
from dnfcount.sql._table import Table

# The hosts' own aggregates that sqlglot does not know as such.
_AGGREGATES = """total string_agg group_concat json_group_array json_group_object jsonb_group_array jsonb_group_object
    json_agg jsonb_agg json_object_agg jsonb_object_agg every xmlagg range_agg bit_and bit_or bit_xor list mean product
    histogram entropy fsum favg kahan_sum arbitrary mad count_star percentile decimal_sum
    sem sumkahan geomean wavg""".split()


@dataclass(frozen=True)
class Entry:
    """A table or a view."""

    path: tuple[str, ...]
    columns: list[str] | None = None
    definition: str | None = None  # of a view
    has_row_ids: bool = True
    primary_key: Sequence[str] = ()
    ancestors: Sequence[tuple[str, ...]] = ()  # the tables that it is a partition of, or inherits from


class Catalog:
    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect

    def find(self, path: tuple[str, ...], view: Entry | None = None) -> Entry | None:
        """What a name means in a query, or in the definition of a view."""
        return Entry(path)

    def is_same(self, named: Entry, used: Entry) -> bool:
        """Whether a table that the user named is one that the query uses. Either may leave out the schema."""
        return all(a.lower() == b.lower() for a, b in zip(reversed(named.path), reversed(used.path)))

    @functools.cached_property
    def aggregates(self) -> set[str]:
        known = (kind for kind in exp.ALL_FUNCTIONS if issubclass(kind, exp.AggFunc))
        return {name.lower() for kind in known for name in kind.sql_names()} | set(_AGGREGATES)


def _key(columns: list[str]) -> str:
    return f"dnf_key({', '.join(columns)})" if columns[1:] else columns[0]


class UncertainTables:
    """The user's tables as the catalog has them, and the event of each row."""

    def __init__(self, tables: Mapping[str, Table], catalog: Catalog) -> None:
        if not isinstance(tables, Mapping) or not all(isinstance(table, Table) for table in tables.values()):
            raise TypeError("uncertain maps the names of tables to Tables, as in {'sighting': Table(p='p', key='id')}")
        self._catalog = catalog
        self._dialect = catalog.dialect
        self._tables = {name: (self._entry(name), table) for name, table in tables.items()}

    def _entry(self, name: str) -> Entry:
        paths = [tuple(name.split(".")), tuple(name.lower().split(".")), (name,)]
        for entry in filter(None, map(self._catalog.find, paths)):
            return entry
        raise InputError(f"the database has no table {name!r}, which is named as uncertain")

    def name_of(self, used: Entry) -> str | None:
        for name, (named, _) in self._tables.items():
            if named.path in used.ancestors or used.path in named.ancestors:
                raise self._dialect.refuse(f"{used.path[-1]}, which shares its rows with {name},", "query that table")
        names = [name for name, (named, _) in self._tables.items() if self._catalog.is_same(named, used)]
        names = [name for name in names if name == used.path[-1]] if used.columns is None and names[1:] else names
        if names[1:]:
            raise InputError(f"{names[0]!r} and {names[1]!r} are the same table")
        return names[0] if names else None

    def event(self, name: str, alias: str) -> str:
        """The SQL for the event that the row `alias` of the table is there."""
        entry, table = self._tables[name]
        dialect = self._dialect

        def reference(wanted: str) -> str:
            found = [own for own in entry.columns or () if own.lower() == wanted.lower()]
            if not found and entry.columns is not None and not (wanted == "rowid" and entry.has_row_ids):
                raise InputError(f"the table {name!r} has no column {wanted!r}; it has {', '.join(entry.columns)}")
            return f"{quote(alias)}.{quote(wanted if wanted in found or not found else found[0])}"

        keys = [reference(key) for key in table.keys] or [self._row_id(name, entry, quote(alias))]
        relation, key = dialect.string(name), _key(keys)
        p = reference(table.p) if isinstance(table.p, str) else repr(float(table.p))
        event = f"dnf_event({relation}, {key}, {p})"
        if table.alternatives:
            # NULL is an alternative like any other, whereas dnf_choice takes it for none.
            value = _key([reference(alternative) for alternative in table.alternatives])
            null, other = (f"dnf_choice({relation}, {key}, {own}, {p})" for own in (f"dnf_key({value}, 0)", value))
            event = f"CASE WHEN {value} IS NULL THEN {null} ELSE {other} END"
        if not table.keys:
            return event
        complaint = f"a row of the table {name} has NULL in its key, {', '.join(table.keys)}"
        return dialect.checked(" AND ".join(f"{key} IS NOT NULL" for key in keys), event, complaint)

    def _row_id(self, name: str, entry: Entry, alias: str) -> str:
        if not entry.has_row_ids:
            raise InputError(f"{name!r} has no row ids, so its Table needs a key")
        if self._dialect.name == "postgres":
            return f"dnf_key(CAST({alias}.tableoid AS bigint), CAST({alias}.ctid AS text))"
        return f"{alias}.rowid"
