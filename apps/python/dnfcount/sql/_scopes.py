"""What the names in a SELECT mean: its sources, their columns, and the columns that it takes from outside.

The binder leaves each source's columns in its `meta`. They are None where only the database knows them.
"""
from collections.abc import Iterator

from sqlglot import exp

from dnfcount.sql._dialect import Dialect, column

# A source, with the join that adds it to those before. The first has none.
Item = tuple[exp.Expr, exp.Join | None]
# The columns that * stands for, each with its name.
Star = list[tuple[str, exp.Expr]] | None


def is_uncertain(node: exp.Expr) -> bool:
    return any(part.meta.get("uncertain") for part in node.walk())


def is_parenthesised_join(node: exp.Expr) -> bool:
    if not isinstance(node, exp.Subquery) or isinstance(node.this, (exp.Select, exp.SetOperation)):
        return False
    inner = node.this
    return isinstance(inner, exp.Table) or bool(inner.alias or inner.args.get("joins")) or is_parenthesised_join(inner)


def items_of(node: exp.Expr) -> list[Item]:
    """The FROM clause of a SELECT, or a join in parentheses."""
    if not isinstance(node, exp.Select):
        first = holder = node.this
    elif node.args.get("from_"):
        first, holder = node.args["from_"].this, node
    else:
        return []
    return [(first, None), *((join.this, join) for join in holder.args.get("joins") or ())]


def sources_of(items: list[Item]) -> Iterator[exp.Expr]:
    for source, _ in items:
        yield from sources_of(items_of(source)) if is_parenthesised_join(source) else (source,)


def is_comma(join: exp.Join) -> bool:
    return not any(join.args.get(part) for part in ("kind", "side", "method", "on", "using"))


def between_commas(dialect: Dialect, items: list[Item]) -> list[list[Item]]:
    """A comma binds more loosely than JOIN, except in SQLite."""
    runs: list[list[Item]] = []
    for source, join in items:
        if join is None or (is_comma(join) and dialect.name != "sqlite"):
            runs.append([(source, None)])
        else:
            runs[-1].append((source, join))
    return runs


def alias_of(dialect: Dialect, source: exp.Expr) -> str:
    alias = source.args.get("alias")
    if alias and alias.this:
        return dialect.name_of(alias.this)
    return dialect.name_of(source.this) if isinstance(source.this, (exp.Identifier, exp.Anonymous)) else ""


def own_nodes(node: exp.Expr) -> Iterator[exp.Expr]:
    """The parts of an expression or a SELECT, down to its subqueries but not within them."""

    def is_inner(part: exp.Expr) -> bool:
        return part is not node and isinstance(part, (exp.Select, exp.SetOperation))

    return node.walk(bfs=False, prune=is_inner)


def shared_columns(dialect: Dialect, join: exp.Join, left: Star, right: Star) -> list[str] | None:
    """The columns of USING, or of a natural join."""
    if join.method != "NATURAL":
        return [
            dialect.name_of(name.this if isinstance(name, exp.Column) else name)
            for name in join.args.get("using") or ()
        ]
    if left is None or right is None:
        return None
    return [name for name, _ in left if lookup(dialect, right, name)]


def lookup(dialect: Dialect, star: Star, name: str) -> exp.Expr | None:
    return next((value for own, value in star or () if dialect.fold(own) == dialect.fold(name)), None)


def star_of(dialect: Dialect, items: list[Item]) -> Star:
    whole = []
    for run in between_commas(dialect, items):
        star: Star = []
        for source, join in run:
            if is_parenthesised_join(source):
                own = star_of(dialect, items_of(source))
            else:
                names, alias = source.meta.get("columns"), alias_of(dialect, source)
                own = None if names is None else [(name, column(name, alias)) for name in names]
            star = own if join is None else _joined_star(dialect, join, star, own)
        if star is None:
            return None
        whole += star
    return whole


def _joined_star(dialect: Dialect, join: exp.Join, left: Star, right: Star) -> Star:
    if join.kind in ("SEMI", "ANTI"):
        return left
    if left is None or right is None:
        return None
    merged = {}
    for name in shared_columns(dialect, join, left, right) or ():
        a, b = lookup(dialect, left, name), lookup(dialect, right, name)
        if a is None or b is None:
            return None
        both = exp.Anonymous(this="coalesce", expressions=[a.copy(), b.copy()])
        merged[dialect.fold(name)] = (name, {"RIGHT": b, "FULL": both}.get(join.side, a))
    rest = [entry for entry in right if dialect.fold(entry[0]) not in merged]
    if dialect.name == "postgres":
        return [*merged.values(), *(entry for entry in left if entry[0] not in merged), *rest]
    return [merged.pop(dialect.fold(name), (name, value)) for name, value in left] + rest


