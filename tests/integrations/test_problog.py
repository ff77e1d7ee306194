"""dnfcount.problog, beside ProbLog's own engine."""
import random
import sys

from problog import get_evaluatable
from problog.errors import GroundingError, InconsistentEvidenceError, InvalidValue, ProbLogError
from problog.evaluator import SemiringSymbolic
from problog.formula import LogicDAG, LogicFormula
from problog.logic import Term
from problog.program import PrologString

from dnfcount import Connected, probability
from dnfcount.problog import Engine
from tests.docs.pycon import check_examples
from tests.python.worlds import tangle
from tests.support.harness import Case, run

COINS = "0.4::a. 0.2::b; 0.5::c :- a. d :- b. d :- \\+a. query(d)."
HARD = "0.03::e(X) :- between(1, 190, X). query(q)." + "".join(f" q :- e({a}), e({b})." for a, b in tangle())

PATHS = [
    "path(X, Y) :- edge(X, Z), path(Z, Y).",
    "path(X, Y) :- path(X, Z), edge(Z, Y).",
    "path(X, Y) :- path(X, Z), path(Z, Y).",
]
SMOKERS = """
    0.3::stress(X) :- between(1, 4, X). 0.2::influences(X, Y) :- between(1, 4, X), between(1, 4, Y).
    friend(1, 2). friend(2, 1). friend(2, 4). friend(3, 2). friend(4, 2). friend(4, 3).
    smokes(X) :- stress(X). smokes(X) :- friend(X, Y), influences(Y, X), smokes(Y).
    0.4::asthma(X) :- smokes(X). healthy(X) :- between(1, 4, X), \\+smokes(X).
    evidence(smokes(2)). evidence(influences(4, 2), false). evidence(asthma(3), false).
    query(smokes(_)). query(asthma(_)). query(healthy(_))."""


def random_program(rng):
    """Paths in a graph with cycles, whose nodes choose a colour."""
    edges = {(rng.randrange(5), rng.randrange(5)) for _ in range(9)}
    shares = rng.choice([(0.2, 0.3, 0.5), (0.1, 0.2, 0.3), (0.7, 0, 0.3)])
    return "\n".join(
        [
            *(f"{rng.randint(1, 9) / 10}::edge({a}, {b})." for a, b in sorted(edges)),
            "; ".join(f"{p}::colour(X, {c})" for c, p in enumerate(shares)) + " :- between(0, 4, X).",
            "path(X, Y) :- edge(X, Y). path(X, Y) :- edge(X, Z), \\+colour(Z, 0), path(Z, Y).",
            "same :- colour(0, C), colour(1, C). hint :- same. hint :- path(1, _).",
            rng.choice(["", "evidence(hint).", "evidence(hint, false). evidence(colour(2, 2))."]),
            "query(path(0, _)). query(colour(1, _)). query(same). query(edge(9, 9)). query(true).",
        ]
    )


