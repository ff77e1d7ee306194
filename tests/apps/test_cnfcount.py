"""The cnfcount command, from outside."""
import itertools
import json
import random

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
        self.assertEqual((result["epsilon"], result["delta"], result["count"]), (0.8, 0.2, str(3**30)))

    def test_a_projection_is_hashed(self):
        shown = " ".join(map(str, range(2, 61)))
        result = self.result(CNFCOUNT, "-", input=f"{PAIRS}c p show {shown} 0\n")
        self.assertEqual((result["method"], result["exact"]), ("dense", False))
        self.assert_near(result["count"], 2 * 3**29, 0.8)

    def test_parity_lines_and_weights_against_brute_force(self):
        for seed in range(30):
            rng = random.Random(seed)
            lines = [[rng.choice([-1, 1]) * rng.randint(1, 6) for _ in range(3)] for _ in range(6)]
            text = "p cnf 6 6\n" + "".join(f"{'x' * (i < 2)}{a} {b} {c} 0\n" for i, (a, b, c) in enumerate(lines))
            models = []
            for x in itertools.product([False, True], repeat=6):
                held = [sum(x[abs(literal) - 1] == (literal > 0) for literal in line) for line in lines]
                if all(n % 2 for n in held[:2]) and all(held[2:]):
                    models.append(x)
            for method in ("auto", "dense"):
                self.assertEqual(self.result(CNFCOUNT, "-m", method, "-", input=text)["count"], str(len(models)))
            weighted = self.result(CNFCOUNT, "-", input=text + "c p weight 1 0.25 0\nc p weight -1 3 0\n")
            self.assertEqual(float(weighted["count"]), sum(0.25 if x[0] else 3 for x in models))

    def test_the_complement_of_gates(self):
        text = "p dnf 4 1\ng 4 2 1 2 3 0\n4 1 0\n"
        self.assertEqual(self.result(CNFCOUNT, "--complement", "-", input=text)["count"], "5")

    def test_a_small_count_needs_no_memory_for_a_cell(self):
        units = "p cnf 500 500\n" + "".join(f"{v} 0\n" for v in range(1, 501))
        self.assertEqual(self.result(CNFCOUNT, "-m", "dense", "-e", 1e-6, "-", input=units)["count"], "1")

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
            (1, "weights", ["--complement", "-m", "dense", EXAMPLES / "grid.dnf"]),
            (1, "--complement", [EXAMPLES / "ramsey.dnf"]),
            (1, "--as-dnf", ["--complement", "-"]),
            (1, "--memory-limit", ["-e", "1e-6", "-m", "dense", "--memory-limit", 1, "-"]),
            (1, "--memory-limit", ["-e", "1e-9", "-m", "sparsecount2", "-"]),
            (2, "--complement", ["--as-dnf", "-"]),
            (2, "--method bounds", ["--repetitions", 3, "-"]),
            (2, "from 1", ["-m", "bounds", "--repetitions", 0, "-"]),
        ]:
            done = run(CNFCOUNT, *arguments, input=PAIRS)
            self.assertEqual((done.returncode, done.stdout), (status, ""), arguments)
            self.assertIn(phrase, done.stderr)
