"""Prepares an uncertain SELECT to be taken apart, and refuses what would see more than the rows of one world."""
from sqlglot import exp

from dnfcount.sql import _scopes as scopes
from dnfcount.sql._aggregates import is_aggregate
from dnfcount.sql._context import Context
from dnfcount.sql._dialect import UnsupportedQuery
from dnfcount.sql._joins import unknown_columns


def prepare(context: Context, select: exp.Select) -> None:
    dialect = context.dialect
    if scopes.has_unknown_outputs(select):
        raise unknown_columns("*")
    if select.args.get("distinct") and select.args["distinct"].args.get("on"):
        raise dialect.refuse("DISTINCT ON")
    select.set("order", None)
    for node in scopes.own_nodes(select):
        if isinstance(node, exp.Window):
            raise dialect.refuse(f"the window function {dialect.shown(node)}")
        if isinstance(node, exp.PositionalColumn):
            raise dialect.refuse(node, "name the column")
        if isinstance(node, exp.Column) and node.args.get("db"):  # an empty copy of its table has no schema
            node.set("db", None)
            node.set("catalog", None)
    _refuse_whole_rows(context, select)
    _refuse_outer_aggregates(context, select)
    _resolve_aliases(context, select)


def _refuse_whole_rows(context: Context, select: exp.Select) -> None:
    """The row of a derived table now has its event too."""
    dialect, scope = context.dialect, scopes.Scope(context.dialect, select)
    sources = [one for one in scopes.sources_of(scopes.items_of(select)) if "table" not in one.meta]
    aliases = {dialect.fold(scopes.alias_of(dialect, source)) for source in sources if scopes.is_uncertain(source)}
    for node in select.find_all(exp.Column):
        if node.is_star:
            is_row = dialect.fold(node.args["table"]) in aliases and not isinstance(node.parent, exp.Select)
        else:
            is_row = not node.table and dialect.fold(node.this) in aliases and scope.has(node) is False
            is_row = is_row and scopes.Scope(dialect, node.parent_select or select).has(node) is False
        if is_row and dialect.name != "sqlite":
            raise dialect.refuse(f"the whole row {dialect.shown(node)}", "name its columns")


def _refuse_outer_aggregates(context: Context, select: exp.Select) -> None:
    """SQL takes an aggregate in a subquery over the outer rows, if all its columns are theirs."""
    for inner in select.find_all(exp.Select):
        scope = scopes.Scope(context.dialect, inner)
        for call in (node for node in scopes.own_nodes(inner) if is_aggregate(context, node)):
            own = [scope.has(node) for node in scopes.own_nodes(call) if isinstance(node, exp.Column)]
            if set(own) == {False} and inner is not select:
                raise context.dialect.refuse(f"{context.dialect.shown(call)}, which has no column of its own subquery,")


def _resolve_aliases(context: Context, select: exp.Select) -> None:
    """The results move to another SELECT than the clauses that use their names. A source's column goes first."""
    dialect, scope = context.dialect, scopes.Scope(context.dialect, select)
    aliases: dict[str, exp.Expr] = {}

    def uses(clause: exp.Expr | None) -> list[tuple[exp.Column, exp.Expr]]:
        columns = [node for node in scopes.own_nodes(clause) if isinstance(node, exp.Column)] if clause else []
        return [
            (one, aliases[dialect.fold(one.this)])
            for one in columns
            if not one.table and dialect.fold(one.this) in aliases
        ]

    def names_in(*nodes: exp.Expr) -> set[str]:
        return {dialect.fold(column.this) for node in nodes for column in node.find_all(exp.Column)}

    def resolve(node: exp.Column, value: exp.Expr, is_alias: bool = False) -> None:
        if is_alias or scope.has(node) is False:
            node.replace(exp.Paren(this=value.copy()))

    for output in list(select.expressions):
        for node, value in uses(output) if dialect.name == "duckdb" else ():  # a result may use those before it
            resolve(node, value)
        if isinstance(output, exp.Alias):
            aliases.setdefault(dialect.fold(output.args["alias"]), output.this)

    group = select.args.get("group")
    for node, value in uses(group):
        # Were the name a source's column, a result with ungrouped columns would not be valid.
        is_unknown = scope.has(node) is None and dialect.fold(node.this) not in names_in(value)
        if is_unknown and group and names_in(value) <= names_in(group):
            raise UnsupportedQuery(
                f"GROUP BY {dialect.shown(node)} may mean a column or a result; "
                "give its number, or give `rewrite` a connection"
            )
        resolve(node, value, is_unknown)
    if dialect.name == "postgres":
        return
    for node, value in uses(select.args.get("where")):
        resolve(node, value)
    having, grouped = select.args.get("having"), names_in(group) if group else set()
    for node, value in uses(having):
        calls = [call for call in having.walk() if is_aggregate(context, call)] if having else []
        is_bare = dialect.fold(node.this) not in grouped and not any(
            part is node for call in calls for part in call.walk()
        )
        resolve(node, value, is_bare and (scope.has(node) is None or dialect.name == "duckdb"))
