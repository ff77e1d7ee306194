"""The statements for a whole query: its answers with their probabilities, and the event of one answer."""
from collections.abc import Mapping, Sequence
from typing import Any

from sqlglot import exp

from dnfcount._errors import InputError, LimitError
from dnfcount.sql import _scopes as scopes
from dnfcount.sql._aggregates import is_aggregate
from dnfcount.sql._binder import bind
from dnfcount.sql._catalog import Catalog
from dnfcount.sql._context import group_by, named
from dnfcount.sql._dialect import Parameters, UnsupportedQuery, quote
from dnfcount.sql._rewriter import Rewriter
from dnfcount.sql._table import Table

_MODIFIERS = ("order", "limit", "offset")


def guarantee(epsilon: float, delta: float) -> str:
    if not 0 < epsilon < float("inf") or not 0 < delta < 1:
        raise ValueError(f"epsilon has to be above 0, and delta between 0 and 1, not {epsilon!r} and {delta!r}")
    return f"{float(epsilon)!r}, {float(delta)!r}"


class Query:
    """A query that has been rewritten."""

    def __init__(
        self, catalog: Catalog, text: str, uncertain: Mapping[str, Table], parameters: Parameters | None
    ) -> None:
        self._context = Rewriter(catalog, uncertain)
        self._dialect = catalog.dialect
        self._context.avoid(text)
        try:
            query = self._read(text, parameters)
            self.is_uncertain = scopes.is_uncertain(query)
            self._modifiers = {name: query.args[name].pop() for name in _MODIFIERS if query.args.get(name)}
            self._rows = self._context.nested(self._context.relation(query, as_set=True))
        except RecursionError:
            raise LimitError("the query is nested too deeply") from None
        self.is_ordered = "order" in self._modifiers
        self._select = scopes.first_select(query)
        self.columns = [scopes.output_name(self._dialect, output) for output in self._select.expressions]
        taken = set(map(self._dialect.fold, self.columns))
        self.columns.append("answer_probability" if "probability" in taken else "probability")

    def _read(self, text: str, parameters: Parameters | None) -> exp.Expr:
        query = self._dialect.parse(text, parameters)
        if isinstance(query, exp.Values):
            query = exp.select("*").from_(query)
        if not isinstance(query, exp.Query):
            raise UnsupportedQuery(f"a SELECT is needed, not {text.split(None, 1)[0]!r}")
        while isinstance(query, exp.Subquery) and not any(query.args.get(name) for name in (*_MODIFIERS, "with_")):
            query = query.this.pop()
        return bind(self._context, query)

    def answers(self, epsilon: float, delta: float) -> str:
        """The probabilities are materialised, since a host might otherwise compute each again to test it."""
        rows, probability = self._rows, self._context.name("p")
        aggregate = f"dnf_prob_within({guarantee(epsilon, delta)}, {', '.join(rows.events)}) AS {probability}"
        table = self._context.table(rows.select(*rows.columns, aggregate) + group_by(rows.columns), is_shared=True)
        inner = [*rows.columns, probability]
        outer = exp.Select(
            expressions=[exp.Var(this=output) for output in named(inner, list(map(quote, self.columns)))],
            from_=exp.From(this=exp.Var(this=table)),
            where=exp.Where(this=exp.Var(this=f"{probability} > 0")),
            **{name: clause.copy() for name, clause in self._modifiers.items()},
        )
        if any(scopes.is_uncertain(clause) for clause in self._modifiers.values()):
            raise self._dialect.refuse("a subquery in ORDER BY or LIMIT")
        if order := outer.args.get("order"):
            self._order_answers(order, inner)
        elif self._modifiers:
            outer.set("order", exp.Order(expressions=[exp.Var(this=f"{probability} DESC")]))
        return self._context.closed(self._dialect.sql(outer))

    def _order_answers(self, order: exp.Expr, inner: list[str]) -> None:
        """Puts an ORDER BY in terms of the answers' columns."""
        dialect, scope = self._dialect, scopes.Scope(self._dialect, self._select)
        names = [dialect.fold(name) for name in self.columns]
        outputs = [output.unalias() for output in self._select.expressions]
        waiting = [ordered.this for ordered in order.expressions]
        while waiting:
            node = waiting.pop()
            is_name = isinstance(node, exp.Column) and not node.table and dialect.fold(node.this) in names
            # Within an expression, a source's column goes before a result of the same name.
            if is_name and not isinstance(node.parent, exp.Ordered) and dialect.fold(node.this) != names[-1]:
                is_name = isinstance(node, exp.Column) and not scope.has(node)
            equal = [i for i, output in enumerate(outputs) if scopes.is_same(dialect, scope, node, output)]
            if is_name or (equal and not isinstance(node, exp.Literal)):
                node.replace(exp.column(inner[names.index(dialect.fold(node.this)) if is_name else equal[0]]))
            elif isinstance(node, (exp.Column, exp.Query)) or is_aggregate(self._context, node):
                raise UnsupportedQuery(
                    f"ORDER BY {dialect.shown(node)} is not supported, since it is not in the answers; "
                    f"ORDER BY can use the query's results and {self.columns[-1]}"
                )
            else:
                waiting += node.iter_expressions()

    def event(self, answer: Sequence[Any]) -> str:
        rows = self._rows
        if len(answer) != len(rows.columns):
            raise InputError(
                f"an answer has a value for each of {', '.join(self.columns[:-1])}, not {len(answer)} values"
            )
        if self._dialect.name == "postgres":  # text takes the column's type, whereas a double is not equal to a real
            answer = [repr(value).removesuffix(".0") if isinstance(value, float) else value for value in answer]
        tests = [
            f"{column} IS NULL" if value is None else f"{column} = {self._dialect.parameter(value)}"
            for column, value in zip(rows.columns, answer)
        ]
        return self._context.closed(rows.where(tests).select(self._context.some(rows)))