class Scope:
    """The columns that a SELECT has from its own sources."""

    def __init__(self, dialect: Dialect, select: exp.Expr) -> None:
        self._fold = dialect.fold
        sources = list(sources_of(items_of(select)))
        self._aliases = {dialect.fold(alias_of(dialect, source)) for source in sources}
        self._names = {dialect.fold(name) for source in sources for name in source.meta.get("columns") or ()}
        self._is_known = all(source.meta.get("columns") is not None for source in sources)
        # An outer join's column of USING is not that of each side. None stands for any name.
        joins = [join for join in own_nodes(select) if isinstance(join, exp.Join) and join.side]
        self._merged = {None for join in joins if join.method == "NATURAL"} | {
            dialect.fold(name.this if isinstance(name, exp.Column) else name)
            for join in joins
            for name in join.args.get("using") or ()
        }
        self._star = star_of(dialect, items_of(select)) if self._merged else None
        self._dialect = dialect

    def means(self, unqualified: exp.Column, qualified: exp.Column) -> bool:
        """Whether two references with one name are to the same column."""
        name = self._fold(unqualified.this)
        if name not in self._merged and None not in self._merged:
            return (self.has(unqualified) is False) == (self.has(qualified) is False)
        value = lookup(self._dialect, self._star, name)
        return isinstance(value, exp.Column) and self._fold(value.table) == self._fold(qualified.args["table"])

    def has(self, reference: exp.Column) -> bool | None:
        """None means that only the database knows."""
        if reference.table:
            return self._fold(reference.args["table"]) in self._aliases
        name = self._fold(reference.this)
        return name in self._names or (False if self._is_known and name != "rowid" else None)


def outer_references(dialect: Dialect, query: exp.Expr) -> Iterator[exp.Column]:
    """The columns in a query that are certainly not its own."""
    scope = Scope(dialect, query) if isinstance(query, exp.Select) else None
    aliases = {dialect.fold(output.args["alias"]) for output in query.expressions if isinstance(output, exp.Alias)}
    for node in own_nodes(query):
        if node is not query and isinstance(node, (exp.Select, exp.SetOperation)):
            found = list(outer_references(dialect, node))
        else:
            found = [node] if scope and isinstance(node, exp.Column) else []
        for reference in found:
            is_alias = not reference.table and dialect.fold(reference.this) in aliases
            if scope is None or (scope.has(reference) is False and not is_alias):
                yield reference


def is_same(dialect: Dialect, scope: Scope, a: object, b: object) -> bool:
    """Whether two expressions of one SELECT are equal but for letter case, parentheses and the naming of tables."""
    a, b = (node.unnest() if isinstance(node, exp.Paren) else node for node in (a, b))
    if isinstance(a, exp.Column) and isinstance(b, exp.Column):
        if a.table and b.table:
            same_table = dialect.fold(a.args["table"]) == dialect.fold(b.args["table"])
        else:
            same_table = not (a.table or b.table) or (scope.means(b, a) if a.table else scope.means(a, b))
        return same_table and dialect.fold(a.this) == dialect.fold(b.this)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(is_same(dialect, scope, x, y) for x, y in zip(a, b))
    if not isinstance(a, exp.Expr) or type(a) is not type(b) or isinstance(a, exp.Query):
        return (a or None) == (b or None)
    assert isinstance(b, exp.Expr)
    if isinstance(a, exp.Anonymous):
        return a.name.lower() == b.name.lower() and is_same(dialect, scope, a.expressions, b.expressions)
    return all(is_same(dialect, scope, a.args.get(part), b.args.get(part)) for part in {*a.args, *b.args})


def output_name(dialect: Dialect, output: exp.Expr) -> str:
    if isinstance(output, exp.Alias):
        return dialect.name_of(output.args["alias"])
    inner = output.unnest() if isinstance(output, exp.Paren) else output
    if dialect.name == "postgres":
        while isinstance(inner, (exp.Cast, exp.Filter)):
            inner = inner.this
        if isinstance(inner, exp.Anonymous):
            return inner.name.lower()
    return dialect.name_of(inner.this) if isinstance(inner, exp.Column) else dialect.shown(output)


def first_select(query: exp.Expr) -> exp.Expr:
    """The SELECT that names a query's columns."""
    while isinstance(query, (exp.Subquery, exp.SetOperation)):
        query = query.this
    return query


def has_unknown_outputs(select: exp.Expr) -> bool:
    return any(
        output.is_star and not isinstance(output, exp.Query) or any(_is_columns(node) for node in own_nodes(output))
        for output in select.expressions
    )


def _is_columns(node: exp.Expr) -> bool:
    """DuckDB's COLUMNS(...) stands for any number of columns."""
    return isinstance(node, exp.Columns) or (isinstance(node, exp.Anonymous) and node.name.lower() == "columns")
