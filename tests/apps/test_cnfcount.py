"""The cnfcount command, from outside."""
import itertools
import json

from tests.support.harness import BUILD, EXAMPLES, Case, run

CNFCOUNT = BUILD / "bin/cnfcount"
PAIRS = "p cnf 60 30\n" + "".join(f"{v} {v + 30} 0\n" for v in range(1, 31))  # 3^30 models


def pigeons(holes):
    """Unsatisfiable, and out of a SAT solver's reach."""
    clauses = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    clauses += [
        [-(a * holes + h + 1), -(b * holes + h + 1)]
        for h in range(holes)
        for a, b in itertools.combinations(range(holes + 1), 2)
    ]
    return f"p cnf {holes * (holes + 1)} {len(clauses)}\n" + "".join(f"{' '.join(map(str, c))} 0\n" for c in clauses)


class Cnfcount(Case):
    def test_defaults(self):
        result = self.result(CNFCOUNT, "-", input=PAIRS)
        self.assertEqual((result["epsilon"], result["delta"], result["exact"]), (0.8, 0.2, False))
        self.assert_near(result["count"], 3**30, 0.8)

    def test_small_counts_are_exact(self):
        self.assertEqual(self.result(CNFCOUNT, "-", input="p cnf 100 2\n1 2 0\n3 -3 0\n")["count"], str(3 << 98))
        self.assertIn("s UNSATISFIABLE", self.succeed(CNFCOUNT, "-", input=pigeons(3)))

    def test_bounds_are_never_called_an_estimate(self):
        plain = self.succeed(CNFCOUNT, "-m", "bounds", "-", input=PAIRS)
        self.assertNotRegex(plain, "estimate|approx|pac|exact")
        self.assertIn("c s lower-bound", plain)
        result = self.result(CNFCOUNT, "-m", "bounds", "-", input=PAIRS)
        self.assertEqual([result[key] for key in ("count", "probability", "log10_count", "epsilon")], [None] * 4)
        self.assertTrue(float(result["lower"]) <= 3**30 <= float(result["upper"]))

    def test_a_timeout_interrupts_the_solver(self):
        done = run(CNFCOUNT, "--json", "--timeout", 0.3, "-", input=pigeons(20))
        result = json.loads(done.stdout)
        self.assertEqual((done.returncode, result["status"], result["lower"]), (3, "stopped", "0"))

    def test_refusals(self):
        for status, phrase, arguments in [
            (1, "weights", ["--complement", EXAMPLES / "grid.dnf"]),
            (1, "--complement", [EXAMPLES / "ramsey.dnf"]),
            (1, "--as-dnf", ["--complement", "-"]),
            (1, "--memory-limit", ["-e", "1e-6", "-"]),
            (1, "--memory-limit", ["-e", "1e-9", "-m", "sparsecount2", "-"]),
            (2, "--complement", ["--as-dnf", "-"]),
            (2, "--method bounds", ["--repetitions", 3, "-"]),
            (2, "from 1", ["-m", "bounds", "--repetitions", 0, "-"]),
        ]:
            done = run(CNFCOUNT, *arguments, input=PAIRS)
            self.assertEqual((done.returncode, done.stdout), (status, ""), arguments)
            self.assertIn(phrase, done.stderr)
