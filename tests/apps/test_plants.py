"""Plant models in FTREX, MAR-D, SAPHSOLVE and Galileo, from outside."""
import gzip
import itertools
import json
import lzma
import math
import random
import re

from tests.support.harness import BUILD, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"

# The formats state one plant. The pumps fail if two of three do, and the vent if it is stuck or pump A is out.
P = {"A": 0.1, "B": 0.2, "C": 0.3, "STUCK": 0.05}
PUMPS = 0.1 * 0.2 + 0.1 * 0.3 + 0.2 * 0.3 - 2 * 0.1 * 0.2 * 0.3
BOTH = 0.1 * (1 - 0.8 * 0.7) + 0.9 * 0.2 * 0.3 * 0.05
VENT = 1 - 0.9 * 0.95
TRIPS = 40
VENTED, BURST = TRIPS * (PUMPS - BOTH), TRIPS * BOTH

FTREX = """**CHAR32
VENTED * TRIP PUMPS -VENT
BURST * TRIP
      PUMPS VENT
** Two of three
PUMPS 2 A B C
VENT + STUCK A
ENDTREE
PROCESS VENTED BURST
  PUMPS
IMPORT
   1.0E-01 A
   0.2 B
   0.3 C
   5.0E-02 STUCK
   4.0E+01 TRIP I
   -1.0E+00 SPARE
LIMIT 0.5
*XEQ
"""

GALILEO = """// Two of three
toplevel "Both fail";
"Both fail" and "PUMPS" VENT; /* a remark
of two lines; */ PUMPS 2of3 A B C;
VENT vot1 STUCK
  A;
A prob=0.1; B prob = 0.2 dorm=1;
C prob=0.3; STUCK prob=0.05 cov=1 repair=0;
"""


def bei(values):
    rows = [
        f"{name} , 1, 1.000E+000, {'I' if name == 'TRIP' else ''}, {value}, Y, OAK" for name, value in values.items()
    ]
    return "\n".join(["*Saphire 8.2.9", "OAK =", "* Name ,FdT, Prob, Init, Calc. Prob, Freq, Project", *rows, ""])


MARD = {
    "oak.FTL": "OAK, PUMPS =\nPUMPS 2/3 A B\nPUMPS CONT C\n^EOS\n"
    "OAK, VENT =\nOPENS NOR STUCK A-OUT\nVENT OR /OPENS\nA-OUT TRAN\n^EOS\nOAK, A-OUT =\nA-OUT NAND /A\n",
    "oak.BEI": bei({**P, "TRIP": TRIPS, "PUMPS": 1, "VENT": 1, "A-OUT": 1, "SPARE": "------E----"}),
    "oak.SQL": "OAK, HOT, 1=\n/PUMPS .\n^EOS\nOAK, HOT, 2=\nPUMPS\n/VENT .\n^EOS\nOAK, HOT, 3=\nPUMPS VENT .\n",
    "oak.ETA": "OAK=\n* Name, Init Event, Project\nHOT, TRIP, OAK\n",
    "oak.SQA": "* Version = 2\nOAK, HOT,RANDOM/CD\n=\n* Name, End State Name, Def Flags, Alt Name\n"
    "1, OK, , 1\n2, OK, , 2\n3, LOST, , 3\n",
    "oak.FTD": "OAK =\n* Name, Description, Project\nPUMPS, Two pumps, or all, OAK\n",
    "oak.GTD": "OAK =\n",
    "oak.BED": "",
}


