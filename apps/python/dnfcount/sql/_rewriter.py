"""Rewrites a bound query from the leaves up, with one rule for each clause."""
from sqlglot import exp

from dnfcount.sql import _scopes as scopes
from dnfcount.sql._aggregates import has_aggregate
from dnfcount.sql._context import Branch, Context, Relation
from dnfcount.sql._ctes import with_clause
from dnfcount.sql._grouping import group
from dnfcount.sql._joins import joined, unknown_columns
from dnfcount.sql._predicates import project, split
from dnfcount.sql._selects import prepare
from dnfcount.sql._sets import combined

# The clauses that have a rule. Any other is refused. The order of rows matters only to those.
_SELECT = {"expressions", "from_", "joins", "where", "group", "having", "distinct", "order"}
_OTHER = {"this", "expression", "distinct", "alias", "order"}
_CLAUSES = {
    "windows": "WINDOW",
    "by_name": "BY NAME",
    "sample": "TABLESAMPLE",
    "locks": "FOR UPDATE",
    "pivots": "PIVOT",
}


class Rewriter(Context):
    def relation(self, query: exp.Expr, as_set: bool) -> Relation:
        if not scopes.is_uncertain(query) and not self._is_plain(query):
            return [self._certain(query)]
        if not isinstance(query, (exp.Select, exp.SetOperation, exp.Subquery)):
            raise self.dialect.refuse(query)
        if clause := query.args.get("with_"):
            definitions, body = with_clause(self, clause), query.copy()
            body.set("with_", None)
            rows = self.nested(self.relation(body, as_set))
            return [self.derived(self.closed(rows.select("*"), definitions), rows.columns, rows.events)]
        for name, clause in query.args.items():
            if clause and name in ("limit", "offset"):
                raise self.dialect.refuse(f"{name.upper()} in a subquery", "min, max or NOT EXISTS may say the same")
            if clause and name not in (_SELECT if isinstance(query, exp.Select) else _OTHER):
                raise self.dialect.refuse(_CLAUSES.get(name, name.upper().strip("_")))
        if isinstance(query, exp.Subquery):
            return self.relation(query.this, as_set)
        if isinstance(query, exp.SetOperation):
            return combined(self, query, as_set)
        assert isinstance(query, exp.Select)
        return self._select(query.copy(), as_set)

    def _is_plain(self, query: exp.Expr) -> bool:
        """A branch of its own lets the host infer the types of a SELECT's literals from the other branches."""
        clauses = {name for name, clause in query.args.items() if clause}
        if not isinstance(query, exp.Select) or clauses - {"expressions", "from_", "joins", "where"}:
            return False
        return not has_aggregate(self, query) and not query.find(exp.Window)

    def _certain(self, query: exp.Expr) -> Branch:
        select = scopes.first_select(query)
        if isinstance(select, exp.Values):
            select = select.expressions[0]
        if scopes.has_unknown_outputs(select):
            raise unknown_columns("*")
        while isinstance(query, exp.Subquery) and not any(
            query.args.get(name) for name in ("limit", "offset", "with_")
        ):
            query = query.this
        table, columns = self.name("t"), self.names("c", len(select.expressions))
        statement = f"WITH {table}({', '.join(columns)}) AS ({self.dialect.sql(query)}) SELECT * FROM {table}"
        return self.derived(statement, columns, ())

    def _select(self, select: exp.Select, as_set: bool) -> Relation:
        distinct = select.args.get("distinct")
        prepare(self, select)
        where = select.args.get("where")
        rows = joined(self, scopes.items_of(select))
        conditions, events = split(self, where.this if where else None)
        rows = [branch.where(conditions, events) for branch in rows]
        outputs = [output.unalias() for output in select.expressions]
        if select.args.get("group") or select.args.get("having") or has_aggregate(self, select):
            rows, outputs = group(self, select, rows, as_set or bool(distinct))
        rows = project(self, rows, outputs)
        return [self.distinct(rows)] if distinct and not as_set else rows
