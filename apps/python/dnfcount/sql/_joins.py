"""The FROM clause.

A row of an inner join is there if the rows that it joins are. An outer join also pads a row with NULLs if none of its
partners is there, which the database would only do if it has none at all. So the padded rows are a branch of their own,
which joins to an empty copy of the other side. The user's names for tables and columns then work in every branch.
"""
from dataclasses import dataclass

from sqlglot import exp

from dnfcount.sql import _scopes as scopes
from dnfcount.sql._context import Branch, Context, Relation, RowEvent, negated, within_limits
from dnfcount.sql._dialect import UnsupportedQuery, column, quote
from dnfcount.sql._predicates import split

_OUTER_JOINS = {(False, False): "", (True, False): "LEFT ", (False, True): "RIGHT ", (True, True): "FULL "}


@dataclass(frozen=True)
class _Side:
    rows: Relation
    empty: str  # the same sources with no rows
    items: list[scopes.Item]

    @property
    def is_certain(self) -> bool:
        return not any(branch.events for branch in self.rows)


def unknown_columns(what: str) -> UnsupportedQuery:
    return UnsupportedQuery(
        f"the columns of {what} are not known; name them, or if it is a table's, give `rewrite` a connection"
    )


def joined(context: Context, items: list[scopes.Item]) -> Relation:
    runs = [_run(context, run).rows for run in scopes.between_commas(context.dialect, items)]
    rows = runs[0] if runs else [Branch()]
    for run in runs[1:]:
        rows = within_limits([Branch(f"{a.source}, {b.source}", (), a.events + b.events) for a in rows for b in run])
    return rows


def _run(context: Context, items: list[scopes.Item], in_parentheses: bool = False) -> _Side:
    side = _source(context, items[0][0], in_parentheses)
    for source, join in items[1:]:
        assert join is not None
        side = _join(context, side, _source(context, source, in_parentheses), join)
    return side


def _source(context: Context, node: exp.Expr, in_parentheses: bool) -> _Side:
    dialect = context.dialect
    if scopes.is_parenthesised_join(node):
        inner = _run(context, scopes.items_of(node), in_parentheses=True)
        form = "({})" if inner.items[1:] else "{}"
        rows = [Branch(form.format(branch.source), (), branch.events) for branch in inner.rows]
        return _Side(rows, form.format(inner.empty), [(node, None)])
    source, alias = node.copy(), scopes.alias_of(dialect, node)
    source.set("joins", None)
    is_plain = isinstance(source, exp.Subquery) or isinstance(source.this, exp.Identifier)
    lateral = "" if is_plain or dialect.name == "sqlite" else "LATERAL "
    if not scopes.is_uncertain(source):
        text, events = dialect.sql(source), []
    elif source.args.get("sample") or source.args.get("pivots"):
        raise dialect.refuse("TABLESAMPLE" if source.args.get("sample") else "PIVOT")
    elif "table" in source.meta:
        text, events = dialect.sql(source), [context.tables.event(source.meta["table"], alias)]
        if in_parentheses and dialect.name == "sqlite":  # where a row id cannot be seen from outside
            event = context.name("e")
            text, events = f"(SELECT *, {events[0]} AS {event} FROM {text}) AS {quote(alias)}", [event]
    elif isinstance(source, exp.Table) and source.name in context.ctes:
        table, names = context.ctes[source.name]
        source.set("this", exp.to_identifier(table))
        text, events = dialect.sql(source), [f"{quote(alias)}.{name}" for name in names]
    elif isinstance(source, exp.Subquery) or (
        isinstance(source, exp.Lateral) and isinstance(source.this, exp.Subquery)
    ):
        relation, event = context.relation(source.this, as_set=False), context.name("e")
        statement = context.union(relation, columns_of(source), event)
        # In DuckDB, a subquery that uses the sources before it need not say LATERAL.
        is_lateral = lateral or (dialect.name == "duckdb" and any(scopes.outer_references(dialect, source.this)))
        text = f"LATERAL ({context.closed(statement)})" if is_lateral else context.table(statement)
        text += f" AS {quote(alias)}"
        events = [f"{quote(alias)}.{event}"]
    else:
        raise dialect.refuse(source)
    empty = f"{lateral}(SELECT * FROM {text} LIMIT 0) AS {quote(alias or context.name('t'))}"
    return _Side([Branch(text, (), tuple(map(RowEvent, events)))], empty, [(node, None)])