def saphsolve():
    values = {**P, "TRIP": TRIPS, "LEAK": 0.5}
    tree, success = 1 << 18, 1 << 31
    vent = [{"gateid": 1, "gatetype": "and", "compeventinput": [1, 4]}]
    vent += [{"gateid": 2, "gatetype": "or", "numinputs": 1, "compgateinput": [1]}]
    return {
        "sysgatelist": [{"name": name, "id": id} for id, name in enumerate(["PUMPS", "VENT", "LEAK"], 7)],
        "faulttreelist": [
            {
                "ftheader": {"ftid": 7, "gtid": 1, "evid": 90},
                "gatelist": [{"gateid": 1, "gatetype": "2/3", "numinputs": 3, "eventinput": [1, 2, 3]}],
            },
            {"ftheader": {"ftid": 8, "gtid": 2, "evid": 91}, "gatelist": vent},
            {"ftheader": {"ftid": 9, "gtid": 3, "evid": 6}},
        ],
        "sequencelist": [
            {"seqid": 1, "initid": 5, "logiclist": [tree + 7, success + tree + 8]},
            {"seqid": 2, "initid": 5, "logiclist": [tree + 7, tree + 8, tree + 9]},
        ],
        "eventlist": [{"id": str(id), "name": name, "value": values[name]} for id, name in enumerate(values, 1)],
    }


SAPHSOLVE = json.dumps({"version": "1.0", "saphiresolveinput": saphsolve()})


