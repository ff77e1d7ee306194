"""Conditions and values that have subqueries over uncertain rows.

A condition in SQL is true, false or unknown. So it has two events, one for true and one for false, and NOT swaps them.
Where a subquery stands under anything but AND, OR and NOT, the expression is written once for each value that the
subquery may have.
"""
from collections.abc import Iterator, Sequence

from sqlglot import exp

from dnfcount._errors import InputError
from dnfcount.sql._aggregates import comparison_with_constant, has_aggregate
from dnfcount.sql._context import CERTAIN, IMPOSSIBLE, Branch, Context, Relation
from dnfcount.sql._context import all_of, any_of, negated, within_limits, within_size
from dnfcount.sql._dialect import MARK, without_parentheses
from dnfcount.sql._scopes import first_select, is_uncertain, outer_references

_COMPARISONS: dict[type[exp.Expr], str] = {
    exp.EQ: "=",
    exp.NEQ: "<>",
    exp.LT: "<",
    exp.LTE: "<=",
    exp.GT: ">",
    exp.GTE: ">=",
}


def with_events(true: str, false: str) -> exp.Expr:
    """A condition whose events are known."""
    node = exp.Var(this="...")
    node.meta.update(uncertain=True, events=(false, true))
    return node


def conjuncts(condition: exp.Expr | None) -> Iterator[exp.Expr]:
    waiting = [condition] if condition else []
    while waiting:
        node = without_parentheses(waiting.pop())
        if isinstance(node, exp.And):
            waiting += [node.expression, node.this]
        else:
            yield node


def split(context: Context, condition: exp.Expr | None) -> tuple[list[str], list[str]]:
    """The parts of a condition that the database can test, and the events that the other parts are true."""
    parts = list(conjuncts(condition))
    certain = [f"({context.dialect.sql(part)})" for part in parts if not is_uncertain(part)]
    return certain, [event(context, part, True) for part in parts if is_uncertain(part)]


def event(context: Context, condition: exp.Expr, truth: bool) -> str:
    """The event that the condition has this truth value."""
    node = without_parentheses(condition)
    if not is_uncertain(node):
        return f"CASE WHEN {'' if truth else 'NOT '}({context.dialect.sql(node)}) THEN {CERTAIN} ELSE {IMPOSSIBLE} END"
    if "events" in node.meta:
        return str(node.meta["events"][truth])
    if isinstance(node, exp.Not):
        return event(context, node.this, not truth)
    if isinstance(node, (exp.And, exp.Or)):
        join = all_of if isinstance(node, exp.And) == truth else any_of
        return join([event(context, part, truth) for part in node.flatten(unnest=False)])
    if isinstance(node, exp.Exists):
        some = _exists(context, node.this)
        return some if truth else negated(some)
    if quantified := _quantified(node):
        return _quantified_event(context, *quantified, truth)
    if query := _as_having(context, node, truth):
        return _exists(context, query)

    part = _first_uncertain_part(context, node)
    if _is_scalar_subquery(part):
        values, checks = _values(context, part)
        found = values.where(*split(context, _signed(_replaced(node, part, values.columns[0]), truth)))
        return all_of([*checks, context.has_rows([found])])
    cases = [all_of([own, event(context, _replaced(node, part, value), truth)]) for value, own in _cases(context, part)]
    within_size(sum(map(len, cases)))
    return any_of(cases)


