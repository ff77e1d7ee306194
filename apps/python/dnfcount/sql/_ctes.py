"""WITH, and recursion.

A recursion with UNION ALL has a row for each derivation, so it simply carries their events. One with UNION has each
tuple once, and may have cycles. It is run without events to find the possible tuples, and its step is then run once on
those. That gives a graph with a node for each tuple and an arc for each derivation. A tuple is there just if it can be
reached from the start along arcs whose events hold, which is what dnf_reaches says.
"""
from sqlglot import exp

from dnfcount.sql._aggregates import has_aggregate
from dnfcount.sql._context import Branch, Context, Relation, group_by
from dnfcount.sql._dialect import quote
from dnfcount.sql._joins import columns_of
from dnfcount.sql._scopes import Item, alias_of, is_parenthesised_join, is_uncertain, items_of


def with_clause(context: Context, clause: exp.With) -> str:
    """What follows the word WITH."""
    definitions = []
    for cte in clause.expressions:
        if not is_uncertain(cte):
            definitions.append(context.dialect.sql(cte))
        elif _references(cte, cte.alias):
            definitions += _recursive(context, cte)
        else:
            event = context.name("e")
            body = context.closed(context.union(context.relation(cte.this, as_set=False), columns_of(cte), event))
            hint = {None: "", True: "MATERIALIZED ", False: "NOT MATERIALIZED "}[cte.args.get("materialized")]
            definitions.append(f"{cte.alias} AS {hint}({body})")
            context.ctes[cte.alias] = cte.alias, (event,)
    if clause.args.get("search") or clause.args.get("cycle"):
        raise context.dialect.refuse("SEARCH or CYCLE", "write the recursion with UNION")
    is_recursive = any(_references(cte, cte.alias) for cte in clause.expressions)
    return "RECURSIVE " * is_recursive + ",\n".join(definitions)


def _references(node: exp.Expr, name: str) -> list[exp.Table]:
    return [table for table in node.find_all(exp.Table) if table.name == name]


def _parts(context: Context, cte: exp.CTE) -> tuple[exp.Expr, list[exp.Expr], bool]:
    """The first rows of a recursion, its steps, and whether it has UNION rather than UNION ALL."""
    refuse, whole = context.dialect.refuse, _unwrapped(cte.this)
    if cte.args.get("key_expressions"):
        raise refuse("USING KEY")
    first, steps = whole, list[exp.Expr]()
    while _references(first, cte.alias):
        if not isinstance(first, exp.Union) or first.args.get("distinct") != whole.args.get("distinct"):
            raise refuse("a recursion that is not of the form 'first rows UNION step'")
        if first.args.get("limit") or first.args.get("offset") or first.args.get("with_"):
            raise refuse("LIMIT or WITH in a recursion")
        steps.insert(0, _unwrapped(first.expression))
        first = _unwrapped(first.this)
    is_distinct = bool(whole.args.get("distinct"))
    for step in steps:
        items = items_of(step) if isinstance(step, exp.Select) and not step.args.get("with_") else []
        if len(_references(step, cte.alias)) != 1 or not _is_never_padded(items, cte.alias):
            raise refuse("a recursive step that does not join to the recursion exactly once, by an inner join,")
        if step.args.get("group") or has_aggregate(context, step) or (step.args.get("distinct") and not is_distinct):
            raise refuse("GROUP BY, an aggregate or DISTINCT in a recursive step")
    return first, steps, is_distinct


def _is_never_padded(items: list[Item], name: str) -> bool:
    """Whether a table is one of these sources, and on no side of an outer join that may be NULL."""
    if any(join and join.side in ("RIGHT", "FULL") for _, join in items):
        return False
    return any(
        _is_never_padded(items_of(source), name)
        if is_parenthesised_join(source)
        else isinstance(source, exp.Table) and source.name == name
        for source, join in items
        if not join or not (join.side or join.kind in ("SEMI", "ANTI"))
    )


def _unwrapped(query: exp.Expr) -> exp.Expr:
    while isinstance(query, exp.Subquery) and not query.args.get("limit"):
        query = query.this
    return query