class Plants(Case):
    def answers(self, *words, **options):
        lines = self.succeed(DNFCOUNT, "--json", "--method", "exact", *words, **options).splitlines()
        return {answer["target"]: answer for answer in map(json.loads, lines)}

    def check(self, truth, *words, **options):
        answers = self.answers(*words, **options)
        self.assertEqual(list(answers), list(truth))
        for name, value in truth.items():
            self.assertAlmostEqual(float(answers[name]["count"]), value, delta=1e-11 * value, msg=name)
        return answers

    def refused(self, pattern, *words, **options):
        done = run(DNFCOUNT, *words, **options)
        self.assertEqual((done.returncode, done.stdout), (1, ""), done.stderr)
        self.assertRegex(done.stderr, pattern)

    def check_faults(self, text, faults):
        for old, new, pattern in faults:
            with self.subTest(pattern):
                self.assertIn(old, text)
                self.refused(pattern, "-", input=text.replace(old, new, 1))

    def test_any_encoding_and_compression(self):
        for text, truth in [
            (FTREX, {"VENTED": VENTED, "BURST": BURST, "PUMPS": PUMPS}),
            (GALILEO, {"Both fail": BOTH}),
            (SAPHSOLVE, {"S1": VENTED, "S2": BURST / 2}),
        ]:
            for content in [
                text.encode(),
                gzip.compress(text.replace("\n", " \r\n\r\n").encode("utf-8-sig")),
                lzma.compress(re.sub("(?m)^", "\t", text).encode("utf-16")),
            ]:
                (self.folder / "model").write_bytes(content)
                self.check(truth, self.folder / "model")

    def test_frequencies_are_marked(self):
        answers = self.answers("-", input=FTREX)
        self.assertEqual([answer.get("frequency", False) for answer in answers.values()], [True, True, False])

    def test_settings_and_importance(self):
        self.check({"VENTED": PUMPS - BOTH, "BURST": BOTH, "PUMPS": PUMPS}, "-", "--set", "TRIP=1", input=FTREX)
        self.check({"BURST": TRIPS * 0.44}, "-", "--target", "BURST", "--set", "A=1", input=FTREX)
        self.check({"S2": TRIPS * PUMPS / 4}, "-", "--target", "S2", "--set", "VENT=0.5", input=SAPHSOLVE)
        events = self.answers("-", "--target", "BURST", "--importance", input=FTREX)["BURST"]["importance"]
        birnbaum = {event["event"]: event["birnbaum"]["value"] for event in events}
        self.assertEqual(set(birnbaum), set(P))
        self.assert_near(birnbaum["STUCK"], TRIPS * 0.9 * 0.2 * 0.3, 1e-9)

    def test_an_initiator_that_never_occurs(self):
        text = FTREX.replace("4.0E+01", "0")
        self.check({"BURST": 0}, "-", "--target", "BURST", "--importance", input=text)

    def test_logic_counts_before_a_value(self):
        self.check({"BURST": BURST}, "-", "--target", "BURST", input=FTREX.replace("-1.0E+00 SPARE", "1 VENT I"))

    def test_ftrex_without_marks_or_values(self):
        gates = "".join(f"G{i} + G{i + 1} A\n" for i in range(1000)) + "G1000 + B\nendtree\n"
        for values in ["import\n0.1 A\n0.2 B\n", "name,probability\nA,0.1\nB,0.2\nC,0.3\n", bei(P)]:
            self.check({"G0": 0.28}, "-", "--with", self.write("values", values), input=gates)

    def test_only_targets_that_need_a_missing_value_are_refused(self):
        text = FTREX.replace("STUCK A", "STUCK A SPARE")
        done = run(DNFCOUNT, "--json", "-", input=text)
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "-:7: .*'SPARE' has no probability")
        self.assertEqual([json.loads(line)["target"] for line in done.stdout.splitlines()], ["PUMPS"])
        self.check({"BURST": BURST}, "-", "--target", "BURST", "--set", "SPARE=0", input=text)
        self.refused("'TRIP' has no", "-", "--target", "BURST", input=FTREX.replace("4.0E+01", "-1"))

    def test_initiators_add_each_true_in_turn(self):
        frequencies = {"I1": 3.0, "I2": 0.25}
        for seed in range(10):
            rng = random.Random(seed)
            gates: dict[str, tuple[int, list[str]]] = {}
            under = {name: {name} & set(frequencies) for name in [*P, *frequencies]}
            for name in (f"G{i}" for i in range(8)):
                inputs = rng.sample(list(under), 3)
                under[name] = set().union(*(under[word] for word in inputs))
                gates[name] = rng.randint(1, 3), [rng.choice(["", "", "-"]) + word for word in inputs]
            truth = dict.fromkeys(gates, 0.0)
            for initiator, bits in itertools.product([None, *frequencies], itertools.product([0, 1], repeat=len(P))):
                state = {**dict(zip(P, bits)), **{name: int(name == initiator) for name in frequencies}}
                weight = math.prod(p if state[name] else 1 - p for name, p in P.items())
                for name, (least, inputs) in gates.items():
                    state[name] = sum(state[word.lstrip("-")] != (word[0] == "-") for word in inputs) >= least
                    if initiator in (under[name] or [None]):
                        truth[name] += state[name] * weight * (frequencies[initiator] if initiator else 1)
            lines = [f"{name} {least} {' '.join(inputs)}" for name, (least, inputs) in gates.items()]
            lines += ["ENDTREE", "IMPORT", *(f"{p} {name}" for name, p in P.items())]
            lines += [f"{value} {name} I" for name, value in frequencies.items()]
            self.check(truth, "-", *(f"--target={name}" for name in gates), input="\n".join(lines))

    def test_a_target_that_needs_no_initiator_gets_a_warning(self):
        self.assertEqual(run(DNFCOUNT, "-", input=FTREX).stderr, "")
        done = run(DNFCOUNT, "-", input=FTREX.replace("BURST *", "BURST +"))
        self.assertRegex(done.stderr, "^-:3: warning: 'BURST' depends on initiators, but may hold without one")

    def test_loops(self):
        text = "TOP * TRIP X\nX + A Y\nY * B X\nY2 + Y\nENDTREE\nIMPORT\n0.1 A\n0.2 B\n2 TRIP I\n"
        self.check({"TOP": 0.2, "Y2": 0.02}, "-", input=text)
        self.check({"Y2": 0.04}, "-", "--target", "Y2", input=text.replace("B X", "B X TRIP"))
        self.assertRegex(run(DNFCOUNT, "-", input=text).stderr, "^-:2: warning: .*loop, 'X' -> 'Y' -> 'X'")
        self.check_faults(text, [("B X", "B -X", "^-:3: .*'Y' -> not 'X' -> 'Y'")])

    def test_faults_of_ftrex(self):
        self.check_faults(
            FTREX,
            [
                (FTREX[FTREX.index("ENDTREE") :], "", "ends before ENDTREE"),
                ("      PUMPS", "PUMPS", "-:4: 'PUMPS' is not followed by"),
                ("2 A B C", "4 A B C", "-:6: .*asks for 4 of its 3"),
                ("2 A B C", "2 A B A", "one input twice"),
                ("+ STUCK A", "+", "has no inputs"),
                ("+ STUCK A", "+ STUCK * A", "only one operator"),
                ("ENDTREE", "VENT + A\nENDTREE", "-:8: 'VENT' is defined already"),
                ("LIMIT", "FALSE", "'FALSE' is not among the FTREX commands"),
                ("IMPORT", "TRUE A\nIMPORT", "'TRUE' is no gate"),
                ("TRIP I", "TRIP", "-:16: .*'TRIP' is 40, which is above 1"),
                ("0.2 B", "0.2 B X", "'X' follows"),
                ("0.2 B", "-0.2 B", "must be a number, 0 or more"),
                ("0.2 B", "0.2 A", "another value already"),
            ],
        )

    def test_galileo_rates(self):
        text = "T or A B;\nA lambda=1e-3 dorm=0.5;\nB lambda=2e-3;\ntoplevel T;\n"
        self.check({"T": -math.expm1(-0.3)}, "-", "--mission-time", 100, input=text)

    def test_faults_of_galileo(self):
        self.check_faults(
            GALILEO,
            [
                *((" and ", f" {kind} ", f"-:3: .*dynamic type '{kind}'") for kind in ["pand", "WSP", "fdep", "seq"]),
                ("A prob", "Unused csp A B; A prob", "dynamic type 'csp'"),
                ("A prob", "D pdep=0.2 A B; A prob", "dynamic type 'pdep'"),
                ("repair=0", "repair=0.1", "'repair=0.1'; only static"),
                ("cov=1", "interval=5", "'interval=5'; only static"),
                ("cov=1", "lambda=1", "two of 'lambda' and 'prob'"),
                ("2of3", "2of4", "among 4 inputs, but has 3"),
                ("  A;", "  A", "does not end in ';'"),
                ("repair=0;", "repair=0", "cut short"),
                ("*/", "", "never closed"),
                ("prob=0.3", "prob=3", "above 1"),
            ],
        )

    def test_saphsolve_in_any_order(self):
        text = json.dumps({"saphiresolveinput": saphsolve()}, sort_keys=True, indent=2)
        self.check({"S1": VENTED, "S2": BURST / 2}, "-", input=text)
        self.check({"VENT": VENT, "VENT.G1": 1 - VENT}, "-", "--target", "VENT", "--target", "VENT.G1", input=text)

    def test_faults_of_saphsolve(self):
        self.check_faults(
            SAPHSOLVE,
            [
                ("]}}", "", "-:1: .*not valid JSON: unexpected end"),
                ('"2/3"', '"xor"', "type 'xor'"),
                ('"eventinput"', '"otherinput"', "0 inputs that can be read"),
                ("[1, 2, 3]", "[1, 2, 33]", "'PUMPS' refers to the id 33, which is not in 'eventlist'"),
                ("[1, 2, 3]", "[1, 2, -3]", "whole numbers"),
                ('"gtid": 2', '"gtid": 5', "id 5, which is not in 'gatelist'"),
                ('"initid": 5, ', "", "has no 'initid'"),
                ("262151", "7", "stands for no fault tree"),
                ('"id": "2"', '"id": "1"', "two events have the id 1"),
                ('"name": "A"', '"name": "<PASS>"', "'<PASS>' has no probability"),
                ('"sysgatelist"', '"a": {' * 20 + '"b"', "nested too deeply"),
            ],
        )

    def project(self, **changes):
        """Writes the MAR-D files, with others for some extensions, and returns their list."""
        (self.folder / "oak/Subs").mkdir(parents=True, exist_ok=True)
        for name, text in MARD.items():
            self.write(f"oak/Subs/{name}", changes.get(name[-3:], text))
        return self.write("oak/oak.MARD", "".join(f"Subs\\{name}\r\n" for name in [*MARD, "oak.FTC"]))

    def test_mard_project(self):
        cooled = TRIPS * (1 - PUMPS)
        truth = {"HOT.1": cooled, "HOT.2": VENTED, "HOT.3": BURST, "OK": cooled + VENTED, "LOST": BURST}
        path = self.project()
        self.assertEqual(run(DNFCOUNT, path).stderr, "")
        self.assertTrue(all(answer["frequency"] for answer in self.check(truth, path).values()))
        self.assertEqual(self.check({"PUMPS": PUMPS}, path, "--target", "PUMPS")["PUMPS"]["label"], "Two pumps, or all")
        files = sorted((path.parent / "Subs").glob("oak.[EFS]*"))
        self.check(truth, path.parent / "Subs/oak.BEI", *(f"--with={file}" for file in files))
        logic = path.parent / "Subs/oak.FTL"
        self.check({"PUMPS": PUMPS, "VENT": VENT}, logic, "--with", logic.with_suffix(".BEI"))
        logic.with_name("OAK.ftl.gz").write_bytes(gzip.compress(logic.read_bytes()))
        logic.unlink()
        self.check(truth, "oak.MARD", cwd=path.parent)

    def test_mard_warnings(self):
        path = self.project(FTL=MARD["oak.FTL"].split("^EOS")[0], SQA=MARD["oak.SQA"].replace("LOST, ", "LOST, FS"))
        warnings = run(DNFCOUNT, path).stderr
        self.assertRegex(warnings, "oak.SQL:6: warning: the fault tree 'VENT' has no logic, so its value of 1 is used")
        self.assertRegex(warnings, "oak.SQA:7: warning: .*'HOT.3' has the flag set 'FS'")
        (path.parent / "Subs/oak.SQA").unlink()
        self.assertRegex(run(DNFCOUNT, path).stderr, "oak.MARD:5: warning: .*oak.SQA' does not exist")

    def test_faults_of_mard(self):
        for extension, old, new, pattern in [
            ("FTL", "NOR", "XOR", "FTL:6: .*type 'XOR'"),
            ("FTL", "PUMPS CONT", "VENT CONT", "FTL:3: CONT has to follow"),
            ("FTL", "A-OUT NAND", "PUMPS NAND", "'PUMPS' is defined already"),
            ("BEI", "0.2", "0,2", "BEI:5: the row has 8 cells under 7"),
            ("BEI", "Calc. Prob", "Tau", "no column 'Calc. Prob'"),
            ("SQL", "PUMPS VENT .", "PUMPS", "'HOT.3' does not end in ' .'"),
            ("SQL", "/PUMPS .", "^TOPS", "this kind of MAR-D file is not read"),
            ("ETA", "TRIP", "VENT", "the initiator 'VENT' is a gate too"),
            ("ETA", "HOT", "COLD", "'HOT' has no initiator"),
        ]:
            with self.subTest(pattern):
                self.refused(pattern, self.project(**{extension: MARD[f"oak.{extension}"].replace(old, new)}))

    def test_a_list_reaches_only_its_own_folder(self):
        path = self.project()
        outside = self.write("outside.FTL", MARD["oak.FTL"])
        (path.parent / "link.FTL").symlink_to(outside)
        (path.parent / "up").symlink_to(self.folder)
        for entry in ["..\\outside.FTL", outside, "C:\\oak.FTL", "link.FTL", "up\\outside.FTL"]:
            path.write_text(f"Subs\\oak.BEI\n{entry}\n")
            self.refused("oak.MARD:2: .* is not under the folder", path)
        path.write_text("self.FTL\n")
        self.write("oak/self.FTL", "self.FTL\n")
        self.refused("cannot be a list itself", path)
        self.refused("give its path", "-", input="Subs\\oak.BEI\n")

    def test_cut_sets_are_not_taken_for_gates(self):
        events = self.write("events", "".join(f"{name},{p}\n" for name, p in P.items()))
        self.check({"top": PUMPS}, "-", "--with", events, input="A * B\nA * C\nB * C\n" * 500)
