"""Tables of cut sets, from outside."""
import gzip

from tests.support.harness import BUILD, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"
EVENTS = "A,0.5\nB,0.2\nC,0.1\n"
CUT_SETS = "A,B\nC\n"
TRUTH = 0.19


class Tables(Case):
    def command(self, cut_sets, events):
        for name, content in (("sets", cut_sets), ("events", events)):
            (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return DNFCOUNT, self.folder / "sets", "--with", self.folder / "events"

    def check(self, cut_sets, events, truth=TRUTH):
        with self.subTest(cut_sets=cut_sets, events=events):
            self.assert_near(self.result(*self.command(cut_sets, events))["count"], truth, 1e-12)

    def refused(self, cut_sets, events, place, phrase):
        with self.subTest(cut_sets=cut_sets, events=events):
            done = run(*self.command(cut_sets, events))
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn(f"/{place}: ", done.stderr)
            self.assertIn(phrase, done.stderr)

    def test_layouts_of_events(self):
        for events in [
            "A;0,5\r\nB;2,0E-1\r\nC;0,1;;\r\n;;\r\n",
            "A\t0.5\rB\t0.2\rC\t0.1",
            "A 0,5\nB   0,2\nC 0,1\n",
            'A,"0,5"\nB,"0,2"\nC,"0,1"\n',
            "sep=|\nA|1/2\nB|20 %\nC|10%\n",
            'Unit 2,,2024\n\nNo,Text,Event,Rate,Probability\n1,"x, ""y""\nz",A,9,.5\n2,,B,9,.2\n3,,C,9,.1\n',
            "Name,Upper probability,Mean,Unit\nA,1,50,%\nB,1,0.2,\nC,1,0.1,-\nD,1,TRUE\n",
            "Basic event  Probability\nA  0.5\nB  0.2\nC  0.1\n",
            "Name,ID,Probability (%)\nPump,A,50\nValve,B,20\nTank,C,10\n",
            "# from the data book\nSache,Wert\nA , 0.5\n\u00a0B\u00a0,0.2\nValves\nC,0.1\nC,1e-1\nD,\n",
        ]:
            self.check(CUT_SETS, events)

    def test_layouts_of_cut_sets(self):
        for cut_sets in [
            "A;B;\n;C;\n",
            "A*B\nC\n",
            '"A, B"\n"C"\n',
            "A.B.A\nC & C\nA & ~A\n",
            "{A, B}\n{C}\n",
            "A B\n# a remark\nC\n",
            "Top event X\nNo.;Frequency;Order;Events\n1;0,1;2;A,B\n2;0,1;1;C\nTotal;0,2\n",
            "Rank\tCut set\n1\tA && B\n1\tC\n",
            ",Event 1,Event 2\n0,A,B\n1,C,\n",
            "Cut set,Status\nA*B,checked\nC,new\n",
            ",0,1\n0,A,B\n1,C,\n",
            "Cut set,Events\n1,A*B\n2,C\n",
        ]:
            self.check(cut_sets, EVENTS)
        for mark in "/~!":
            self.check(f"A*{mark}B\n{mark} A,C\n", EVENTS, 0.45)

    def test_encodings(self):
        for encoding in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]:
            self.check("Öl–1,B\nC\n".encode(encoding), gzip.compress(EVENTS.replace("A", "Öl–1").encode()))
        self.check("𝔸,B\nC\n".encode("utf-16"), EVENTS.replace("A", "𝔸") + "𝔹,0.9\n")

    def test_names_that_hold_marks(self):
        events = "V1.2,0.5\nR&D,0.2\nPump C,0.1\nPump,1\nC,1\n"
        self.check("V1.2.R&D\nPump C\n", events)
        self.refused("C\nV1.2\n", events + "V1,0.3\n2,0.3\n", "sets:2", "two ways")
        self.refused("/C\n", events + "/C,0.3\n", "sets:1", "two ways")

    def test_nothing_is_skipped_in_silence(self):
        self.refused("X\nC\n", EVENTS, "sets:1", "'X'")
        self.refused("EVENT-9\nEVENT-1\n", "EVENT-1,0.5\n", "sets:1", "'EVENT-9'")
        self.refused("Q,R\nA,B\n", EVENTS, "sets:2", "under the heading")
        self.refused("C\nA*X*B\n", EVENTS, "sets:2", "'X' in 'A*X*B'")
        self.refused("A *\nB\n", EVENTS, "sets:1", "one line")
        self.refused("No,Event\n1,A\n,B\n2,C\n", EVENTS, "sets:3", "one row")
        self.refused("No,Event\n1,A\n1,B\n2,C\n", EVENTS, "sets:3", "one row")
        self.refused("Prob,Inputs\n0.1,A\n,B\n", EVENTS, "sets:3", "one row")
        self.refused("Order,Event\n2,A\n2,B\n", EVENTS, "sets:2", "one row")
        self.refused("Rank,Event\n1,A\n1,B\n", EVENTS, "sets:3", "one row")
        self.refused("No,Event\n1,A\n2,C\n1,B\n", EVENTS, "sets:4", "one row")
        self.refused("{A,B},{C}\n", EVENTS, "sets:1", "its own")
        self.refused("MCS1,MCS2\nA,C\nB,\n", EVENTS, "sets:1", "its own")
        self.refused("1,2.0\n", "0,0.1\n1,0.1\n2,0.1\n", "sets:1", "whole numbers")
        self.refused("1,A,B\n", EVENTS, "sets:1", "head it")
        self.refused('C\n"A,B\n', EVENTS, "sets:2", "quote")
        self.refused("# None yet\n", EVENTS, "sets", "no cut set")

    def test_no_number_is_guessed(self):
        self.refused(CUT_SETS, "A,0,5\nB,0,2\nC,0,1\n", "events:1", "decimal mark")
        self.refused(CUT_SETS, "Name,Failure rate\n" + EVENTS, "events:1", "rates")
        self.refused(CUT_SETS, "id,quantity_type,quantity_value\nA,rate,0.5\n", "events:2", "rate")
        self.refused(CUT_SETS, "Name,Prob 2023,Prob 2024\nA,0.5,0.4\n", "events:1", "both")
        for headings, phrase in [
            ("Name,Prob,Calc. Prob", "both"),
            ("Name,q,Mean", "both"),
            ("Name,Mission time,Lambda", "does not seem"),
            ("Name,Reliability", "does not seem"),
            ("Name,Probability (95%)", "does not seem"),
            ("Name,Probability x 1e-3", "does not seem"),
            ("Name,Probability (/h)", "rates"),
            ("Name,FIT", "rates"),
        ]:
            self.refused(CUT_SETS, f"{headings}\nA,0.5,0.4\n", "events:1", phrase)
        self.refused(CUT_SETS, "Name,Value,Unit\nA,0.5,1/h\n", "events:2", "rates")
        self.refused(CUT_SETS, "Event ID  Probability  EF\nA  0.5  1\n", "events:1", "in quotes")
        self.refused(CUT_SETS, EVENTS + "A,0.4\n", "events:4", "differently")
        for number in ["1.5", "0.1x"]:
            self.refused(CUT_SETS, f"{EVENTS}D,{number}\n", "events:4", "from 0 to 1")
        self.refused(EVENTS, CUT_SETS, "events", "comes first")

    def test_a_row_without_a_value_is_an_error_only_if_it_is_used(self):
        for rest in ["-1", "-1.0E+00", "NaN", "n/a", "?", "#DIV/0!", "27,I", "27,Frequency of trips"]:
            events = f"Name,Probability,Remark\nD,{rest}\n{EVENTS}"
            self.check(CUT_SETS, events)
            self.refused(CUT_SETS + "D\n", events, "events:2", "'D' has no probability")
        self.check(CUT_SETS, "D,-1\n" + EVENTS)
        self.check(CUT_SETS, f"C,-1\n{EVENTS}A,-1\n")
        given = self.result(*self.command("A,D\n", EVENTS + "D,-1\n"), "--set", "D=0.5")
        self.assertEqual(given["count"], "0.25")

    def test_the_approximations_follow_set(self):
        result = self.result(*self.command("A,B\nA,C\nA,/A\n", EVENTS), "--set", "C=0.4")
        self.assertEqual([result[key] for key in ("count", "rare_event", "mcub")], ["0.26", "0.3", "0.28"])
        self.assertEqual((result["target"], result["cubes"], result["variables"]), ("top", 3, 3))

    def test_a_table_alone_is_told_what_it_lacks(self):
        self.assertIn("--with", run(DNFCOUNT, "-", input=CUT_SETS).stderr)