def columns_of(source: exp.Expr) -> list[str]:
    if source.meta.get("columns") is None:
        raise unknown_columns("a subquery")
    return [quote(name) for name in source.meta["columns"]]


def _join(context: Context, left: _Side, right: _Side, join: exp.Join) -> _Side:
    dialect = context.dialect
    items = [*left.items, (right.items[0][0], join)]
    conditions, events = split(context, join.args.get("on"))
    stars = scopes.star_of(dialect, left.items), scopes.star_of(dialect, right.items)
    shared = scopes.shared_columns(dialect, join, *stars)
    using = f" USING ({', '.join(map(quote, shared))})" if shared else ""
    to_empty = using or " ON 1 = 1"
    empty = (
        f"{left.empty} JOIN {right.empty}{to_empty}"
        if shared is not None
        else f"{left.empty} NATURAL JOIN {right.empty}"
    )
    empty = left.empty if join.kind in ("SEMI", "ANTI") else empty
    if left.is_certain and right.is_certain and not events:
        copy = join.copy()
        copy.set("this", exp.Var(this=right.rows[0].source))
        return _Side([Branch(f"{left.rows[0].source} {dialect.sql(copy).strip()}")], empty, items)
    if join.method not in ("", "NATURAL") or join.kind not in ("", "INNER", "OUTER", "CROSS", "SEMI", "ANTI"):
        raise dialect.refuse(f"{join.method or join.kind} JOIN")
    if shared is None:
        raise unknown_columns("a NATURAL JOIN")
    keys = [_shared_values(context, side, star, shared) for side, star in zip((left, right), stars)]

    def has_partner(side: int) -> str:
        """The event that this side has a partner for a row of the other."""
        rows = [branch.where(conditions, events).giving(*keys[side]) for branch in (left, right)[side].rows]
        if not shared:
            return context.has_rows(rows)
        partners = context.nested(rows)
        pairs = zip(keys[0], partners.columns) if side else zip(partners.columns, keys[1])
        return context.exists(partners.where([f"{a} = {b}" for a, b in pairs]))

    if join.kind in ("SEMI", "ANTI"):
        if join.side not in ("", "LEFT"):
            raise dialect.refuse(f"{join.side} {join.kind} JOIN")
        event = has_partner(1) if join.kind == "SEMI" else negated(has_partner(1))
        return _Side([branch.where(events=[event]) for branch in left.rows], empty, items)

    # Where a row's partners are certain, the database's own padding is right. But SQLite 3.40 fails on some
    # subqueries beside a RIGHT JOIN.
    pads_left, pads_right = join.side in ("LEFT", "FULL"), join.side in ("RIGHT", "FULL")
    can_keep = right.is_certain, left.is_certain and dialect.name != "sqlite"
    kept = pads_left and can_keep[0] and not events, pads_right and can_keep[1] and not events
    on = using or f" ON {' AND '.join(conditions) or '1 = 1'}"
    keyword = " CROSS JOIN " if join.kind == "CROSS" else f" {_OUTER_JOINS[kept]}JOIN "
    on = "" if join.kind == "CROSS" and not using and not conditions else on
    rows = [
        Branch(f"{a.source}{keyword}{b.source}{on}", (), (*a.events, *b.events, *events))
        for a in left.rows
        for b in right.rows
    ]
    if pads_left and not kept[0]:
        alone = negated(has_partner(1))
        rows += [Branch(f"{a.source} LEFT JOIN {right.empty}{to_empty}", (), (*a.events, alone)) for a in left.rows]
    if pads_right and not kept[1]:
        alone = negated(has_partner(0))
        padding = f"({left.empty})" if left.items[1:] else left.empty
        rows += [Branch(f"{b.source} LEFT JOIN {padding}{to_empty}", (), (*b.events, alone)) for b in right.rows]
    return _Side(within_limits(rows), empty, items)


def _shared_values(context: Context, side: _Side, star: scopes.Star, names: list[str]) -> list[str]:
    """One side's columns of USING. They come with their table where that is known, as a later one may have them."""
    dialect, sources = context.dialect, list(scopes.sources_of(side.items))
    table = None if sources[1:] else scopes.alias_of(dialect, sources[0])
    values = (scopes.lookup(dialect, star, name) or column(name, table) for name in names)
    return [dialect.sql(value) for value in values]
