"""GROUP BY over uncertain rows.

A group is there if some row of it is. An aggregate may have many values, so the group is listed once with each:

    count = k    at least k rows are there, and not at least k + 1
    min = v      a row with v is there, and none with less

That takes time in the square of the group's size. A comparison with a constant, as in HAVING count(*) >= 2, is one
event for each group instead.
"""
from dataclasses import dataclass

from sqlglot import exp

from dnfcount.sql._aggregates import MIRRORED, Aggregate, comparison_with_constant, is_aggregate, read_aggregate
from dnfcount.sql._context import CERTAIN, Branch, Context, Relation, all_of, group_by, named, negated
from dnfcount.sql._dialect import column
from dnfcount.sql._predicates import conjuncts, project, split, with_events
from dnfcount.sql._scopes import (
    Scope,
    alias_of,
    is_same,
    is_uncertain,
    items_of,
    outer_references,
    own_nodes,
    sources_of,
)


@dataclass(frozen=True)
class _Threshold:
    """The event that `least` rows of a group, or one, have an argument that passes a test."""

    argument: str
    test: str = "{} IS NOT NULL"
    least: str = ""


def group(context: Context, select: exp.Select, rows: Relation, as_set: bool) -> tuple[Relation, list[exp.Expr]]:
    """The groups that pass HAVING, and the SELECT's results in terms of their columns."""
    return _Grouping(context, select, rows).run(as_set)


