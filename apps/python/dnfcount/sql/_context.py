"""Relations with lineage, and what the rules that build them share.

A query over uncertain rows becomes a query over all rows in which each result row has an event. In any possible world,
the original query gives just the rows whose events hold there, each as often as it is listed. Every rule keeps that
true. These are the conditional tables of Imieliński and Lipski, with the events as their conditions.
"""
import abc
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlglot import exp

from dnfcount._errors import LimitError
from dnfcount.sql._catalog import Catalog, UncertainTables
from dnfcount.sql._dialect import MARK
from dnfcount.sql._table import Table

CERTAIN, IMPOSSIBLE = "dnf_and()", "dnf_or()"
# Each outer join doubles the branches, and a host's planner takes time and memory for each.
MOST_BRANCHES = 256
MOST_CHARACTERS = 4_000_000
_MOST_ARGUMENTS = 64  # the hosts allow a function about 100
_REFERENCE = re.compile(f"{MARK}(dnf_t\\d+){MARK}")


class RowEvent(str):
    """An event that uses a column of its branch's own source. SQL would take an aggregate that has no such argument
    over the rows of an outer query."""


@dataclass(frozen=True)
class Branch:
    """A SELECT with no grouping, in pieces of SQL. A row is there if all its events hold."""

    source: str = ""
    conditions: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    def where(self, conditions: Sequence[str] = (), events: Sequence[str] = ()) -> "Branch":
        return Branch(self.source, (*self.conditions, *conditions), (*self.events, *events), self.columns)

    def giving(self, *columns: str) -> "Branch":
        return Branch(self.source, self.conditions, self.events, columns)

    def select(self, *outputs: str) -> str:
        conditions = " AND ".join(self.conditions)
        source = f" FROM {self.source}" if self.source else ""
        return f"SELECT {', '.join(outputs)}{source}{conditions and ' WHERE '}{conditions}"

    @property
    def event(self) -> str:
        return all_of(self.events)


# The UNION ALL of its branches.
Relation = list[Branch]


def all_of(events: Sequence[str]) -> str:
    return _call("dnf_and", events)


def any_of(events: Sequence[str]) -> str:
    return _call("dnf_or", events)


def _call(function: str, events: Sequence[str]) -> str:
    most = _MOST_ARGUMENTS
    while len(events) > most:
        events = [_call(function, events[i : i + most]) for i in range(0, len(events), most)]
    return events[0] if len(events) == 1 else f"{function}({', '.join(events)})"


def negated(event: str) -> str:
    return f"dnf_not({event})"


def named(values: Sequence[str], names: Sequence[str]) -> list[str]:
    return [f"{value} AS {name}" for value, name in zip(values, names, strict=True)]


def group_by(columns: Sequence[str]) -> str:
    return f" GROUP BY {', '.join(columns)}" if columns else ""


def within_limits(relation: Relation) -> Relation:
    if len(relation) > MOST_BRANCHES:
        raise LimitError(
            f"a SELECT would need over {MOST_BRANCHES} cases, for its outer joins and conditions among its results; "
            "move some of them into a subquery or a CTE"
        )
    within_size(sum(len(branch.source) + sum(map(len, branch.events)) for branch in relation))
    return relation


def within_size(characters: int) -> None:
    if characters > MOST_CHARACTERS:
        raise LimitError(f"the rewritten query would have over {MOST_CHARACTERS:,} characters; use CTEs for its parts")