class ProbLog(Case):
    def assert_agrees(self, text, equivalent=None, **settings):
        expected = get_evaluatable().create_from(PrologString(equivalent or text)).evaluate()
        found = Engine.create_from(PrologString(text), **settings).evaluate(method="exact")
        self.assertEqual(found.keys(), expected.keys())
        for query, value in found.items():
            self.assertAlmostEqual(value, expected[query], places=9, msg=text)
            self.assertTrue(value.result.exact)

    def test_random_programs_agree_with_problog(self):
        for seed in range(25):
            self.assert_agrees(random_program(random.Random(seed)))

    def test_each_form_of_recursion_agrees_with_problog(self):
        for seed, rule in enumerate(PATHS * 3):
            rng = random.Random(seed)
            edges = [(0, 1), (1, 2), (2, 0), *(rng.sample(range(4), 2) for _ in range(3))]
            facts = " ".join(f"{rng.randint(1, 9) / 10}::edge({a}, {b})." for a, b in edges)
            text = f"{facts} path(X, Y) :- edge(X, Y). query(path(0, _)). "
            # ProbLog takes minutes to break the cycles of the non-linear form.
            self.assert_agrees(text + rule, text + PATHS[0])
        for propagate in False, True:
            self.assert_agrees(SMOKERS, propagate_evidence=propagate)

    def test_a_grid_whose_cycles_are_too_many_to_break(self):
        links = [(i, i + step) for i in range(36) for step in (1, 6) if i + step < 36 and (step == 6 or i % 6 < 5)]
        text = " ".join(f"0.6::link({a}, {b})." for a, b in links)
        text += " edge(X, Y) :- link(X, Y); link(Y, X). reach(0). reach(Y) :- edge(X, Y), reach(X). query(reach(35))."
        (value,) = Engine.create_from(PrologString(text)).evaluate(epsilon=0.01).values()
        self.assert_near(value, float(probability(Connected(links, [0, 35]), 0.6, epsilon=0.01)), 0.0201)

    def test_a_negation_inside_a_loop_is_refused(self):
        self.assertRaises(GroundingError, Engine.create_from, PrologString("0.5::a. b :- a, \\+b. query(b)."))
        # ProbLog's grounder does not notice this one.
        ground = LogicFormula.create_from(PrologString("0.5::a. 0.5::b. c :- a. c :- c, b. c :- b, \\+c. query(c)."))
        self.assertRaisesRegex(GroundingError, "Negative cycle", Engine.create_from(ground).evaluate)

    def test_ground_programs_and_given_evidence_and_weights(self):
        d, a = Term("d"), Term("a")
        for kind in LogicFormula, LogicDAG:
            ground = Engine.create_from(kind.create_from(PrologString(COINS + " evidence(a, none).")))
            self.assertAlmostEqual(ground.evaluate()[d], 0.68)
            self.assertAlmostEqual(ground.evaluate(evidence={a: True})[d], 0.2)
            self.assertAlmostEqual(ground.evaluate(weights={a: 0.5})[d], 0.6)
            self.assertAlmostEqual(ground.get_evaluator(evidence={a: False}).evaluate_evidence(), 0.6)

    def test_a_hard_query_is_estimated_and_says_so(self):
        (value,) = Engine.create_from(PrologString(HARD)).evaluate(epsilon=0.02).values()
        self.assertTrue(not value.result.exact and value.result.lower < value < value.result.upper < value * 1.05)

    def test_a_timeout_gives_what_is_known(self):
        for evidence in "", " seen :- e(1). seen :- e(102). evidence(seen).":
            engine = Engine.create_from(PrologString(HARD + evidence))
            (truth,) = engine.evaluate().values()
            for timeout in 1e-9, 0.1:
                (value,) = engine.evaluate(epsilon=1e-7, timeout=timeout).values()
                result = value.result
                self.assertFalse(result.complete)
                self.assertTrue(result.lower <= truth.result.upper and truth.result.lower <= result.upper <= 1)
                self.assertEqual(value, (result.lower, result.upper) if result.epsilon is None else result.count)
        command = sys.executable, "-m", "dnfcount.problog", self.write("hard.pl", HARD), "--timeout", 1e-9
        self.assertRegex(self.succeed(*command), r"^q\t\S+\tin \[.*\], stopped\n$")

    def test_errors_are_problog_s(self):
        for text, error in [
            (COINS + " evidence(b). evidence(c).", InconsistentEvidenceError),
            ("0.3::a; 0.7::b. evidence(a, false). evidence(b, false). query(a).", InconsistentEvidenceError),
            ("0.6::a; 0.6::b. query(a). query(b).", InvalidValue),
        ]:
            self.assertRaises(error, Engine.create_from(PrologString(text)).evaluate)
        self.assertRaises(ProbLogError, Engine.create_from(PrologString(COINS)).evaluate, semiring=SemiringSymbolic())

    def test_the_command(self):
        command = sys.executable, "-m", "dnfcount.problog"
        self.assertEqual(self.succeed(*command, self.write("coins.pl", COINS), "--epsilon", 0.01), "d\t0.68\texact\n")
        self.assertNotIn("Traceback", run(*command, self.write("bad.pl", "a :- .")).stderr)

    def test_the_manual(self):
        check_examples(self, "problog")
