"""Recognising aggregates. Only count, min and max can be taken over uncertain rows."""
from dataclasses import dataclass

from sqlglot import exp

from dnfcount.sql._context import Context
from dnfcount.sql._dialect import MARK, without_parentheses
from dnfcount.sql._scopes import own_nodes

MIRRORED: dict[type[exp.Expr], type[exp.Expr]] = {
    exp.EQ: exp.EQ,
    exp.NEQ: exp.NEQ,
    exp.LT: exp.GT,
    exp.LTE: exp.GTE,
    exp.GT: exp.LT,
    exp.GTE: exp.LTE,
}


@dataclass(frozen=True)
class Aggregate:
    function: str  # count, min or max
    argument: exp.Expr  # rows in which it is NULL are left out
    is_distinct: bool = False
    takes_all_rows: bool = False


def is_aggregate(context: Context, node: exp.Expr) -> bool:
    if isinstance(node, exp.Dot):  # a function with its schema
        return is_aggregate(context, node.expression)
    if isinstance(node, (exp.Filter, exp.WithinGroup, exp.AggFunc)):
        return not isinstance(node.parent, exp.Window)
    if not isinstance(node, exp.Anonymous) or isinstance(node.parent, exp.Window) and node.arg_key == "this":
        return False
    name = node.name.lower()
    if name in ("min", "max"):
        return len(node.expressions) == 1 or context.dialect.name != "sqlite"
    return name == "count" or name in context.catalog.aggregates


def has_aggregate(context: Context, select: exp.Expr) -> bool:
    parts = [*select.expressions, *filter(None, [select.args.get("having")])]
    return any(is_aggregate(context, node) for part in parts for node in own_nodes(part))


def read_aggregate(context: Context, node: exp.Expr) -> Aggregate:
    call = node.this if isinstance(node, exp.Filter) else node
    if isinstance(call, exp.Anonymous):
        function, arguments = call.name.lower().replace("count_star", "count"), call.expressions
    else:
        function, arguments = call.key, list(call.iter_expressions())
    is_distinct = bool(arguments) and isinstance(arguments[0], exp.Distinct)
    if is_distinct:
        arguments = [*arguments[0].expressions, *arguments[1:]]
    counts_rows = function == "count" and all(isinstance(argument, exp.Star) for argument in arguments)
    arguments = [exp.Literal.number(1)] if counts_rows else arguments
    if function not in ("count", "min", "max") or len(arguments) != 1:
        raise context.dialect.refuse(node, "the aggregates that are supported there are count, min and max")
    argument = arguments[0].copy()
    if isinstance(argument, (exp.Tuple, exp.Order)) or (isinstance(argument, exp.Column) and argument.is_star):
        raise context.dialect.refuse(node)
    if call is not node:
        argument = exp.Case(ifs=[exp.If(this=node.expression.this.copy(), true=argument)])
    return Aggregate(function, argument, is_distinct and function == "count", counts_rows and call is node)


def comparison_with_constant(node: exp.Expr) -> tuple[exp.Expr, type[exp.Expr], exp.Expr] | None:
    """The other side of such a comparison, the operator when that side comes first, and the constant."""
    if type(node) not in MIRRORED:
        return None
    left, right = without_parentheses(node.this), without_parentheses(node.expression)
    if _is_constant(right):
        return left, type(node), right
    return (right, MIRRORED[type(node)], left) if _is_constant(left) else None


def _is_constant(node: exp.Expr) -> bool:
    while isinstance(node, (exp.Neg, exp.Cast)):
        node = node.this
    return isinstance(node, exp.Literal) or (isinstance(node, exp.Var) and node.name.startswith(MARK))