class _Grouping:
    def __init__(self, context: Context, select: exp.Select, rows: Relation) -> None:
        self._context = context
        self._dialect = context.dialect
        self._select = select
        self._rows = rows
        self._scope = Scope(context.dialect, select)
        self._keys = {context.name("k"): key for key in self._read_keys()}
        parts = [*select.expressions, *filter(None, [select.args.get("having")])]
        calls = [node for part in parts for node in own_nodes(part) if is_aggregate(context, node)]
        self._is_certain = not rows[0].events and not any(map(is_uncertain, [*self._keys.values(), *calls]))
        self._calls: dict[str, exp.Expr] = {}  # the aggregates of certain rows, by the names of their results
        self._arguments: dict[str, Aggregate] = {}  # by the column that has their argument
        self._values: dict[str, str] = {}  # the column with an aggregate's value, by that of its argument
        self._thresholds: dict[_Threshold, str] = {}

    def run(self, as_set: bool) -> tuple[Relation, list[exp.Expr]]:
        outputs = [self._rewritten(output.unalias()) for output in self._select.expressions]
        clause = self._select.args.get("having")
        having = self._rewritten(clause.this) if clause else None
        if self._is_certain:
            groups = self._certain_groups()
        elif as_set and self._keys and not self._arguments:
            groups = self._context.nested(
                project(self._context, self._rows, list(self._keys.values())), list(self._keys)
            )
        else:
            groups = self._uncertain_groups(any(part.meta.get("needs_rows") for part in conjuncts(having)))
        return [groups.where(*split(self._context, having))], outputs

    def _read_keys(self) -> list[exp.Expr]:
        clause, outputs = self._select.args.get("group"), [output.unalias() for output in self._select.expressions]
        if not clause:
            return []
        if clause.args.get("all") and not clause.expressions:
            plain = [out for out in outputs if not any(is_aggregate(self._context, node) for node in own_nodes(out))]
            return [output for output in plain if output.find(exp.Column)]
        keys = []
        for key in clause.iter_expressions():
            if key.arg_key != "expressions" or isinstance(key, (exp.Rollup, exp.Cube, exp.GroupingSets)):
                raise self._dialect.refuse(key)
            for part in key.expressions if isinstance(key, exp.Tuple) else [key]:
                place = int(part.name) if isinstance(part, exp.Literal) and part.is_int else None
                if place is not None and not 1 <= place <= len(outputs):
                    raise self._dialect.refuse(f"GROUP BY {place}, which is no result,")
                keys.append(part if place is None else outputs[place - 1])
        return keys

    def _key_of(self, node: exp.Expr) -> str | None:
        return next((name for name, key in self._keys.items() if is_same(self._dialect, self._scope, node, key)), None)

    def _rewritten(self, expression: exp.Expr) -> exp.Expr:
        """The expression in terms of a group's keys, the values of its aggregates, and its thresholds."""
        holder = exp.Paren(this=expression.copy())
        waiting = [holder.this]
        while waiting:
            node = waiting.pop()
            if (key := self._key_of(node)) and not isinstance(node, exp.Literal):
                node.replace(exp.column(key))
            elif not self._is_certain and (condition := self._as_thresholds(node)):
                node.replace(exp.Paren(this=condition))
            elif is_aggregate(self._context, node):
                node.replace(exp.column(self._value_of(node)))
            elif isinstance(node, exp.Column):
                self._replace_by_key(node)
            elif isinstance(node, (exp.Select, exp.SetOperation)):
                for reference in list(outer_references(self._dialect, node)):
                    self._replace_by_key(reference)
            else:
                waiting += node.iter_expressions()
        rewritten: exp.Expr = holder.this
        return rewritten

    def _replace_by_key(self, reference: exp.Column) -> None:
        if key := self._key_of(reference):
            reference.replace(exp.column(key))
        elif self._is_determined(reference):
            key = self._context.name("k")
            self._keys[key] = reference.copy()
            reference.replace(exp.column(key))
        elif self._scope.has(reference) is not False:
            what = f"the column {self._dialect.shown(reference)} outside both GROUP BY and the aggregates"
            raise self._dialect.refuse(what, "add it to GROUP BY")

    def _is_determined(self, reference: exp.Column) -> bool:
        """Whether the primary key of a column's table is grouped by. Then the column can be too, with no effect."""
        for source in sources_of(items_of(self._select)):
            alias, key = alias_of(self._dialect, source), source.meta.get("primary_key")
            own = (column(name, alias) for name in source.meta.get("columns") or ())
            if key and any(is_same(self._dialect, self._scope, reference, other) for other in own):
                return all(self._key_of(column(name, alias)) for name in key)
        return False

    def _argument_of(self, aggregate: Aggregate) -> str:
        known = (name for name, other in self._arguments.items() if other == aggregate)
        name = next(known, None) or self._context.name("a")
        self._arguments[name] = aggregate
        return name

    def _value_of(self, call: exp.Expr) -> str:
        name = self._context.name("v")
        if self._is_certain:
            self._calls[name] = call.copy()
            return name
        return self._values.setdefault(self._argument_of(read_aggregate(self._context, call)), name)

    def _as_thresholds(self, node: exp.Expr) -> exp.Expr | None:
        if isinstance(node, exp.Between) and not node.args.get("symmetric"):
            ends = [(exp.GTE, node.args["low"]), (exp.LTE, node.args["high"])]
            low, high = (self._as_thresholds(kind(this=node.this.copy(), expression=end.copy())) for kind, end in ends)
            return exp.And(this=low, expression=high) if low and high else None
        comparison = comparison_with_constant(node)
        if not comparison or not is_aggregate(self._context, comparison[0]):
            return None
        call, kind, constant = comparison
        aggregate = read_aggregate(self._context, call)
        number = self._dialect.integer(constant)
        if aggregate.function == "count" and (number is None or number >= 2**30):
            return None
        is_number = number is not None or constant.is_number
        if aggregate.function != "count" and self._dialect.name == "sqlite" and not is_number:
            return None  # the least text by its column's collation need not be the least in the comparison
        if aggregate.function == "min":  # which is beyond a constant when it is less
            kind = MIRRORED[kind]
        if kind in (exp.EQ, exp.NEQ):
            reaches, passes = self._beyond(aggregate, constant, False), self._beyond(aggregate, constant, True)
            equal = exp.And(this=reaches, expression=exp.Not(this=passes))
            return equal if kind is exp.EQ else exp.Not(this=exp.Paren(this=equal))
        beyond = self._beyond(aggregate, constant, kind in (exp.GT, exp.LTE))
        return beyond if kind in (exp.GT, exp.GTE) else exp.Not(this=beyond)

    def _beyond(self, aggregate: Aggregate, constant: exp.Expr, strictly: bool) -> exp.Expr:
        """The condition that a count or a maximum is at least a constant, or that a minimum is at most that."""
        argument = self._argument_of(aggregate)

        def event(threshold: _Threshold) -> str:
            return self._thresholds.setdefault(threshold, self._context.name("e"))

        if aggregate.function == "count":
            least = (self._dialect.integer(constant) or 0) + strictly
            true = event(_Threshold(argument, least=str(least))) if least > 0 else CERTAIN
            false = negated(true)
        else:
            operator = ("<" if aggregate.function == "min" else ">") + ("" if strictly else "=")
            test = f"{{}} {operator} ({self._dialect.sql(constant)})"
            true = event(_Threshold(argument, test))
            false = all_of([event(_Threshold(argument, f"NOT ({test})")), negated(true)])
        condition = with_events(true, false)
        condition.meta["needs_rows"] = true != CERTAIN
        return condition

    def _certain_groups(self) -> Branch:
        columns = {**self._keys, **self._calls}
        outputs = named([self._dialect.sql(value) for value in columns.values()], list(columns)) or ["count(*)"]
        places = [str(place + 1) for place in range(len(self._keys))]
        return self._context.derived(self._rows[0].select(*outputs) + group_by(places), (), ())

    def _rows_with_arguments(self) -> Branch:
        """count(DISTINCT x) counts extra rows, one for each value of x, in which the other arguments are NULL. These
        do no harm, since such a row is there only if one of the group's own is."""
        context, keys = self._context, list(self._keys.values())
        aggregates = list(self._arguments.values())
        no_value = exp.Var(this="CAST(NULL AS integer)")
        rows = project(context, self._rows, keys + [no_value if a.is_distinct else a.argument for a in aggregates])
        for aggregate in (aggregate for aggregate in aggregates if aggregate.is_distinct):
            values = context.distinct(project(context, self._rows, [*keys, aggregate.argument]))
            arguments = ["1" if other is aggregate else "NULL" for other in aggregates]
            rows.append(values.where([f"{values.columns[-1]} IS NOT NULL"]).giving(*values.columns[:-1], *arguments))
        return context.nested(rows, [*self._keys, *self._arguments])

    def _operand(self, value: str, argument: str) -> str:
        """In SQLite, an aggregate's value has no affinity, and only a collation that its argument spells out."""
        if self._dialect.name != "sqlite":
            return value
        return f"+{value}" if self._arguments[argument].argument.find(exp.Collate) else f"(+{value} COLLATE BINARY)"

    def _uncertain_groups(self, having_needs_rows: bool) -> Branch:
        context, keys, rows = self._context, list(self._keys), self._rows_with_arguments()
        events = {}
        for threshold, name in self._thresholds.items():
            test = threshold.test.replace("{}", self._operand(threshold.argument, threshold.argument), 1)
            events[name] = context.some(rows, test, threshold.least)
        # Without keys there is one group in every world. And the events of values and of HAVING may imply the group's.
        own = [context.name("e")] if keys and not self._values and not having_needs_rows else []
        events.update({name: context.some(rows) for name in own})
        outputs = keys + named(list(events.values()), list(events))
        if not self._values:
            return context.derived(rows.select(*outputs or ["count(*)"]) + group_by(keys), (), own)

        # Groups get numbers, since a join on keys that may be NULL would be slow.
        number = context.name("g")
        rank = f"dense_rank() OVER (ORDER BY {', '.join(keys)})" if keys else "1"
        numbered = Branch(context.table(rows.select(f"{rank} AS {number}", "*"), is_shared=True), (), rows.events)
        if keys:
            groups = numbered.select(number, *outputs) + group_by([number, *keys])
        else:
            groups = numbered.select(f"1 AS {number}", *outputs) if outputs else f"SELECT 1 AS {number}"
        source = context.table(groups)
        for argument, value in self._values.items():
            own.append(context.name("e"))
            other = context.name("g")
            values = self._value_rows(numbered, number, argument)
            source += f" JOIN {context.table(context.union(values, [other, value], own[-1]))} ON {other} = {number}"
        return Branch(source, (), tuple(own))

    def _value_rows(self, rows: Branch, number: str, argument: str) -> Relation:
        """Each group's number, with each value that an aggregate may have."""
        context, aggregate = self._context, self._arguments[argument]
        other, value, event = context.name("g"), context.name("v"), context.name("e")
        has_value = f"{argument} IS NOT NULL"
        if aggregate.function == "count":
            candidate, near = f"row_number() OVER (PARTITION BY {number})", has_value
            reached, passed = context.some(rows, least=value), context.some(rows, least=f"{value} + 1")
        else:
            operator = "<" if aggregate.function == "min" else ">"
            candidate, near = argument, f"{argument} {operator}= {value}"
            reached = context.some(rows, f"{argument} = {value}")
            passed = context.some(rows, f"{argument} {operator} {value}")
        candidates = rows.where([has_value]).select(f"DISTINCT {number} AS {other}", f"{candidate} AS {value}")
        pairs = Branch(f"{context.table(candidates)} JOIN {rows.source} ON {other} = {number}", (near,))
        statement = pairs.select(other, value, f"{all_of([reached, negated(passed)])} AS {event}")
        relation = [
            context.derived(statement + group_by([other, value]), [other, self._operand(value, argument)], [event])
        ]
        if not (self._keys and aggregate.takes_all_rows):
            no_value = all_of([context.some(rows)] * bool(self._keys) + [negated(context.some(rows, has_value))])
            statement = rows.select(f"{number if self._keys else 1} AS {other}", f"{no_value} AS {event}")
            statement += group_by([number] if self._keys else [])
            relation.append(
                context.derived(statement, [other, "0" if aggregate.function == "count" else "NULL"], [event])
            )
        return relation
