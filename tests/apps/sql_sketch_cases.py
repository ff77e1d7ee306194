"""The tests of sketches that every SQL host must pass."""
from tests.apps.sql_cases import TANGLE, pseudo_random_rows
from tests.support import sketches

ROWS = f"{pseudo_random_rows(900)} AS s"
SKETCH = f"dnf_sketch(0.2, 0.01, {TANGLE}, dnf_not(dnf_event('u', i, 0.25)))"


class SketchCases:
    """A host also gives `digits`, the SQL for a blob in hexadecimal."""

    def bytes_of(self, expression, source=""):
        return bytes.fromhex(self.value(f"SELECT {self.digits(expression)} {source}"))

    def test_sketches_of_groups_merge_to_that_of_all_rows(self):
        parts = f"FROM (SELECT {SKETCH} AS part FROM {ROWS} GROUP BY i % 7 UNION ALL SELECT NULL) AS q"
        self.assertEqual(self.bytes_of("dnf_sketch_merge(part)", parts), self.bytes_of(SKETCH, f"FROM {ROWS}"))
        truth = self.value(f"SELECT {SKETCH.replace('dnf_sketch(0.2', 'dnf_prob_within(0.01')} FROM {ROWS}")
        self.assert_near(self.value(f"SELECT dnf_sketch_prob(dnf_sketch_merge(part)) {parts}"), float(truth), 0.22)

    def test_a_sketch_of_events_has_the_points_that_the_manual_specifies(self):
        a, b = "dnf_event('r', 'a long key', 0.2)", "dnf_event('s', 2, 0.75)"
        coins = [sketches.Coin(sketches.name_of(self.bytes_of(event)), p) for event, p in ((a, 0.2), (b, 0.75))]
        points = sketches.least_models([[(coins[0], True), (coins[1], False)]], 1, 0, 9)
        self.assertEqual(self.bytes_of(f"dnf_sketch(1, 0.4, {a}, dnf_not({b}))")[76:-4], sketches.chain_bytes(points))

    def test_a_running_sketch(self):
        running = self.rows(f"SELECT dnf_sketch_prob({SKETCH} OVER (ORDER BY i)) FROM {ROWS} WHERE i <= 3")
        plain = [self.rows(f"SELECT dnf_sketch_prob({SKETCH}) FROM {ROWS} WHERE i <= {last}")[0] for last in (1, 2, 3)]
        self.assertEqual(running, plain)

    def test_sketches_of_nothing_and_of_certainty(self):
        for sketch, answer in [
            (f"(SELECT {SKETCH} FROM {ROWS} WHERE i < 0)", 0),
            ("dnf_sketch(0.1, 0.1, dnf_event('r', 1, 0.5), dnf_not(dnf_event('r', 1, 0.5)))", 0),
            ("dnf_sketch(0.1, 0.1, dnf_event('r', 1, 0))", 0),
            ("dnf_sketch(0.1, 0.1, dnf_event('r', 1, 1), dnf_and())", 1),
        ]:
            self.assertEqual(float(self.value(f"SELECT dnf_sketch_prob({sketch})")), answer, sketch)

    def test_what_a_sketch_refuses(self):
        a = "dnf_event('r', 1, 0.5)"
        damaged = bytearray(self.bytes_of(f"dnf_sketch(1, 0.4, {a})"))
        damaged[-6] ^= 1
        two = f"SELECT dnf_sketch(0.5, 0.1, {a}) AS part UNION ALL SELECT dnf_sketch(0.4, 0.1, {a})"
        for sql, phrase in [
            ("dnf_sketch(0.1, 0.1, dnf_choice('c', 1, 1, 0.5))", "an alternative"),
            (f"dnf_sketch(0.1, 0.1, dnf_or({a}, dnf_event('r', 2, 0.5)))", "a nested event"),
            (f"dnf_sketch(0.1, 0.1, {a}, dnf_event('r', 1, 0.4))", "two probabilities"),
            (f"dnf_sketch(1e-4, 0.1, {a})", "at least 0.001"),
            (f"dnf_sketch_prob({a})", "not a sketch"),
            (f"dnf_prob_of(dnf_sketch(0.5, 0.1, {a}))", "not an event"),
            (f"dnf_sketch_prob({self.blob(damaged.hex())})", "checksum"),
            (f"dnf_sketch_merge(part) FROM ({two}) AS q", "one has the epsilon 0.5, and the other 0.4"),
        ]:
            self.assert_fails(f"SELECT {sql}", phrase)
