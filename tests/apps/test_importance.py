"""--importance and --samples, from outside."""
import json

from tests.apps.test_open_psa import event, gate, model, refs, tag, tree
from tests.support.harness import BUILD, EXAMPLES, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"
PUMPS = EXAMPLES / "pumps.xml"
MEASURES = ["birnbaum", "criticality", "diagnosis", "raw", "rrw"]


class Importance(Case):
    def test_measures_are_those_of_setting_each_event(self):
        files = [EXAMPLES / "overheating.xml", "--with", PUMPS, "--target", "Vented"]
        found = self.result(DNFCOUNT, *files, "--importance")
        whole = float(found["count"])
        names = {"[PumpA]", "[PumpB]", "[PumpA PumpB]", "Grid", "Diesel", "Valve"}
        self.assertEqual({row["event"] for row in found["importance"]}, names)
        for row in found["importance"]:
            one, zero = (float(self.result(DNFCOUNT, *files, "--set", f"{row['event']}={p}")["count"]) for p in (1, 0))
            p = float(row["probability"])
            wanted = [one - zero, p * (one - zero) / whole, p * one / whole, one / whole, whole / zero]
            for measure, value in zip(MEASURES, wanted):
                self.assertEqual(len(set(row[measure].values())), 1)
                self.assertAlmostEqual(float(row[measure]["value"]), value, delta=1e-9 * abs(value))

    def test_a_sequence_of_several_terms(self):
        def path(state, factor, name):
            parts = tag("collect-expression", factor), tag("collect-formula", refs(name)), tag("sequence", name="S")
            return tag("path", *parts, state=state)

        fork = tag("fork", path("x", 2, "a"), path("y", 6, "b"), functional_event="F")
        parts = tag("define-functional-event", name="F"), tag("define-sequence", name="S"), tag("initial-state", fork)
        text = model(
            tag("define-initiating-event", name="I", event_tree="E"),
            tag("define-event-tree", *parts, name="E"),
            tag("model-data", event("a", 0.5), event("b", 0.25)),
        )
        found = self.result(DNFCOUNT, "-", "--importance", "--samples", 2000, input=text)
        self.assertEqual(found["count"], "2.5")
        self.assertEqual(
            [(row["event"], row["birnbaum"]["value"]) for row in found["importance"]], [("b", "6"), ("a", "2")]
        )
        self.assert_near(sum("b" in world for world in found["samples"]) / 2000, 0.7, 0.08)

    def test_necessary_and_impossible_events(self):
        rows = self.result(DNFCOUNT, "-", "--importance", input="p dnf 2 1\nw 1 0.5\n1 2 0\n")["importance"]
        self.assertEqual([row["rrw"]["value"] for row in rows], ["inf", "inf"])
        (row,) = self.result(DNFCOUNT, "-", "--importance", input="p dnf 2 1\nw 1 0\n1 2 0\n")["importance"]
        self.assertEqual(
            [row["event"], *(row[key]["value"] for key in MEASURES)], [1, "0.5", "nan", "nan", "inf", "nan"]
        )

    def test_the_table_says_how_to_get_the_rest(self):
        lines = self.succeed(DNFCOUNT, "-q", "--importance", "--top", 2, EXAMPLES / "cooling.dnf").splitlines()
        self.assertEqual([line.split()[2] for line in lines[-4:]], ["event", "7", "8", "and"])
        self.assertIn("8 more; --top", lines[-1])
        self.assertEqual(run(DNFCOUNT, "--top", 2, PUMPS).returncode, 2)

    def test_a_timeout_leaves_every_event_an_interval(self):
        done = run(
            DNFCOUNT, "--json", "--importance", "-m", "sampling", "-e", 1e-5, "--timeout", 1, EXAMPLES / "grid.dnf"
        )
        found = json.loads(done.stdout)
        self.assertEqual((done.returncode, found["status"], len(found["importance"])), (3, "stopped", 576))

    def test_names_stay_text(self):
        name = 'a "b"\\é'
        self.write("events.tsv", 'name\tprobability\n"a ""b""\\é"\t0.5\nc\t0\n')
        files = [self.write("sets.tsv", '"a ""b""\\é"\nc\n'), "--with", self.folder / "events.tsv"]
        found = self.result(DNFCOUNT, *files, "--importance", "--samples", 1)
        self.assertEqual((found["importance"][0]["event"], found["samples"]), (name, [[name]]))
        self.assertEqual(self.succeed(DNFCOUNT, "-q", *files, "--samples", 1).splitlines()[-1], f"v {json.dumps(name)}")


class Samples(Case):
    def test_lines_and_json_agree(self):
        command = [DNFCOUNT, "--samples", 5, "--seed", 9, EXAMPLES / "cooling.dnf"]
        lines = [line.split()[1:-1] for line in self.succeed(*command).splitlines() if line.startswith("v ")]
        self.assertEqual([[int(word) for word in line] for line in lines], self.result(*command)["samples"])
        self.assertEqual([len(line) for line in lines], [10] * 5)

    def test_an_impossible_target_has_none(self):
        text = model(tree(gate("top", tag("and", refs("a"), tag("not", refs("a")))), event("a", 0.5)))
        self.assertEqual(self.result(DNFCOUNT, "-", "--samples", 3, input=text)["samples"], [])
