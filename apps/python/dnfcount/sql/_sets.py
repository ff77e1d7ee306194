"""UNION, INTERSECT and EXCEPT. Rows are compared by grouping them, since these take two NULLs to be equal."""
from sqlglot import exp

from dnfcount._errors import InputError
from dnfcount.sql._context import Branch, Context, Relation, all_of, group_by, negated


def combined(context: Context, node: exp.SetOperation, as_set: bool) -> Relation:
    is_distinct = bool(node.args.get("distinct"))
    counts = not is_distinct and (isinstance(node, exp.Except) or not as_set)
    left, right = (context.relation(side, as_set=not counts) for side in (node.this, node.expression))
    if len(left[0].columns) != len(right[0].columns):
        raise InputError(f"the two sides of {node.key.upper()} have different numbers of columns")
    if isinstance(node, exp.Union):
        both = left + right
        if is_distinct and not as_set:
            return [context.distinct(both)]
        return [context.nested(both)] if len(both) > 64 else both

    tagged = [branch.giving(*branch.columns, tag) for side, tag in ((left, "0"), (right, "1")) for branch in side]
    rows, event = context.nested(tagged), context.name("e")
    *columns, side = rows.columns
    if counts:
        return [_copies(context, rows, isinstance(node, exp.Except))]
    in_left, in_right = context.some(rows, f"{side} = 0"), context.some(rows, f"{side} = 1")
    is_there = all_of([in_left, negated(in_right) if isinstance(node, exp.Except) else in_right])
    statement = rows.select(*columns, f"{is_there} AS {event}") + group_by(columns) + f" HAVING min({side}) = 0"
    return [context.derived(statement, columns, [event])]


def _copies(context: Context, rows: Branch, is_except: bool) -> Branch:
    """With L copies of a row on the left and R on the right, INTERSECT ALL has a j-th if both are at least j. EXCEPT
    ALL has one if L - R >= j. If N copies are possible on the right, that says that j + N are there on the left or
    missing on the right."""
    *columns, side = rows.columns
    number, other, copy, least, event = (context.name(kind) for kind in "ggvve")
    keys = ", ".join(columns)
    table = context.table(rows.select(f"dense_rank() OVER (ORDER BY {keys}) AS {number}", "*"), is_shared=True)
    place = f"row_number() OVER (PARTITION BY {number} ORDER BY {side})"
    on_right = f"count(*) FILTER (WHERE {side} = 1) OVER (PARTITION BY {number})" if is_except else "0"
    copies = f"SELECT {number} AS {other}, {side} AS {copy}, {place} + {on_right} AS {least} FROM {table}"
    pairs = Branch(f"{context.table(copies)} JOIN {table} ON {other} = {number}", (f"{copy} = 0",), rows.events)
    if is_except:
        signed = f"CASE WHEN {side} = 0 THEN {rows.event} ELSE {negated(rows.event)} END"
        is_there = context.some(Branch(events=(signed,)), least=least)
    else:
        is_there = all_of([context.some(pairs, f"{side} = {tag}", least) for tag in (0, 1)])
    statement = pairs.select(*columns, f"{is_there} AS {event}") + group_by([other, least, *columns])
    return context.derived(statement, columns, [event])