def _recursive(context: Context, cte: exp.CTE) -> list[str]:
    first, steps, is_distinct = _parts(context, cte)
    name, columns, event = cte.alias, columns_of(cte), context.name("e")
    start = context.relation(first, as_set=is_distinct)

    def derivations(table: str, *events: str) -> list[Relation]:
        context.ctes[name] = table, events
        relations = [context.relation(step, as_set=is_distinct) for step in steps]
        if context.dialect.name == "postgres" and sum(map(len, relations)) > 1:
            raise context.dialect.refuse(
                "in PostgreSQL, an outer join or a subquery among the results of a recursive step"
            )
        return relations

    if not is_distinct:
        rows = start + [branch for relation in derivations(name, event) for branch in relation]
        return [f"{name} AS ({_recursion(context, rows, len(start), [*columns, event], 'UNION ALL')})"]

    tuples, nodes, arcs, node, part = (context.name(kind) for kind in "tttgg")
    rows = start + [branch for relation in derivations(tuples) for branch in relation]
    definitions = [f"{tuples} AS ({_recursion(context, rows, len(start), columns, 'UNION')})"]
    aliases = [alias_of(context.dialect, _references(step, name)[0]) for step in steps]
    # Tuples that differ in a column that no step changes are in different graphs, as those of a transitive closure are.
    fixed = [i for i in range(len(columns)) if all(_keeps(context, step, name, i) for step in steps)]

    def ranks(values: list[str]) -> tuple[str, str]:
        by_part = f"dense_rank() OVER (ORDER BY {', '.join(values[i] for i in fixed)})" if fixed else "0"
        return f"dense_rank() OVER (ORDER BY {', '.join(values)})", by_part

    own_node, own_part = ranks(columns)
    definitions.append(f"{nodes} AS MATERIALIZED (SELECT *, {own_node} AS {node}, {own_part} AS {part} FROM {tuples})")
    # Each tuple is the head of an arc and each head is a tuple, so ranking the heads gives them their nodes' numbers.
    rows = [branch.giving(*branch.columns, "0") for branch in start]
    for relation, alias in zip(derivations(nodes), aliases):
        rows += [branch.giving(*branch.columns, f"{quote(alias)}.{node}") for branch in relation]
    derived, head, arc_part = context.nested(rows), context.name("g"), context.name("g")
    *values, tail = derived.columns
    own_head, own_part = ranks(values)
    statement = derived.select(tail, f"{own_head} AS {head}", f"{own_part} AS {arc_part}", *derived.events)
    definitions.append(f"{arcs} AS MATERIALIZED ({context.closed(statement)})")
    reached = f"dnf_reaches(0, {node}, {tail}, {head}, {', '.join(derived.events)}) AS {event}"
    statement = Branch(f"{nodes} JOIN {arcs} ON {arc_part} = {part}").select(*columns, reached)
    context.ctes[name] = name, (event,)
    return [*definitions, f"{name} AS ({statement}{group_by([node, *columns])})"]


def _recursion(context: Context, rows: Relation, starts: int, names: list[str], union: str) -> str:
    """The first `starts` branches begin the recursion. Each has its event last, if there is a name for that."""
    selects = []
    for branch in rows:
        values = [*branch.columns, branch.event]
        selects.append(branch.select(*(f"{value} AS {name}" for value, name in zip(values, names))))
    steps = f"\n{union} ".join(selects[starts:])
    if selects[starts + 1 :] and context.dialect.name == "duckdb":
        steps = f"({steps})"
    return context.closed(f"\n{union} ".join([*selects[:starts], steps]))


def _keeps(context: Context, step: exp.Expr, name: str, place: int) -> bool:
    """Whether a step copies a column from the tuple that it starts from."""
    fold, table, output = context.dialect.fold, _references(step, name)[0], step.expressions[place].unalias()
    if not isinstance(output, exp.Column) or fold(output.this) != fold(table.meta["columns"][place]):
        return False
    return not output.table or fold(output.args["table"]) == fold(alias_of(context.dialect, table))
