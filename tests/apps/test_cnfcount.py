"""The cnfcount command, from outside."""
import itertools
import json
import random

from tests.support.harness import BUILD, EXAMPLES, Case, run

CNFCOUNT = BUILD / "bin/cnfcount"
PAIRS = "p cnf 60 30\n" + "".join(f"{v} {v + 30} 0\n" for v in range(1, 31))  # 3^30 models
# The same, with two hidden variables that have no definition and never matter.
HIDDEN = PAIRS.replace("60 30", "62 32") + f"61 62 1 0\n-61 -62 2 0\nc p show {' '.join(map(str, range(1, 61)))} 0\n"


def pigeons(holes):
    """Unsatisfiable, and out of a SAT solver's reach."""
    clauses = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    clauses += [
        [-(a * holes + h + 1), -(b * holes + h + 1)]
        for h in range(holes)
        for a, b in itertools.combinations(range(holes + 1), 2)
    ]
    return f"p cnf {holes * (holes + 1)} {len(clauses)}\n" + "".join(f"{' '.join(map(str, c))} 0\n" for c in clauses)


def multiplier(bits):
    """Clauses that say that the top bit of a product modulo 2^bits is set, which it is for about half of the inputs."""
    clauses, names = [], itertools.count(2 * bits + 1)

    def gate(function, *inputs):
        output = next(names)
        for row in itertools.product([0, 1], repeat=len(inputs)):
            clauses.append([output if function(row) else -output, *(-v if x else v for v, x in zip(inputs, row))])
        return output

    columns = [[gate(all, 1 + i, 1 + bits + k - i) for i in range(k + 1)] for k in range(bits)]
    for k, column in enumerate(columns):
        while len(column) > 1:
            terms = [column.pop(0) for _ in range(min(3, len(column)))]
            if k + 1 < bits:
                columns[k + 1].append(gate(lambda row: sum(row) > 1, *terms))
            column.append(gate(lambda row: sum(row) % 2, *terms))
    return [*clauses, columns[-1]], range(1, 2 * bits + 1)


class Cnfcount(Case):
    def test_defaults(self):
        result = self.result(CNFCOUNT, "-", input=PAIRS)
        self.assertEqual((result["epsilon"], result["delta"], result["count"]), (0.8, 0.2, str(3**30)))

    def test_a_projection_is_hashed(self):
        result = self.result(CNFCOUNT, "-", input=HIDDEN)
        self.assertEqual((result["method"], result["exact"]), ("dense", False))
        self.assert_near(result["count"], 3**30, 0.8)

    def test_hashing_leaves_out_fixed_and_determined_variables(self):
        for copies in (1, 20):  # too few to be worth removing, and enough
            text = HIDDEN.replace("62 32", f"{63 + copies} {33 + 2 * copies}") + "63 0\nc p show 63 0\n"
            text += "".join(f"{v} {-v - 63} 0\n{-v} {v + 63} 0\nc p show {v + 63} 0\n" for v in range(1, copies + 1))
            result = self.result(CNFCOUNT, "-", input=text)
            self.assertEqual(result["method"], "dense")
            self.assert_near(result["count"], 3**30, 0.8)
            self.assert_near(result["probability"], 3**30 / 2 ** (61 + copies), 0.8)

    def test_a_hidden_variable_of_one_sign_is_eliminated(self):
        shown = " ".join(map(str, range(2, 61)))
        result = self.result(CNFCOUNT, "-", input=f"{PAIRS}c p show {shown} 0\n")
        self.assertEqual(result["count"], str(2 * 3**29))

    def test_weights_with_hidden_inputs_are_sampled_unless_models_are_rare(self):
        for method, epsilon, weights, want in [
            ("sampling", 0.2, {v: 0.9 for v in range(1, 61)}, 0.99**30),
            ("dense", 0.8, {2: 0.3, 3: 1e-9, 33: 2e-9, 4: 0.77, 61: 0.1}, 1.3 * 3e-9 * 1.77 * 3**27),
        ]:
            lines = "".join(f"c p weight {v} {w} 0\nc p weight -{v} {1 - w} 0\n" for v, w in weights.items())
            result = self.result(CNFCOUNT, "-e", epsilon, "-", input=HIDDEN + lines)
            self.assertEqual((result["type"], result["method"], result["exact"]), ("pwmc", method, False))
            self.assert_near(result["count"], want, epsilon)

    def test_the_weighted_complement_of_a_projection(self):
        text = "p dnf 3 1\nc p show 1 2 0\nc p weight 1 0.25 0\nc p weight -1 3 0\n1 2 3 0\n"
        self.assertEqual(self.result(CNFCOUNT, "--complement", "-", input=text)["count"], "6.25")

    def test_a_multiplier_is_estimated_as_gates(self):
        clauses, inputs = multiplier(24)
        text = f"p cnf {abs(clauses[-1][0])} {len(clauses)}\n" + "".join(
            f"{' '.join(map(str, c))} 0\n" for c in clauses
        )
        text += f"c p show {' '.join(map(str, inputs))} 0\n"
        result = self.result(CNFCOUNT, "-e", 0.05, "-d", 0.01, "-", input=text)
        self.assertNotEqual(result["method"], "dense")
        self.assert_near(result["count"], 2**47, 0.05)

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
            text += "c p weight 1 0.25 0\nc p weight -1 3 0\n"
            weighted = self.result(CNFCOUNT, "-", input=text)
            self.assertEqual(float(weighted["count"]), sum(0.25 if x[0] else 3 for x in models))
            projected = self.result(CNFCOUNT, "-", input=text + "c p show 1 2 3 4 0\n")
            self.assertEqual(float(projected["count"]), sum(0.25 if x[0] else 3 for x in {x[:4] for x in models}))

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