def project(context: Context, relation: Relation, outputs: Sequence[exp.Expr]) -> Relation:
    """The relation with these expressions as its columns."""
    row = exp.Tuple(expressions=[output.copy() for output in outputs])
    if not is_uncertain(row):
        return [branch.giving(*map(context.dialect.sql, outputs)) for branch in relation]
    part = _first_uncertain_part(context, row)
    result: Relation = []
    if not _is_scalar_subquery(part):
        for value, own in _cases(context, part):
            chosen = [branch.where(events=[own]) for branch in relation]
            result = within_limits(result + project(context, chosen, _replaced(row, part, value).expressions))
        return result
    is_sqlite = context.dialect.name == "sqlite"
    if is_sqlite and any(outer_references(context.dialect, part)):
        raise context.dialect.refuse(
            "in SQLite, a correlated subquery among the results", "write it as a LEFT JOIN with GROUP BY"
        )
    values, checks = _values(context, part)
    lateral = values.source if is_sqlite else f"LATERAL ({context.closed(values.select('*'))}) AS {context.name('t')}"
    for branch in relation:
        source = f"{branch.source}, {lateral}" if branch.source else values.source
        result.append(Branch(source, branch.conditions, (*branch.events, *values.events, *checks)))
    return project(context, result, _replaced(row, part, values.columns[0]).expressions)


def _signed(condition: exp.Expr, truth: bool) -> exp.Expr:
    return condition if truth else exp.Not(this=exp.Paren(this=condition))


def _exists(context: Context, query: exp.Expr) -> str:
    """A limit on the number of a query's rows does not bear on whether it has any."""
    query = query.copy()
    limit = query.args.get("limit")
    if (
        isinstance(limit, exp.Limit)
        and not limit.args.get("limit_options")
        and (context.dialect.integer(limit.expression) or 0) > 0
    ):
        query.set("limit", None)
    if isinstance(query, exp.Select) and not query.args.get("group") and not has_aggregate(context, query):
        query.set(
            "expressions", [output for output in query.expressions if not output.is_star] or [exp.Literal.number(1)]
        )
    relation = context.relation(query, as_set=True)
    if any(
        output.find(exp.Func) for output in first_select(query).expressions
    ):  # it may return a set, and an empty one
        return context.exists(context.nested(relation))
    return context.has_rows(relation)


def _quantified(node: exp.Expr) -> tuple[exp.Expr, str, bool, exp.Expr] | None:
    """For a certain value that is compared with ANY or ALL of an uncertain query: the value, the operator, whether it
    is ALL, and the query. IN is = ANY."""
    if isinstance(node, exp.In) and node.args.get("query"):
        operator, is_all, query = "=", False, node.args["query"]
    elif type(node) in _COMPARISONS and isinstance(node.expression, (exp.Any, exp.All)):
        operator, is_all, query = _COMPARISONS[type(node)], isinstance(node.expression, exp.All), node.expression.this
    else:
        return None
    if isinstance(query, exp.Query) and is_uncertain(query) and not is_uncertain(node.this):
        return node.this, operator, is_all, query
    return None


def _quantified_event(
    context: Context, left: exp.Expr, operator: str, is_all: bool, query: exp.Expr, truth: bool
) -> str:
    """ANY is true if a row makes the comparison true, and false if no row makes it true or unknown. ALL is its dual."""
    if is_all and operator == "<>":
        return _quantified_event(context, left, "=", False, query, not truth)
    relation = context.relation(query, as_set=True)
    # A subquery that is more than a join is computed once, and not again for each row as SQLite would.
    is_shared = not any(outer_references(context.dialect, query)) and (len(relation) > 1 or MARK in relation[0].source)
    rows = context.nested(relation, is_shared=is_shared and context.dialect.name == "sqlite")
    left = without_parentheses(left)
    values = [
        f"({context.dialect.sql(part)})" for part in (left.expressions if isinstance(left, exp.Tuple) else [left])
    ]
    if len(values) != len(rows.columns):
        raise InputError(f"{context.dialect.shown(left)} is compared with a subquery of {len(rows.columns)} columns")
    value, other = ", ".join(values), ", ".join(rows.columns)
    comparison = f"({value}) {operator} ({other})"
    if operator == "=":  # DuckDB would take NULLs in two rows to be equal
        comparison = " AND ".join(f"{a} = {b}" for a, b in zip(values, rows.columns))
    decides = f"{'NOT ' * is_all}({comparison})"
    if truth != is_all:
        return context.exists(rows.where([decides]))
    if is_all or operator != "=" or values[1:]:
        return negated(context.exists(rows.where([f"({decides}) IS NOT FALSE"])))
    # NOT IN is common, and in this form it can use an index.
    with_null = context.exists(rows.where([f"{other} IS NULL"]))
    unknown = f"CASE WHEN {value} IS NULL THEN {context.exists(rows)} ELSE {with_null} END"
    return negated(any_of([context.exists(rows.where([decides])), unknown]))