class Context(abc.ABC):
    def __init__(self, catalog: Catalog, uncertain: Mapping[str, Table]) -> None:
        self.catalog = catalog
        self.dialect = catalog.dialect
        self.tables = UncertainTables(uncertain, catalog)
        # For each uncertain CTE: the table that stands for it, and that table's events, which are columns.
        self.ctes: dict[str, tuple[str, tuple[str, ...]]] = {}
        self._definitions: dict[str, str] = {}
        self._texts = ""
        self._names = 0

    @abc.abstractmethod
    def relation(self, query: exp.Expr, as_set: bool) -> Relation:
        """The query's rows with their events. `as_set` says that it does not matter how often a row is listed."""

    def avoid(self, text: str) -> None:
        """Keeps the names that are made up from now on out of those in a text."""
        self._texts += text.lower()

    def name(self, kind: str) -> str:
        """A name that nothing else has, so that it neither hides a user's name nor needs its table's."""
        self._names += 1
        while f"dnf_{kind}{self._names}" in self._texts:
            self._names += 1
        return f"dnf_{kind}{self._names}"

    def names(self, kind: str, count: int) -> tuple[str, ...]:
        return tuple(self.name(kind) for _ in range(count))

    def table(self, statement: str, is_shared: bool = False) -> str:
        """A reference to a statement as a table. It becomes a CTE of the next query that is `closed` around it, since
        SQLite cannot parse subqueries that are deeply nested. A shared table is computed once for all its uses."""
        within_size(len(statement))
        name = self.name("t")
        self._definitions[name] = f"{name} AS {'' if is_shared else 'NOT '}MATERIALIZED ({statement})"
        return f"{MARK}{name}{MARK}"

    def closed(self, statement: str, before: str = "") -> str:
        """The statement with a WITH clause for the tables that it refers to, after the CTEs `before`."""
        needed: set[str] = set()
        waiting = [statement]
        while waiting:
            found = set(_REFERENCE.findall(waiting.pop())) - needed
            needed |= found
            waiting += [self._definitions[name] for name in found]
        ctes = ",\n".join(filter(None, [before, *(text for name, text in self._definitions.items() if name in needed)]))
        within_size(len(ctes) + len(statement))
        return _REFERENCE.sub(r"\1", f"WITH {ctes}\n{statement}" if ctes else statement)

    def derived(self, statement: str, columns: Sequence[str], events: Sequence[str], is_shared: bool = False) -> Branch:
        """The rows of a statement, which has these names for its columns and events."""
        return Branch(self.table(statement, is_shared), (), tuple(map(RowEvent, events)), tuple(columns))

    def union(self, relation: Relation, columns: Sequence[str], event: str) -> str:
        """A statement for the relation, with these names for its columns and for its event."""
        selects = (branch.select(*named([*branch.columns, branch.event], [*columns, event])) for branch in relation)
        return "\nUNION ALL ".join(selects)

    def nested(self, relation: Relation, columns: Sequence[str] | None = None, is_shared: bool = False) -> Branch:
        """The relation as a derived table, which has only names that are made up."""
        first = relation[0]
        columns = self.names("c", len(first.columns)) if columns is None else columns
        if relation[1:] or not 0 < len(first.events) <= _MOST_ARGUMENTS:
            event = self.name("e")
            return self.derived(self.union(relation, columns, event), columns, [event], is_shared)
        events = self.names("e", len(first.events))  # an aggregate takes them at less cost than their conjunction
        return self.derived(
            first.select(*named([*first.columns, *first.events], [*columns, *events])), columns, events, is_shared
        )

    def some(self, rows: Branch, where: str = "", least: str = "") -> str:
        """The aggregate for the event that some of the rows are there, or `least` of them."""
        call = f"dnf_at_least({least}, " if least else "dnf_any("
        return call + ", ".join(rows.events) + (f") FILTER (WHERE {where})" if where else ")")

    def exists(self, rows: Branch, least: str = "") -> str:
        """The event that some row of a derived table is there, or `least` of them."""
        statement = rows.select(self.some(rows, least=least))
        # SQLite looks up a CTE's columns where the CTE is used, so even a correlated one can be defined further out.
        return f"({statement if self.dialect.name == 'sqlite' else self.closed(statement)})"

    def has_rows(self, relation: Relation) -> str:
        """The event that a relation is not empty. DuckDB would make the events of a derived table for all its rows,
        even if an outer query asks for few, so this does without one where it can."""
        rows = relation[0]
        if relation[1:] or len(rows.events) > _MOST_ARGUMENTS or not any(isinstance(e, RowEvent) for e in rows.events):
            rows = self.nested([branch.giving() for branch in relation])
        return self.exists(rows)

    def distinct(self, relation: Relation) -> Branch:
        rows, event = self.nested(relation), self.name("e")
        statement = rows.select(*rows.columns, f"{self.some(rows)} AS {event}") + group_by(rows.columns)
        return self.derived(statement, rows.columns, [event])
