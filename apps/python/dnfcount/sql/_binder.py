"""Binding: settles what each table name in a query means, before anything is rewritten.

Afterwards, each CTE has a name of its own, a view of uncertain rows is replaced by its definition, and * is spelt out
where the columns are known. A reference to a table has these in its `meta`:

    columns     the names of its columns, or None; any other source has this too
    primary_key its primary key's columns, if it is a table of the database
    uncertain   whether it depends on uncertain rows
    table       the user's name for it, if it is an uncertain table
"""
from dataclasses import dataclass, field

from sqlglot import exp

from dnfcount._errors import InputError
from dnfcount.sql import _scopes as scopes
from dnfcount.sql._catalog import Entry
from dnfcount.sql._context import Context
from dnfcount.sql._dialect import UnsupportedQuery


@dataclass
class _Cte:
    node: exp.CTE
    name: str
    finished: list[exp.CTE]  # of its WITH clause, each after those that it uses
    visible: dict[str, "_Cte"] = field(default_factory=dict)
    is_begun: bool = False
    is_finished: bool = False


def bind(context: Context, query: exp.Expr) -> exp.Expr:
    holder = exp.Paren(this=query)
    _Binder(context, ()).visit(query, {})
    bound: exp.Expr = holder.this
    return bound


def _identifier(name: str) -> exp.Identifier:
    return exp.Identifier(this=name, quoted=True)