def _as_having(context: Context, node: exp.Expr, truth: bool) -> exp.Expr | None:
    """(SELECT count(*) ...) > 2 is EXISTS (SELECT ... HAVING count(*) > 2), which need not list each count."""
    comparison = comparison_with_constant(node)
    select = comparison[0].this if comparison and isinstance(comparison[0], exp.Subquery) else None
    if not comparison or not isinstance(select, exp.Select) or not _has_one_row(context, select):
        return None
    _, kind, constant = comparison
    query = select.copy()
    having = kind(this=exp.Paren(this=query.expressions[0].unalias()), expression=constant.copy())
    query.set("having", exp.Having(this=_signed(having, truth)))
    query.set("expressions", [exp.Literal.number(1)])
    return query


def _is_scalar_subquery(node: exp.Expr) -> bool:
    return isinstance(node, exp.Subquery)


def _first_uncertain_part(context: Context, whole: exp.Expr) -> exp.Expr:
    """A largest uncertain condition or scalar subquery that is a proper part of an expression."""
    node = whole
    while True:
        part = min(filter(is_uncertain, node.iter_expressions()), key=lambda part: part.arg_key != "this")
        if isinstance(part, (exp.Any, exp.All, exp.Select, exp.SetOperation)):
            raise context.dialect.refuse(node)
        is_condition = isinstance(part, (exp.Predicate, exp.And, exp.Or, exp.Not)) and not isinstance(node, exp.Escape)
        if is_condition or _is_scalar_subquery(part) or "events" in part.meta:
            return part
        node = part


def _replaced(node: exp.Expr, part: exp.Expr, value: str) -> exp.Expr:
    part.meta["replaced"] = True
    copy = node.transform(lambda own: exp.Var(this=value) if own.meta.get("replaced") else own)
    del part.meta["replaced"]
    return copy


def _cases(context: Context, condition: exp.Expr) -> list[tuple[str, str]]:
    """Each truth value in SQL, with the event that the condition has it."""
    true, false = event(context, condition, True), event(context, condition, False)
    cases = [("(1 = 1)", true), ("(1 = 0)", false)]
    if not isinstance(condition, (exp.Exists, exp.Is)) and false != negated(true):
        cases.append(("(1 = NULL)", negated(any_of([true, false]))))
    return cases


def _has_one_row(context: Context, query: exp.Expr) -> bool:
    if not isinstance(query, exp.Select) or any(map(query.args.get, ("group", "having", "limit", "offset"))):
        return False
    return has_aggregate(context, query)


def _values(context: Context, subquery: exp.Expr) -> tuple[Branch, list[str]]:
    """The values that a scalar subquery may have, as a derived table of which each world has one row. The events
    that come with it are certain, or else raise the error that SQL has for a subquery with several rows."""
    relation = context.relation(subquery, as_set=False)
    if len(relation[0].columns) != 1:
        raise context.dialect.refuse("a subquery with several columns as one value")
    if _has_one_row(context, subquery.this):
        return context.nested(relation), []
    rows = context.nested(relation)
    is_single = f"dnf_prob_of({context.exists(rows, least='2')}) = 0"
    check = context.dialect.checked(is_single, CERTAIN, "a subquery that is used as a value may have several rows")
    return context.nested([rows, Branch(events=(negated(context.exists(rows)),), columns=("NULL",))]), [check]
