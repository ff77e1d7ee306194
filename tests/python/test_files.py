"""Files, sketches and SQL, which have to agree with the command and the extension."""
import pickle
import sqlite3

import dnfcount
from dnfcount import Formula, InputError, Model, Not, Sketch, _sqlite, sketch
from tests.docs.pycon import check_examples
from tests.python.worlds import tangle
from tests.support.harness import BUILD, EXAMPLES, Case

DNFCOUNT = BUILD / "bin/dnfcount"
VESSEL = EXAMPLES / "overheating.xml", EXAMPLES / "pumps.xml"


class Files(Case):
    def test_a_formula_gives_what_the_command_does_and_outlives_its_file(self):
        path = self.write("ramsey.dnf", (EXAMPLES / "ramsey.dnf").read_text())
        expected = self.result(DNFCOUNT, path)
        pickled = pickle.dumps(Formula.read(path))
        path.unlink()
        formula = pickle.loads(pickled)
        self.assert_near(dnfcount.count(formula), float(expected["count"]), 1e-11)
        self.assert_near(dnfcount.probability(formula).upper, float(expected["upper"]) / 2**66, 1e-11)

    def test_errors_and_warnings_name_the_file_and_line(self):
        path = self.write("short.dnf", "p dnf 3 2\n1 0\n")
        self.assertRaisesRegex(InputError, "short.dnf, line 1: .* ignore_header=True", Formula.read, path)
        with self.assertWarns(dnfcount.FileWarning):
            self.assertEqual(dnfcount.count(Formula.read(path, ignore_header=True)).count, 4)
        for read in Formula.read, Model.read, Sketch.read:
            self.assertRaises(FileNotFoundError, read, self.folder / "none")
        with self.assertWarnsRegex(dnfcount.FileWarning, "line 2") as caught:
            Formula.parse("p dnf 3 1\n1 2")
        self.assertEqual(caught.filename, __file__)
        self.assertRaises(InputError, Formula.parse, b"p dnf 3 1\n\xff\xfe 0")
        with self.assertRaises(InputError) as raised:
            Model.read(VESSEL[0], self.write("bad.xml", "<opsa-mef>\n<oops>"))
        self.assertEqual((raised.exception.file, raised.exception.line), (str(self.folder / "bad.xml"), 2))

    def test_a_name_that_looks_like_an_option_stays_unchanged_in_an_error(self):
        name = "raise --epsilon"
        self.assertRaisesRegex(InputError, f"'{name}' has no probability", dnfcount.probability, [{name}], {"a": 0.5})
        self.assertRaisesRegex(InputError, f"no event or gate .{name}", Model.read(*VESSEL).probability, name)

    def test_a_network(self):
        text = "p g\nT 1 4\ne 1 2 0.5\ne 1 3 0.625\ne 2 4 0.5\ne 3 4 0.5\n"
        square = Model.parse(text)
        self.assertEqual((square.probability(), square.probability("connected")), (0.515625, 0.484375))
        self.assertEqual(set(square.importance()), {"1--2", "1--3", "2--4", "3--4"})
        near = pickle.loads(pickle.dumps(Model.read(self.write("square.txt", text), terminals=[1, "2"])))
        self.assertEqual((near.probability(), near.with_probabilities({"1--3": 1}).probability()), (0.421875, 0.5))
        self.assertRaisesRegex(InputError, "terminal .9. is not a node", Model.parse, text, terminals=[1, 9])
        self.assertRaisesRegex(TypeError, "must be a list", Model.parse, text, terminals="14")
        self.assertRaisesRegex(ValueError, "no terminals", Model.parse, text, terminals=[])
        self.assertRaisesRegex(InputError, "only a network has terminals", Model.read, *VESSEL, terminals=["Grid"])
        self.assertRaisesRegex(InputError, "Model.read", Formula.parse, text)

    def test_a_model(self):
        model = pickle.loads(pickle.dumps(Model.read(*VESSEL)))
        self.assertEqual(list(model.probabilities()), model.targets)
        self.assert_near(model.probability("Burst"), 6.0456e-5, 1e-5)
        self.assert_near(model.with_probabilities({"Diesel": 0.01}).probability("Burst"), 2.04561e-5, 1e-5)
        flow = model.importance("NoFlow")
        self.assert_near(model.probability("Grid", given="NoFlow"), flow["Grid"].diagnosis.value, 1e-12)
        self.assert_near(
            model.probability("NoFlow", given=Not("Grid")), flow.result.count / flow["Grid"].rrw.value, 1e-12
        )
        self.assertTrue(all({"Valve"} <= one or {"Grid", "Diesel"} <= one for one in model.sample("NoVent", 50)))
        self.assertRaisesRegex(ValueError, "5 targets", model.probability)
        self.assertRaisesRegex(InputError, "no event or gate .Pump", model.probability, "Pump")
        self.assertRaisesRegex(InputError, "is a sequence", model.probability, "Burst", given="Grid")
        table = Model.read(EXAMPLES / "cut-sets.csv", EXAMPLES / "events.csv")
        expected = self.result(DNFCOUNT, EXAMPLES / "cut-sets.csv", "--with", EXAMPLES / "events.csv")
        self.assert_near(table.probability(), float(expected["count"]), 1e-12)

    def test_a_list_of_files_is_followed(self):
        logic = self.write("oak.FTL", "OAK, TOP =\nTOP AND A B\n")
        self.write("oak.BEI", "OAK =\n* Name, Calc. Prob\nA, 0.5\nB, 0.25\n")
        with self.assertWarnsRegex(dnfcount.FileWarning, "oak.MARD, line 3: .*'oak.SQL' does not exist"):
            pickled = pickle.dumps(Model.read(self.write("oak.MARD", "oak.FTL\noak.BEI\noak.SQL\n")))
        logic.unlink()
        self.assertEqual(float(pickle.loads(pickled).probability()), 0.125)
        with self.assertRaisesRegex(InputError, "oak.MARD, line 1: .*not under the folder"):
            Model.read(self.write("oak.MARD", "../oak.FTL\n"))

    def test_frequencies_and_missing_values(self):
        with self.assertWarnsRegex(dnfcount.FileWarning, "mission time"):
            phased = Model.read(*VESSEL, EXAMPLES / "plant.xml")
        results = phased.probabilities()
        self.assertEqual([results[name].frequency for name in ("NoFlow", "Trip.Stopped", "Loss")], [False, True, True])
        stopped = pickle.loads(pickle.dumps(results["Trip.Stopped"]))
        self.assertEqual((stopped.frequency, repr(stopped)[-17:], stopped > 1), (True, "exact, frequency)", True))
        self.assertRaisesRegex(InputError, "phases", phased.probability, "Grid", given="NoFlow")
        gate = '<define-gate name="G"><event name="x"/></define-gate><define-basic-event name="x"/>'
        model = Model.parse(VESSEL[1].read_bytes(), f"<opsa-mef>{gate}</opsa-mef>")
        with self.assertWarnsRegex(dnfcount.FileWarning, "text 2, line 1: 'G' is left out"):
            self.assertEqual(list(model.probabilities()), ["NoFlow"])
        self.assertRaisesRegex(InputError, "text 2, line 1: .*'x' has no", model.probabilities, ["NoFlow", "G"])

    def test_numbered_sketches_are_the_command_s(self):
        cubes, p = tangle(20), [v / 200 for v in range(190)]
        text = "".join(
            ["p dnf 190 20\n", *(f"w {v} {p[v - 1]}\n" for v in range(1, 191)), *(f"{a} {b} 0\n" for a, b in cubes)]
        )
        path, saved = self.write("f.dnf", text), self.folder / "saved"
        whole = sketch(cubes[:9], p, epsilon=0.3) | sketch(cubes[9:], p, epsilon=0.3)
        self.assertEqual(whole, Sketch.read(path, epsilon=0.3))
        whole.save(saved)
        self.assertEqual(Sketch.read(saved), whole)
        self.assert_near(whole.estimate(), float(self.result(DNFCOUNT, "--stream", "-e", 0.3, path)["count"]), 1e-11)
        self.assertRaisesRegex(InputError, "epsilon 0.3, not 0.1", Sketch.read, saved, epsilon=0.1)
        self.assertRaisesRegex(InputError, "weights differ", whole.merge, sketch([], [0.5] * 190, epsilon=0.3))
        self.assertRaisesRegex(InputError, "checksum", Sketch, bytes(whole)[:-1])
        self.assertRaises(OSError, whole.save, self.folder / "none/saved")

    def test_named_sketches_are_sql_s_by_either_way_of_loading(self):
        p = {("r", 1): 0.1, ("r", "é"): 0.3, ("s", (2, 0.5)): 0.7}
        ours = sketch(iter([[("r", 1.0), ("r", "é"), Not(("s", (2, 0.5)))]]), p, epsilon=0.2, delta=0.1)
        events = "dnf_event('r', 1, 0.1), dnf_event('r', 'é', 0.3), dnf_not(dnf_event('s', dnf_key(2, 0.5), 0.7))"
        for load in dnfcount.load_sqlite, _sqlite._load_through_c:
            db = sqlite3.connect(":memory:")
            load(db)
            self.assertEqual(Sketch(db.execute(f"SELECT dnf_sketch(0.2, 0.1, {events})").fetchone()[0]), ours)
            self.assertRaisesRegex(sqlite3.OperationalError, "not authorized", db.execute, "SELECT load_extension('x')")
            db.close()
            self.assertRaisesRegex(sqlite3.ProgrammingError, "closed", load, db)

    def test_what_a_sketch_refuses(self):
        self.assertRaisesRegex(TypeError, "across processes", sketch, [[None]], {None: 0.5})
        self.assertRaisesRegex(TypeError, "needs p as a dict", sketch, [["a"]], 0.5)
        self.assertRaisesRegex(InputError, "is a gate", sketch, [[dnfcount.Or("a")]], {"a": 0.5})

    def test_the_manual(self):
        check_examples(self)
