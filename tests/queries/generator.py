"""Seeded random queries over the tables of worlds.py. They are valid on all three hosts."""
import itertools

COMPARISONS = ["=", "=", "<>", "<", "<=", ">", ">="]


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.numbers = itertools.count()
        self.tables = ["r", "s", "s", "c", "t"]

    def one_of(self, *makers):
        """Each maker comes with its weight, which may be a truth value."""
        return self.rng.choices([maker for _, maker in makers], [weight for weight, _ in makers])[0]()

    def statement(self):
        self.tables = ["r", "s", "s", "c", "t"]
        ctes = []
        if self.rng.random() < 0.15:
            ctes.append(f"v(x, y) AS ({self.query(2, 1, [])})")
            self.tables += ["v"] * 4
        if self.rng.random() < 0.12:
            ctes.append(self.recursion())
            self.tables += ["w"] * 6
        return f"{'WITH RECURSIVE ' if ctes else ''}{', '.join(ctes)} {self.query(self.rng.randint(1, 2), 2, [])}"

    def recursion(self):
        first = f"SELECT x, y FROM {self.rng.choice(self.tables)}"
        step = f"FROM w JOIN {self.rng.choice(self.tables)} AS z ON z.x = w.y"
        condition = self.condition(["z.x", "z.y", "w.x"], self.rng.randint(0, 1), [])
        return "w(x, y) AS ({} {})".format(
            first,
            self.rng.choice(
                [
                    f"UNION SELECT w.x, z.y {step}",
                    f"UNION SELECT w.y, z.y {step} WHERE {condition}",
                    f"UNION ALL SELECT w.x + 1, z.y {step} WHERE w.x < 2",
                ]
            ),
        )

    def query(self, width, depth, outer):
        if depth > 0 and self.rng.random() < 0.2:
            operator = self.rng.choice(["UNION", "UNION ALL", "EXCEPT", "INTERSECT"])
            return f"{self.select(width, depth - 1, outer)} {operator} {self.select(width, depth - 1, outer)}"
        return self.select(width, depth, outer)

    def source(self, depth):
        alias = f"a{next(self.numbers)}"
        nests = depth > 0 and self.rng.random() < 0.2
        table = f"({self.query(2, depth - 1, [])})" if nests else self.rng.choice(self.tables)
        return f"{table} AS {alias}", [f"{alias}.x", f"{alias}.y"]

    def sources(self, depth, is_correlated):
        text, columns = self.source(depth)
        for number in range(self.rng.choice([0, 0, 1, 1, 2] if depth else [0, 0, 0, 1])):
            other, own = self.source(depth)
            kind = self.rng.choice(["", "", "LEFT", "LEFT"] + ["RIGHT", "FULL"] * (not is_correlated))
            if number == 0 and self.rng.random() < 0.2:
                text += f" {kind} JOIN {other} USING (x)"
            else:
                text += f" {kind} JOIN {other} ON {self.rng.choice(columns)} = {self.rng.choice(own)}"
                if self.rng.random() < 0.25:
                    text += f" AND {self.condition(columns + own, 0 if kind else depth, [])}"
            columns = columns + own
        return text, columns

    def aggregate(self, columns):
        column = self.rng.choice(columns)
        call = self.rng.choice(["count(*)", "count(*)", "count({})", "count(DISTINCT {})", "min({})", "max({})"])
        return call.format(column) + (f" FILTER (WHERE {column} > 0)" if self.rng.random() < 0.1 else "")

    def select(self, width, depth, outer):
        rng = self.rng
        sources, columns = self.sources(depth, bool(outer))
        rest = f" WHERE {self.condition(columns, depth, outer)}" if rng.random() < 0.6 else ""
        if rng.random() < 0.3:
            keys = rng.sample(columns, rng.choice([0, 1, 1, 2]))
            values = [self.aggregate(columns) for _ in range(2)]
            outputs = [rng.choice(values + keys * 2) for _ in range(width)]
            rest += f" GROUP BY {', '.join(keys)}" if keys else ""
            if keys and rng.random() < 0.6:
                rest += f" HAVING {self.condition(values + keys[:1], 0, [])}"
                rest += f" OR {self.condition(keys, depth, [])}" if rng.random() < 0.2 else ""
        else:
            outputs = [self.value(columns, depth) for _ in range(width)]
        listed = ", ".join(f"{output} AS {name}" for output, name in zip(outputs, "xy"))
        return f"SELECT {'DISTINCT ' * (rng.random() < 0.2)}{listed} FROM {sources}{rest}"

    def value(self, columns, depth):
        column = self.rng.choice(columns)
        return self.one_of(
            (12, lambda: column),
            (1, lambda: f"coalesce({column}, 1)"),
            (depth > 0, lambda: f"CASE WHEN {self.condition(columns, 1, [])} THEN 2 ELSE {column} END"),
            (depth > 1, lambda: self.scalar(0, [])),
        )

    def scalar(self, depth, outer):
        sources, columns = self.sources(0, bool(outer))
        return f"(SELECT {self.aggregate(columns)} FROM {sources} WHERE {self.condition(columns, depth, outer)})"

    def condition(self, columns, depth, outer):
        rng, below = self.rng, depth - 1
        column, operator = rng.choice(columns), rng.choice(COMPARISONS)
        visible = rng.choice([columns, columns + outer, []])
        negation = rng.choice(["", "NOT "])

        def inner():
            return self.condition(columns, depth, outer)

        return self.one_of(
            (2, lambda: f"{column} {operator} {rng.randint(0, 2)}"),
            (1, lambda: f"{column} {operator} {rng.choice(columns)}"),
            (4 * bool(outer), lambda: f"{column} {operator} {rng.choice(outer)}"),
            (0.5, lambda: f"{column} IS {negation}NULL"),
            (0.3, lambda: f"{column} {negation}BETWEEN 1 AND 2"),
            (1.2, lambda: f"{negation}({inner()} {rng.choice(['AND', 'OR'])} {inner()})"),
            (0.3, lambda: f"({inner()}) IS {negation}{rng.choice(['NULL', 'TRUE', 'FALSE'])}"),
            (2 * (depth > 0), lambda: f"{negation}EXISTS ({self.query(1, below, columns)})"),
            (2 * (depth > 0), lambda: f"{column} {negation}IN ({self.query(1, below, visible)})"),
            (depth > 0, lambda: f"{self.scalar(below, visible)} {operator} {rng.choice([column, '1'])}"),
        )