class _Binder:
    def __init__(self, context: Context, views: tuple[Entry, ...]) -> None:
        self._context = context
        self._dialect = context.dialect
        self._views = views  # whose definitions are being bound

    def visit(self, node: exp.Expr, ctes: dict[str, _Cte]) -> None:
        if isinstance(node, (exp.DML, exp.DDL, exp.Into)):
            raise UnsupportedQuery(f"only a query that reads is supported, and not {node.key.upper()}")
        if self._dialect.name == "sqlite":
            self._refuse_ambiguous(node)
        self._normalise(node)
        clause = node.args.get("with_")
        finished: list[exp.CTE] = []
        if clause:
            ctes = self._declare(clause, ctes, finished)
        for child in list(node.iter_expressions()):
            if child is not clause:
                self.visit(child, ctes)
        if clause:
            clause.set("expressions", finished)
            node.set("with_", clause if finished else None)

        is_source = node.arg_key == "this" and isinstance(node.parent, (exp.From, exp.Join, exp.Subquery))
        if isinstance(node, exp.Table) and isinstance(node.this, exp.Identifier):
            self._bind_table(node, ctes)
        elif isinstance(node, exp.Table) and node.this and node.this.name.lower() in ("query", "query_table"):
            raise UnsupportedQuery(
                f"{node.this.name}() is not supported, since it may read uncertain rows; name the table"
            )
        elif isinstance(node, exp.Select):
            self._expand_stars(node)
        elif is_source and not isinstance(node, exp.SetOperation) and not scopes.is_parenthesised_join(node):
            if not isinstance(node.parent, exp.Subquery) or scopes.is_parenthesised_join(node.parent):
                self._name_source(node)

    def _refuse_ambiguous(self, node: exp.Expr) -> None:
        """SQLite reads these two otherwise than sqlglot does."""
        if isinstance(node, (exp.EQ, exp.NEQ)) and isinstance(node.expression, exp.Not):
            raise UnsupportedQuery("a comparison followed by NOT is ambiguous in SQLite; add parentheses")
        query = node.args.get("query") if isinstance(node, exp.In) else None
        if query and isinstance(query.this, exp.Subquery):
            raise UnsupportedQuery("IN ((SELECT ...)) is a list of one value in SQLite; write one pair of parentheses")

    def _normalise(self, node: exp.Expr) -> None:
        """Brings the rarer ways to write a thing into the common one."""
        if isinstance(node, exp.In) and isinstance(name := node.args.get("field"), exp.Column):
            if self._dialect.name == "sqlite":  # x IN table
                table = exp.Table(this=name.this, db=name.args.get("table"))
                node.set("query", exp.select("*").from_(table).subquery())
                node.set("field", None)
        elif isinstance(node, exp.Join) and node.this.args.get("joins"):
            node.set("this", exp.Subquery(this=node.this))
        elif node.alias and scopes.is_parenthesised_join(node):
            node.set("this", exp.Select(expressions=[exp.Star()], from_=exp.From(this=node.this)))
        elif isinstance(node, exp.Select) and node.args.get("from_"):
            first = node.args["from_"].this
            if joins := first.args.get("joins"):
                first.set("joins", None)
                node.set("joins", [*joins, *(node.args.get("joins") or ())])

    def _declare(self, clause: exp.With, outer: dict[str, _Cte], finished: list[exp.CTE]) -> dict[str, _Cte]:
        """A CTE is bound when it is first used. So one that is not used is dropped."""
        ctes = dict(outer)
        sees_all = clause.args.get("recursive") or self._dialect.name == "sqlite"
        for node in clause.expressions:
            cte = _Cte(node, self._context.name("t"), finished, ctes if sees_all else dict(ctes))
            ctes[self._dialect.fold(node.args["alias"].this)] = cte
        return ctes

    def _bind_cte(self, cte: _Cte) -> None:
        cte.is_begun = True
        self.visit(cte.node.this, cte.visible)
        cte.is_finished = True
        cte.finished.append(cte.node)
        cte.node.args["alias"].set("this", exp.to_identifier(cte.name))
        cte.node.meta["columns"] = self._renamed(cte.node, self._name_outputs(cte.node.this))
        if scopes.is_uncertain(cte.node):
            for table in cte.node.find_all(exp.Table):
                table.meta["uncertain"] = table.meta.get("uncertain") or table.name == cte.name

    def _bind_table(self, table: exp.Table, ctes: dict[str, _Cte]) -> None:
        path = tuple(self._dialect.name_of(part) for part in table.parts)
        cte = None if path[1:] else ctes.get(self._dialect.fold(path[0]))
        if cte:
            if not cte.is_begun:
                self._bind_cte(cte)
            self._give_alias(table, path[0])
            table.set("this", exp.to_identifier(cte.name))
            table.meta["uncertain"] = cte.is_finished and scopes.is_uncertain(cte.node)
            table.meta["columns"] = self._renamed(table, self._renamed(cte.node, self._name_outputs(cte.node.this)))
            return
        entry = self._context.catalog.find(path, self._views[-1] if self._views else None)
        if entry is None:
            return
        if self._views:
            self._give_alias(table, path[-1])
            for part, own in zip(("this", "db", "catalog"), reversed(entry.path)):
                table.set(part, _identifier(own))
        table.meta["columns"] = self._renamed(table, entry.columns)
        table.meta["primary_key"] = () if table.alias_column_names else entry.primary_key
        name, definition = self._context.tables.name_of(entry), self._uncertain_definition(entry)
        if name is not None and definition is not None:
            raise self._dialect.refuse(f"the view {name} as an uncertain table of its own")
        if name is not None:
            table.meta.update(uncertain=True, table=name)
            if table.alias_column_names:  # which may rename its key
                inner = table.copy()
                inner.set("alias", None)
                inner.set("joins", None)
                inner.meta["columns"] = entry.columns
                definition = exp.select("*").from_(inner)
                self._expand_stars(definition)
        if definition is not None:
            self._give_alias(table, path[-1])
            parts = {
                part: value for part, value in table.args.items() if part in ("alias", "joins", "sample", "pivots")
            }
            derived = exp.Subquery(this=definition, **parts)
            self._name_source(table.replace(derived))
            if derived.meta["columns"] is not None:
                derived.meta["columns"] = table.meta["columns"]

    def _uncertain_definition(self, view: Entry) -> exp.Expr | None:
        if view.definition is None:
            return None
        if view in self._views:
            raise InputError(f"the view {view.path[-1]} is defined in terms of itself")
        try:
            statement = self._dialect.parse(view.definition)
        except InputError as error:
            raise UnsupportedQuery(f"the view {view.path[-1]} may have uncertain rows, and {error.message}") from None
        query = statement.expression if isinstance(statement, exp.Create) else statement
        if not isinstance(query, (exp.Query, exp.Values)):
            raise UnsupportedQuery(f"the view {view.path[-1]} may have uncertain rows, and cannot be read")
        self._context.avoid(view.definition)
        holder = exp.Paren(this=query)
        _Binder(self._context, (*self._views, view)).visit(query, {})
        return holder.this if scopes.is_uncertain(holder) else None

    def _give_alias(self, source: exp.Expr, name: str) -> None:
        if not source.alias:
            source.set("alias", exp.TableAlias(this=_identifier(name)))

    def _name_source(self, source: exp.Expr) -> None:
        query = source.this if isinstance(source, exp.Lateral) else source
        names = None
        if isinstance(query, exp.Subquery):
            names = self._name_outputs(query)
        elif isinstance(query, exp.Values) and query.expressions:
            numbers = range(len(query.expressions[0].expressions))
            names = [f"col{i}" if self._dialect.name == "duckdb" else f"column{i + 1}" for i in numbers]
        if isinstance(query, (exp.Subquery, exp.Values)):
            self._give_alias(source, self._context.name("t"))
        source.meta["columns"] = None if source.args.get("pivots") else self._renamed(source, names)

    def _renamed(self, source: exp.Expr, names: list[str] | None) -> list[str] | None:
        """The columns after a list of names in the alias."""
        alias = source.args.get("alias")
        given = [self._dialect.name_of(name) for name in alias.columns] if alias else []
        if names is None:
            return given if given and self._dialect.name == "sqlite" else None
        return given + names[len(given) :]

    def _name_outputs(self, query: exp.Expr) -> list[str] | None:
        """Gives each column of a query a name that no other has, so that it can be referred to."""
        select = scopes.first_select(query)
        by_name = any(node.args.get("by_name") for node in query.find_all(exp.SetOperation))
        if not isinstance(select, exp.Select) or scopes.has_unknown_outputs(select) or by_name:
            return None
        names: dict[str, str] = {}
        for output in list(select.expressions):
            name = own = scopes.output_name(self._dialect, output)
            while self._dialect.fold(name) in names:
                name += "_1"
            names[self._dialect.fold(name)] = name
            if name != own or not isinstance(output, (exp.Alias, exp.Column)):
                alias = exp.Alias(alias=_identifier(name))
                output.replace(alias).set("this", output.unalias())
        return list(names.values())

    def _expand_stars(self, select: exp.Select) -> None:
        dialect, items = self._dialect, scopes.items_of(select)
        outputs: list[exp.Expr] = []
        for output in select.expressions:
            star, chosen = output, items
            if isinstance(output, exp.Column) and output.is_star:
                star, wanted = output.this, dialect.fold(output.args["table"])
                sources = scopes.sources_of(items)
                chosen = [(one, None) for one in sources if dialect.fold(scopes.alias_of(dialect, one)) == wanted]
            columns = scopes.star_of(dialect, chosen) if isinstance(star, exp.Star) else None
            excluded = star.args.get("except_") or ()
            if not columns or any(map(star.args.get, ("replace", "rename", "ilike"))) or any(e.table for e in excluded):
                outputs.append(output)
                continue
            left_out = {dialect.fold(name.this) for name in excluded}
            for name, value in columns:
                if dialect.fold(name) not in left_out:
                    outputs.append(exp.Alias(this=value.copy(), alias=_identifier(name)))
        select.set("expressions", outputs)
