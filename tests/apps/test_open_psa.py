"""Open-PSA models, from outside. Expected values come from the format's formulas, worked out here."""
import gzip
import itertools
import json
import math

from tests.support.harness import BUILD, EXAMPLES, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"
PUMPS = EXAMPLES / "pumps.xml"
TIME = "<system-mission-time/>"


def tag(kind, *parts, **attributes):
    """Numbers among the parts become <float>s."""
    inside = "".join(part if isinstance(part, str) else f'<float value="{part}"/>' for part in parts)
    named = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{kind}{named}>{inside}</{kind}>"


def refs(names):
    return "".join(tag("event", name=name) for name in names)


def event(name, value):
    return tag("define-basic-event", value, name=name)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def tree(*parts, name="T"):
    return tag("define-fault-tree", *parts, name=name)


def model(*parts):
    """Each part is on its own line, from line 2."""
    return "\n".join(["<opsa-mef>", *parts, "</opsa-mef>"])


def group(kind, members, factors):
    return tag(
        "define-CCF-group",
        tag("members", *(tag("basic-event", name=name) for name in members)),
        tag("distribution", 0.1),
        tag("factors", *(tag("factor", factor) for factor in factors)),
        name="K",
        model=kind,
    )


def event_tree(name, start, *definitions):
    return tag("define-event-tree", *definitions, tag("initial-state", start), name=name)


def fork(**paths):
    return tag("fork", *(tag("path", path, state=state) for state, path in paths.items()), functional_event="F")


def collect(formula):
    return tag("collect-formula", formula)


P = {"a": 0.1, "b": 0.2, "c": 0.7}
DATA = tag("model-data", *(event(name, p) for name, p in P.items()), tag("define-house-event", name="h"))
START = tag("define-initiating-event", name="I", event_tree="E")
PARTS = tag("define-functional-event", name="F") + tag("define-sequence", name="S")
END = tag("sequence", name="S")
TRUE, FALSE = (tag("constant", value=value) for value in ("true", "false"))
BOTH = gate("G", tag("and", tag("or", refs("ah")), refs("b")))


def two_way(name, start, formula):
    """An event tree that ends in Bad if the formula holds, and otherwise in Good."""
    paths = fork(
        good=collect(tag("not", formula)) + tag("sequence", name="Good"),
        bad=collect(formula) + tag("sequence", name="Bad"),
    )
    ends = (tag("define-sequence", name=end) for end in ("Good", "Bad"))
    return event_tree(name, start + paths, tag("define-functional-event", name="F"), *ends)


def initiator(name, event_tree, *frequency):
    return tag("define-initiating-event", *(tag("frequency", f) for f in frequency), name=name, event_tree=event_tree)


def consequence(name, start, end):
    return tag("define-consequence", tag("initiating-event", name=start), tag("sequence", name=end), name=name)


def consequences(name, members="", groups=""):
    inside = [tag("consequence", name=c) for c in members] + [tag("consequence-group", name=g) for g in groups]
    return tag("define-consequence-group", *inside, name=name)


def alignment(name="Year", on=0.25, off=0.75, instruction=tag("set-house-event", TRUE, name="h")):
    phases = tag("define-phase", instruction, name="On", time_fraction=on)
    return tag("define-alignment", phases, tag("define-phase", name="Off", time_fraction=off), name=name)


def deletion(hypothesis, *parts, **attributes):
    parts = parts or [tag("target", FALSE)]
    return tag("define-substitution", tag("hypothesis", hypothesis), *parts, name="s", **attributes)


