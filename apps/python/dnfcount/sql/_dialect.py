"""The SQL of a host: reading it with sqlglot, and writing it again as it was meant.

sqlglot translates between dialects, so it maps functions, types and joins to its own idea of them. A query goes back
to the host that it was written for, and any such mapping could only change its meaning. So the tokens are prepared in
a way that leaves those parts as they are.
"""
import re
from collections.abc import Mapping, Sequence
from typing import Any

import sqlglot
from sqlglot import exp
from sqlglot.tokenizer_core import Token, TokenType

from dnfcount._errors import InputError

Parameters = Sequence[Any] | Mapping[str, Any]

# No SQL text has this character, so it can mark a parameter or a table until the statement is whole.
MARK = "\0"
FAILURE = re.compile(r"dnfcount: (.*?) \(end\)", re.DOTALL)


class UnsupportedQuery(InputError, NotImplementedError):
    """The query depends on uncertain rows in a way that cannot be rewritten. The message names the construct."""


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def column(name: str, table: str | None = None) -> exp.Column:
    return exp.column(name, table, quoted=True)


def without_parentheses(node: exp.Expr) -> exp.Expr:
    while isinstance(node, exp.Paren):
        node = node.this
    return node


class Dialect:
    """One statement's dialect, with the values of its parameters."""

    def __init__(self, name: str) -> None:
        self.name = "postgres" if name == "postgresql" else name
        if self.name not in ("sqlite", "duckdb", "postgres"):
            raise ValueError(f"the dialect is 'sqlite', 'duckdb' or 'postgres', not {name!r}")
        self._sqlglot = sqlglot.Dialect.get_or_raise(self.name)
        self._values: list[Any] = []

    def name_of(self, identifier: exp.Expr) -> str:
        """The name as the host stores it."""
        return identifier.name if self.name != "postgres" or identifier.args.get("quoted") else _lower(identifier.name)

    def fold(self, name: str | exp.Expr) -> str:
        """Names that mean the same fold to the same text."""
        name = name if isinstance(name, str) else self.name_of(name)
        return name if self.name == "postgres" else _lower(name)

    def string(self, text: str) -> str:
        escaped = text.replace("'", "''")
        # PostgreSQL's plain strings take backslashes in two ways, depending on a setting.
        return (
            "E'" + escaped.replace("\\", "\\\\") + "'" if self.name == "postgres" and "\\" in text else f"'{escaped}'"
        )

    def checked(self, condition: str, event: str, complaint: str) -> str:
        """The event, or an error where the condition does not hold. Each host has a function that repeats an argument
        that it cannot take, and that it does not call before it has to."""
        call = {"sqlite": "json_extract('0', {})", "duckdb": "error({})", "postgres": "current_setting({})"}[self.name]
        failure = call.format(self.string(f"dnfcount: {complaint} (end)"))
        return f"CASE WHEN {condition} THEN {event} WHEN {failure} IS NULL THEN dnf_or() END"

    def parameter(self, value: Any) -> str:
        self._values.append(value)
        return f"{MARK}{len(self._values) - 1}{MARK}"

    def integer(self, node: exp.Expr) -> int | None:
        """The value of an integer literal or parameter."""
        if isinstance(node, exp.Var) and node.name.startswith(MARK):
            value = self._values[int(node.name.strip(MARK))]
            return value if type(value) is int else None
        return int(node.name) if isinstance(node, exp.Literal) and node.is_int else None

    def with_parameters(self, statement: str) -> tuple[str, list[Any]]:
        """The statement with numbered placeholders, and their values."""
        pieces = statement.split(MARK)
        numbers = {mark: number for number, mark in enumerate(dict.fromkeys(pieces[1::2]), 1)}
        pieces[1::2] = [f"{'?' if self.name == 'sqlite' else '$'}{numbers[mark]}" for mark in pieces[1::2]]
        return "".join(pieces), [self._values[int(mark)] for mark in numbers]

    def sql(self, node: exp.Expr) -> str:
        try:
            level = sqlglot.ErrorLevel.RAISE
            return self._sqlglot.generate(node, comments=False, normalize_functions=False, unsupported_level=level)
        except sqlglot.UnsupportedError as error:
            raise UnsupportedQuery(f"the query cannot be written for {self.name}: {error}") from None

    def shown(self, node: exp.Expr) -> str:
        """As `sql`, for a heading or a message."""
        return re.sub(f"{MARK}\\d+{MARK}", "?", self.sql(node))

    def refuse(self, what: str | exp.Expr, remedy: str = "") -> UnsupportedQuery:
        what = what if isinstance(what, str) else self.shown(what)[:200]
        return UnsupportedQuery(f"{what} is not supported where it depends on uncertain rows{remedy and '; '}{remedy}")

    def parse(self, text: str, parameters: Parameters | None = None) -> exp.Expr:
        if MARK in text:
            raise InputError("the query has a NUL character")
        text = text.removeprefix("\ufeff")
        if self.name == "postgres" and parameters is not None:
            text = _from_psycopg(text)
        try:
            tokens = self._with_marks(self._sqlglot.tokenize(text), parameters)
            if self.name == "sqlite":
                tokens = self._for_sqlite(tokens, text)
            for token in tokens:
                token.comments = ["sqlglot.anonymous"] if token.token_type == TokenType.R_PAREN else []
            statements = [statement for statement in self._sqlglot.parser().parse(tokens, text) if statement]
        except sqlglot.ParseError as error:
            where = error.errors[0] if error.errors else {}
            message = re.sub(r" but got <Token.*| for <class.*", "", where.get("description", str(error)))
            raise InputError(
                f"the query cannot be read at {where.get('highlight')!r}: {message}", None, where.get("line")
            )
        except sqlglot.TokenError:
            raise InputError("the query cannot be read; is a quote or a comment left open?") from None
        if len(statements) != 1:
            raise InputError(f"one query is needed, and the text has {len(statements)} statements")
        self._restore(statements[0], any(token.token_type == TokenType.CROSS for token in tokens))
        return statements[0]

    def _with_marks(self, tokens: list[Token], parameters: Parameters | None) -> list[Token]:
        """Turns each placeholder into a quoted name that is its mark."""
        kept: list[Token] = []
        marks: dict[int | str, str] = {}
        position = count = 0
        while position < len(tokens):
            token, key = tokens[position], None
            position += 1
            following = [t.text for t in tokens[position : position + 1] if t.start == token.end + 1]
            if token.token_type == TokenType.VAR and token.text.startswith("$"):
                key = token.text[1:]
            elif token.token_type == TokenType.PLACEHOLDER and self.name != "postgres":
                key = following[0] if following and following[0].isdigit() else str(count + 1)
                position += bool(following and following[0].isdigit())
            elif following and token.token_type in (TokenType.PARAMETER, TokenType.COLON):
                if token.text == "$" or self.name == "sqlite":
                    key, position = following[0], position + 1
            if key is not None:
                place = int(key) - 1 if key.isdigit() else key
                count = max(count, place + 1) if isinstance(place, int) else count
                try:
                    marks[place] = marks.get(place) or self.parameter(parameters[place])  # type: ignore[index]
                except (LookupError, TypeError):
                    raise InputError(f"the query's parameter {key} has no value") from None
                token.token_type, token.text = TokenType.IDENTIFIER, marks[place]
            kept.append(token)
        if parameters is not None and not isinstance(parameters, Mapping) and len(parameters) != count:
            raise InputError(f"the query has {count} parameters, but {len(parameters)} values were given")
        return kept

    def _for_sqlite(self, tokens: list[Token], text: str) -> list[Token]:
        """Every function of SQLite has the plain syntax, and a blank after its name hides it from sqlglot. The type in
        a cast becomes a second argument, since SQLite's `numeric` and `date` are not those of other hosts."""
        kept: list[Token] = []
        calls: list[str] = []  # the name before each open parenthesis
        in_type = False
        for token in tokens:
            written = text[token.start : token.end + 1]
            if token.token_type == TokenType.L_PAREN:
                calls.append(kept[-1].text.upper() if kept and not in_type else "")
                if calls[-1] in self._sqlglot.parser_class.FUNCTION_PARSERS and kept[-1].token_type == TokenType.VAR:
                    kept[-1].text += " "
            elif token.token_type == TokenType.R_PAREN and calls:
                in_type = calls.pop() != "CAST" and in_type
            elif token.token_type == TokenType.HEX_STRING and written[0] == "0":
                token.token_type, token.text = TokenType.NUMBER, written
            if in_type:
                kept[-1].text += f" {written}"
            elif token.token_type == TokenType.ALIAS and calls[-1:] == ["CAST"]:
                kept += [Token(TokenType.COMMA, ","), Token(TokenType.STRING, "")]
                in_type = True
            else:
                kept.append(token)
        return kept

    def _restore(self, statement: exp.Expr, has_cross_join: bool) -> None:
        """Undoes in the tree what was done to the tokens."""
        for node in reversed(list(statement.walk())):
            if isinstance(node, exp.Column) and node.name.startswith(MARK):
                node.replace(exp.Var(this=node.name))
            elif isinstance(node, exp.Anonymous) and node.name.upper() == "CAST " and len(node.expressions) == 2:
                kind = exp.DataType(this=exp.DataType.Type.USERDEFINED, kind=node.expressions[1].name.strip())
                node.replace(exp.Cast(this=node.expressions[0], to=kind))
            elif isinstance(node, (exp.Anonymous, exp.Identifier)) and isinstance(node.this, str):
                node.set("this", node.this if node.args.get("quoted") else node.this.strip())
            elif isinstance(node, exp.Join) and self.name == "sqlite" and node.kind == "CROSS" and not has_cross_join:
                node.set("kind", None)  # it was a comma, and CROSS JOIN would fix the order of the joins


def _lower(name: str) -> str:
    return name.encode(errors="surrogateescape").lower().decode(errors="surrogateescape")  # the hosts fold ASCII alone


def _from_psycopg(text: str) -> str:
    """psycopg's placeholders are %s and %(name)s, wherever they stand."""
    numbers = iter(range(1, len(text) + 1))
    return re.sub(r"%(%|s|\((\w+)\)s)", lambda m: "%" if m[1] == "%" else f"${m[2] or next(numbers)}", text)