class OpenPsa(Case):
    def values(self, text, *options):
        lines = self.succeed(DNFCOUNT, "--json", "-", *options, input=text).splitlines()
        return {result["target"]: float(result["count"]) for result in map(json.loads, lines)}

    def check(self, text, expected, *options):
        with self.subTest(text=text):
            found = self.values(text, *options)
            self.assertEqual(set(found), set(expected))
            for name, truth in expected.items():
                self.assert_near(found[name], truth, 1e-9)

    def refused(self, text, line, phrase, *options):
        with self.subTest(text=text[:400]):
            done = run(DNFCOUNT, "-", *options, input=text)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertTrue(done.stderr.startswith(f"-:{line}: " if line else "-: "), done.stderr)
            self.assertIn(phrase, done.stderr)

    def test_connectives(self):
        for formula, holds in [
            (tag("and", refs("abc")), all),
            (tag("or", refs("abc")), any),
            (tag("nand", refs("abc")), lambda x: not all(x)),
            (tag("nor", refs("abc")), lambda x: not any(x)),
            (tag("xor", refs("abc")), lambda x: sum(x) % 2),
            (tag("iff", refs("ab")), lambda x: x[0] == x[1]),
            (tag("imply", refs("ab")), lambda x: x[0] <= x[1]),
            (tag("atleast", refs("abc"), min=2), lambda x: sum(x) >= 2),
            (tag("cardinality", refs("abc"), min=1, max=2), lambda x: 1 <= sum(x) <= 2),
            (
                tag("and", tag("not", refs("a")), tag("constant", value="true"), tag("not", refs("h"))),
                lambda x: not x[0],
            ),
        ]:
            worlds = [x for x in itertools.product([False, True], repeat=3) if holds(x)]
            truth = sum(math.prod(p if up else 1 - p for up, p in zip(x, P.values())) for x in worlds)
            self.check(model(tree(gate("G", formula)), DATA), {"G": truth})

    def test_expressions(self):
        rate = tag("parameter", name="rate")
        for expression, truth in [
            (tag("exponential", rate, TIME), 1 - math.exp(-0.1)),
            (tag("exponential", 1e-30, 2), 2e-30),
            (tag("GLM", 0.01, rate, 0.009, TIME), 0.1 - 0.09 * math.exp(-1)),
            (tag("Weibull", 200, 2, 20, TIME), 1 - math.exp(-0.16)),
            (tag("periodic-test", rate, 30, 20, TIME), 1 - math.exp(-0.02)),
            (tag("uniform-deviate", 0.1, 0.3), 0.2),
            (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
            (tag("gamma-deviate", 2, 0.1), 0.2),
            (tag("beta-deviate", 1, 3), 0.25),
            (tag("histogram", 0, tag("bin", 1, 0.1), tag("bin", 4, 0.5)), 0.4),
            (tag("div", tag("sub", tag("pow", 2, 3), 1, 2), tag("mul", 2, 5)), 0.5),
            (tag("ite", tag("lt", TIME, 5), tag("div", 1, 0), tag("min", 0.3, tag("pi"))), 0.3),
        ]:
            text = model(tree(gate("G", refs("x")), event("x", expression), tag("define-parameter", 1e-3, name="rate")))
            self.check(text, {"G": truth}, "--mission-time", 100)

    def test_common_causes(self):
        for kind, factors, (one, two, three) in [
            ("beta-factor", [0.2], (0.08, 0, 0.02)),
            ("MGL", [0.2, 0.25], (0.08, 0.0075, 0.005)),
            ("alpha-factor", [0.7, 0.2, 0.1], (0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4)),
            ("phi-factor", [0.7, 0.2, 0.1], (0.07, 0.02, 0.01)),
        ]:
            by_pairs = 3 * two * (1 - two) ** 2 * one + 3 * two**2 * (1 - two) + two**3 + (1 - two) ** 3 * one**3
            text = model(tree(gate("G", tag("and", refs("xyz")))), group(kind, "xyz", factors))
            self.check(text, {"G": three + (1 - three) * by_pairs})

    def test_private_names(self):
        part = tag("define-component", gate("G", refs("a")), event("a", 0.4), name="C", role="private")
        text = model(tree(gate("Top", refs(["C.G"]), role="private"), part), tree(gate("G", refs("a")), name="U"), DATA)
        self.check(text, {"T.Top": 0.4, "G": 0.1})
        self.check(text, {"T.Top": 0.3, "T.C.G": 0.3}, "--target", "Top", "--target", "C.G", "--set", "T.C.a=0.3")

    def test_paths_to_one_sequence(self):
        either = fork(x=collect(refs("a")) + END, y=collect(refs("b")) + END)
        self.check(model(START, event_tree("E", either, PARTS), DATA), {"I.S": 0.28})
        scaled = tag("define-functional-event", name="F") + tag(
            "define-sequence", tag("collect-expression", 2), name="S"
        )
        self.check(model(START, event_tree("E", either, scaled), DATA), {"I.S": 0.56})
        half = tag("rule", name="R") + END
        rule = tag("define-rule", tag("collect-expression", 0.25), name="R")
        self.check(model(START, rule, event_tree("E", fork(x=half, y=half), PARTS)), {"I.S": 0.5})
        split = fork(x=tag("collect-expression", 3) + END, y=tag("collect-expression", 5) + collect(refs("b")) + END)
        self.check(model(START, event_tree("E", collect(refs("a")) + split, PARTS), DATA), {"I.S": 0.4})

    def test_branches_rules_links_and_house_events(self):
        switch = tag("set-house-event", tag("constant", value="true"), name="h")
        rule = tag("define-rule", tag("if", tag("test-functional-event", name="F", state="x"), switch), name="R")
        branch = tag("define-branch", tag("rule", name="R"), tag("sequence", name="Link"), name="B")
        link = tag("define-sequence", tag("event-tree", name="Next"), name="Link")
        go = tag("branch", name="B")
        paths = fork(x=collect(refs("a")) + go, y=collect(tag("not", refs("a"))) + go)
        text = model(
            START,
            rule,
            event_tree("E", paths, tag("define-functional-event", name="F"), link, branch),
            event_tree("Next", collect(refs("G")) + END, tag("define-sequence", name="S")),
            tree(gate("G", tag("or", refs("b"), tag("and", refs("hc"))))),
            DATA,
        )
        self.check(text, {"G": 0.2, "I.S": 0.1 * 0.76 + 0.9 * 0.2})
        self.check(text, {"I.S": 0.76}, "--target", "S", "--set", "h=1")
        self.check(text, {"I.S": 0.5}, "--target", "I.S", "--set", "G=0.5")

    def test_a_loop_takes_its_least_fixed_point(self):
        loop = [gate("G", tag("or", refs("aH"))), gate("H", tag("and", refs("c"), tag("or", refs("bGh"))))]
        g, h = 0.1 + 0.9 * 0.7 * 0.2, 0.7 * 0.28
        self.check(model(tree(*loop), DATA), {"G": g})
        self.check(model(tree(*reversed(loop)), DATA), {"H": h})
        self.check(model(tree(*loop, gate("Top", tag("not", refs("H")))), DATA), {"Top": 1 - h})
        self.check(model(tree(*loop), DATA), {"G": 0.55}, "--set", "H=0.5")
        self.check(model(tree(gate("G", refs("G"))), DATA), {"G": 0})
        switch = tag("set-house-event", tag("constant", value="true"), name="h")
        path = collect(tag("not", refs("H"))) + switch + collect(refs("H")) + collect(refs("G")) + END
        text = model(START, event_tree("E", path, PARTS), tree(*loop), DATA)
        self.check(text, {"G": g, "I.S": 0.7 - h})

    def test_loops_are_shown(self):
        loop = tree(gate("G", refs("H")), "\n", gate("H", tag("or", refs("aG"))))
        self.assertRegex(run(DNFCOUNT, "-", input=model(loop, DATA)).stderr, r"^-:\d: warning: .*'(.)' -> '.' -> '\1'")
        many = tree(*(gate(f"G{i}", tag("or", refs(["a", f"G{i}"]))) for i in range(50)))
        warnings = run(DNFCOUNT, "-", input=model(many, DATA)).stderr.splitlines()
        self.assertEqual(len(warnings), 6)
        self.assertIn("50 loops", warnings[-1])
        negations = [tag(kind, refs("Ga")) for kind in ("nand", "nor", "xor", "iff", "imply")]
        for formula in (tag("not", refs("G")), tag("cardinality", refs("Ga"), min=1, max=1), *negations):
            text = model(tree(gate("G", refs("H")), "\n", gate("H", formula)), DATA)
            self.refused(text, 3, "'H' -> not 'G' -> 'H'")

    def test_refusals_name_the_cause_and_the_line(self):
        top = tree(gate("G", refs("a")))
        for line, phrase, parts in [
            (2, "'x' is undefined", [tree(gate("G", refs("x")))]),
            (3, "twice", [top, tree(gate("G", refs("b")), name="U")]),
            (3, "cycle", [top, tag("model-data", tag("define-parameter", tag("parameter", name="p"), name="p"))]),
            (3, "outside [0, 1]", [top, tag("model-data", event("x", 1.5))]),
            (2, "no probability", [tree(gate("G", refs("x")), tag("define-basic-event", name="x"))]),
            (3, "define-substitution", [top, tag("define-substitution", name="s")]),
            (3, "define-alignment", [top, tag("define-alignment", name="s")]),
            (3, "define-extern-function", [top, tag("define-extern-function", name="s")]),
            (3, "--with", [top, tag("include", file="other.xml")]),
            (2, "<maybe>", [tree(gate("G", tag("maybe", refs("a"))))]),
            (2, "'negated'", [tree(gate("G", tag("event", name="a", negated="true")))]),
            (3, "too large", [top, group("MGL", [f"m{i}" for i in range(40)], [0.5] * 39)]),
            (4, "XML", [top, "<model-data>", "</opsa-mef>"]),
        ]:
            self.refused(model(*parts, DATA), line, phrase)
        self.refused(model(DATA), 0, "no gate")
        self.refused(model(top, DATA), 0, "'H'", "--target", "H")
        self.refused(model(top, DATA), 0, "house event", "--set", "h=0.5")
        self.refused("p dnf 1 1\n1 0\n", 0, "numbered", "--set", "a=0.5")
        for words in (["--set", "a"], ["--set", "a=2"], ["--mission-time", "-1"]):
            self.assertEqual(run(DNFCOUNT, PUMPS, *words).returncode, 2)

    def frequencies(self, text):
        lines = self.succeed(DNFCOUNT, "--json", "-", input=text).splitlines()
        return {result["target"] for result in map(json.loads, lines) if result.get("frequency")}

    def test_the_dialect_of_xfta(self):
        parts = [
            gate("pump.lost", tag("and", refs(["pump.motor", "in.use"]), "<true/>", tag("not", "<false/>"))),
            event("pump.motor", tag("exponential", tag("parameter", name="pump.rate"), "<mission-time/>")),
            tag("define-parameter", 0.01, name="pump.rate"),
            tag("define-house-event", "<true/>", name="in.use"),
        ]
        text = "<!DOCTYPE open-psa>" + tag("open-psa", *parts)
        self.check(text, {"pump.lost": 1 - math.exp(-0.5)}, "--mission-time", 50)
        self.check(text, {"pump.lost": 0.3}, "--set", "pump.motor=0.3")
        self.refused(model(tree(gate("G", refs("a"), role="private")), event("T.G", 0.5), DATA), 3, "twice")

    def test_frequencies(self):
        text = model(initiator("I", "E", 30), two_way("E", tag("collect-expression", 0.5), refs("G")), BOTH, DATA)
        self.check(text, {"G": 0.02, "I.Good": 14.7, "I.Bad": 0.3})
        self.assertEqual(self.frequencies(text), {"I.Good", "I.Bad"})
        table = self.succeed(DNFCOUNT, "-q", "-", input=text).splitlines()
        self.assertEqual(table[0], "target  probability  frequency    result")
        self.assertEqual(table[3], "I.Good               1.47000e+01  exact")
        ranked = self.result(DNFCOUNT, "-", "--target", "Bad", "--importance", input=text)
        birnbaum = {event["event"]: float(event["birnbaum"]["value"]) for event in ranked["importance"]}
        self.assertEqual((birnbaum, ranked["frequency"]), ({"a": 3, "b": 1.5}, True))
        self.refused(text.replace('"30"', '"-1"'), 2, "0 or more")

    def test_which_collected_expressions_are_frequencies(self):
        def plant(value):
            trees = (two_way(e, tag("collect-expression", f), refs("a")) for e, f in (("E", value), ("D", 0.5)))
            rate = tag("define-parameter", 0.1, name="f", unit="years-1")
            return model(initiator("I", "E"), initiator("J", "D"), *trees, two_way("C", "", refs("a")), rate, DATA)

        self.assertEqual(self.frequencies(plant(0.5)), set())
        for value in (2, tag("parameter", name="f")):
            self.assertEqual(self.frequencies(plant(value)), {"I.Good", "I.Bad", "J.Good", "J.Bad"})

    def test_consequences_and_their_groups(self):
        plant = [initiator("I", "E", 4), initiator("J", "E", 0.5), two_way("E", "", refs("a")), DATA]
        ends = [consequence("x", "I", "Bad"), consequence("y", "J", "Bad"), consequence("z", "I", "Bad")]
        groups = [consequences("U", "xy"), consequences("V", "yz", "UW"), consequences("W")]
        text = model(*plant, *ends, *groups)
        sequences = {"I.Good": 3.6, "I.Bad": 0.4, "J.Good": 0.45, "J.Bad": 0.05}
        self.check(text, {**sequences, "x": 0.4, "y": 0.05, "z": 0.4, "U": 0.45, "V": 0.45, "W": 0})
        self.assertLessEqual(set("xyzUV"), self.frequencies(text))
        self.check(text, {"V": 4.5, "W": 0}, "--target", "V", "--target", "W", "--set", "a=1", "--importance")
        for line, phrase, parts in [
            (2, "'K' is undefined", [consequence("x", "K", "Bad")]),
            (2, "no path leads", [consequence("x", "I", "Worse")]),
            (2, "'x' is undefined", [consequences("U", "x")]),
            (3, "cycle", [consequences("U", "", "V"), consequences("V", "", "U")]),
            (0, "two targets", [ends[0], consequences("x")]),
        ]:
            self.refused(model(*parts, *plant), line, phrase)

    def test_phases(self):
        text = model(alignment(), tree(BOTH, gate("Top", tag("or", refs("Gc")))), DATA)
        mean = 0.25 * 0.2 + 0.75 * 0.02
        self.check(text, {"Top": 0.7 + 0.3 * mean})
        for name, value in {"G": mean, "h": 0.25, "a": 0.1, "Year.On.Top": 0.76}.items():
            self.check(text, {name: value}, "--target", name)
        self.check(text, {"Top": 0.76}, "--set", "h=1")
        self.check(text, {"Top": 0.85}, "--set", "G=0.5")
        ranked = self.result(DNFCOUNT, "-", "--target", "G", "--importance", input=text)["importance"]
        self.assertEqual({e["event"]: float(e["birnbaum"]["value"]) for e in ranked}, {"a": 0.15, "b": 0.325})
        second = text.replace("</opsa-mef>", alignment("Outage", 1, 0) + "</opsa-mef>")
        self.check(second, {"Year.G": mean, "Outage.G": 0.2}, "--target", "G")
        self.check(second, {"Year.Top": 0.7 + 0.3 * mean, "Outage.Top": 0.76})
        # An event tree's own setting of a house event wins over a phase's.
        for start, bad in (("", mean), (tag("set-house-event", FALSE, name="h"), 0.02)):
            plant = initiator("I", "E", 4), two_way("E", start, refs("G")), consequence("x", "I", "Bad")
            self.check(model(alignment(), *plant, BOTH, DATA), {"x": 4 * bad}, "--target", "x")
        timed = model(alignment(), BOTH, DATA, event("x", tag("exponential", 1e-6, TIME)))
        self.assertIn("-:2: warning: each phase has the whole mission time", run(DNFCOUNT, "-", input=timed).stderr)
        self.refused(model(alignment(on=0.2), BOTH, DATA), 2, "sum to 1")
        self.refused(model(alignment(on=-1, off=2), BOTH, DATA), 2, "from 0 to 1")
        self.refused(model(alignment(instruction=collect(refs("a"))), BOTH, DATA), 2, "<collect-formula>")

    def test_delete_terms(self):
        never = deletion(tag("atleast", refs("abc"), min=2), type="delete-terms")
        gates = tree(gate("G", tag("or", refs("Hb"))), gate("H", refs("a")))
        only_a, only_b, only_c = 0.1 * 0.8 * 0.3, 0.9 * 0.2 * 0.3, 0.9 * 0.8 * 0.7
        self.check(model(never, gates, DATA), {"G": only_a + only_b})
        self.check(model(never, gates, DATA), {"H": only_a}, "--target", "H")
        self.check(model(never, gates, DATA), {"G": 0.26}, "--set", "c=0")
        self.check(model(never, tree(deletion(refs("b")), name="U"), gates, DATA), {"G": only_a})
        self.check(model(never, alignment(), BOTH, DATA), {"G": 0.25 * only_b})
        plant = model(never, initiator("I", "E", 4), two_way("E", "", refs("a")), DATA)
        self.check(plant, {"I.Bad": 4 * only_a, "I.Good": 4 * (only_b + only_c + 0.9 * 0.8 * 0.3)})
        other = tag("target", refs("c"))
        for phrase, wrong in [
            ("'exchange-event'", deletion(refs("a"), type="exchange-event")),
            ("<source>", deletion(refs("a"), tag("source", refs("a")), other)),
            ("recovery-rule", deletion(refs("a"), other)),
            ("true instead of false", deletion(refs("a"), tag("target", TRUE))),
        ]:
            self.refused(model(wrong, gates, DATA), 2, phrase)
        self.refused("a,b\n", 0, "substitutions", "--with", self.write("events.xml", model(never, DATA)))

    def test_a_target_without_values_is_refused_alone(self):
        text = model(tree(gate("G", refs("x")), gate("H", refs("a"))), tag("define-basic-event", name="x"), DATA)
        for options in ([], ["--importance"], ["--samples", 2], ["--timeout", 60]):
            done = run(DNFCOUNT, "--json", "-", *options, input=text)
            self.assertEqual((done.returncode, json.loads(done.stdout)["count"]), (1, "0.1"))
            self.assertRegex(done.stderr, "^-:3: 'G': the basic event 'x' has no probability")
        self.assertRegex(run(DNFCOUNT, "-", input=text).stdout, r"G +- +refused\nH +1.00000e-01 +exact")
        self.check(text, {"G": 0.5, "H": 0.1}, "--set", "x=0.5")

    def test_entities(self):
        body = model(tree(gate("G", tag("label", "&e9;") + refs("a"))), DATA)
        secret = self.write("secret", "unread")
        self.refused(f'<!DOCTYPE opsa-mef [<!ENTITY e9 SYSTEM "{secret}">]>{body}', 1, "external")
        bomb = "".join(f'<!ENTITY e{i} "{f"&e{i - 1};" * 20}">' for i in range(1, 10))
        self.refused(f'<!DOCTYPE opsa-mef [<!ENTITY e0 "ha">{bomb}]>{body}', 2, "entit")
        self.check(f'<!DOCTYPE opsa-mef [<!ENTITY e9 "plain">]>{body}', {"G": 0.1})

    def test_deep_nesting(self):
        formula = "<not>" * 100001 + refs("a") + "</not>" * 100001
        self.assertEqual(self.values(model(tree(gate("G", formula)), DATA)), {"G": 0.9})

    def test_several_files_in_any_encoding(self):
        data = self.folder / "data"
        data.write_bytes(gzip.compress(model(DATA).encode("utf-16")))
        first = self.folder / "first"
        text = model(tree(gate("Größe", tag("label", 'ein "Maß" €&#10;&#155;') + refs("a"))))
        first.write_bytes(('<?xml version="1.0" encoding="windows-1252"?>' + text).encode("cp1252"))
        result = self.result(DNFCOUNT, first, "--with", data)
        self.assertEqual((result["target"], result["count"]), ("Größe", "0.1"))
        self.assertTrue(result["label"].startswith('ein "Maß" €'))
        table = self.succeed(DNFCOUNT, "-q", first, "--with", data)
        self.assertEqual(table, 'target  probability  result  label\nGröße   1.00000e-01  exact   ein "Maß" € \ufffd\n')
        data.write_text(model(DATA, "<wrong/>"))
        self.assertTrue(run(DNFCOUNT, first, "--with", data).stderr.startswith(f"{data}:3: "))

    def test_cut_sets_take_their_events_from_a_model(self):
        self.assertEqual(self.result(DNFCOUNT, "-", "--with", PUMPS, input="Grid,Diesel\n")["count"], "0.0003")
