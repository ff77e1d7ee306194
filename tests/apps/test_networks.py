"""Networks, from outside. Expected values come from trying every state of the links and nodes."""
import gzip
import itertools
import json
import math
import random
import sys

from tests.support.harness import BUILD, EXAMPLES, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"
# a and b are apart if their own link fails, and so does one of the way through c: 0.1 (1 - 0.8 * 0.7).
TRIANGLE = [("a", "b", 0.9), ("a", "c", 0.8), ("c", "b", 0.7)]
APART = 0.044
ENDS = ("--terminals", "a", "--terminals", "b")
HEAD = "source,target,availability\n"
KEY = '<key id="k" for="edge" attr.name="availability"/>'
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def rows(form, links=TRIANGLE):
    """`form` has the ends as {a} and {b}, and the probabilities of working and failing as {p} and {q}."""
    return "".join(form.format(a=a, b=b, p=p, q=round(1 - p, 9), i=i) + "\n" for i, (a, b, p) in enumerate(links))


CSV = HEAD + rows("{a},{b},{p}")
RELNET = "p g\nT a b\n" + rows("e {a} {b} {p}")
EDGES = rows('<edge source="{a}" target="{b}"><data key="k">{p}</data></edge>')


def graphml(body=NODES + EDGES, keys=KEY, edgedefault="undirected"):
    """The body starts on line 3."""
    return f'<graphml>{keys}\n<graph edgedefault="{edgedefault}">\n{body}</graph></graphml>'


def disconnection(nodes, links, terminals):
    """Nodes map to their probabilities of working, and links are (from, to, that probability, directed)."""
    chances = [*nodes.values(), *(link[2] for link in links)]
    total = 0
    for state in itertools.product(*([True] if p == 1 else [True, False] for p in chances)):
        working = set(itertools.compress(nodes, state))
        reached = {terminals[0]} & working
        for a, b, _, directed in list(itertools.compress(links, state[len(nodes) :])) * len(nodes):
            if {a, b} <= working and (a in reached or (b in reached and not directed)):
                reached |= {a, b}
        if not reached >= set(terminals):
            total += math.prod(p if works else 1 - p for p, works in zip(chances, state))
    return total


class Networks(Case):
    def check(self, text, truth=APART, options=ENDS, warning=None):
        with self.subTest(text=text, options=options):
            path = self.folder / "network"
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
            done = run(DNFCOUNT, "--json", "--method", "exact", path, *options)
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assert_near(json.loads(done.stdout)["count"], truth, 1e-12)
            self.assertRegex(done.stderr, f"warning: .*{warning}" if warning else "^$")

    def refused(self, text, line, phrase, *options):
        with self.subTest(text=text):
            done = run(DNFCOUNT, "-", *options, input=text)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertTrue(done.stderr.startswith(f"-:{line}: " if line else "-: "), done.stderr)
            self.assertIn(phrase, done.stderr)

    def events(self, text, *options):
        found = self.result(DNFCOUNT, "-", "--importance", *options, input=text)["importance"]
        return {event["event"]: event for event in found}

    def test_random_networks_in_each_format(self):
        for seed in range(24):
            rng = random.Random(seed)
            plain = seed % 3 == 0  # all that RelNet's format can say
            nodes = {f"n{i}": 1 if plain else rng.choice([1, 1, 0.9, 0.5]) for i in range(rng.randint(2, 5))}
            links = [
                (*rng.choices(list(nodes), k=2), rng.choice([0.5, 0.9, 0.99, 1, 0]), not plain and rng.random() < 0.4)
                for _ in range(8)
            ]
            linked = sorted({end for link in links for end in link[:2]})
            terminals = rng.sample(linked, rng.randint(2, len(linked)))
            truth = disconnection(nodes, links, terminals)
            options = ["--quiet", *(f"--terminals={node}" for node in terminals)]
            table = "".join(f"{a},{b},{p},{directed}\n" for a, b, p, directed in links)
            table += "".join(f"{node},,{p}\n" for node, p in nodes.items())
            self.check("from,to,reliability,directed\n" + table, truth, options)
            body = "".join(f'<node id="{node}"><data key="k">{p}</data></node>' for node, p in nodes.items())
            for a, b, p, directed in links:
                body += f'<edge source="{a}" target="{b}" directed="{directed}"><data key="k">{p}</data></edge>'
            self.check(graphml(body, KEY.replace("edge", "all")), truth, options)
            if plain:
                lines = rows("e {a} {b} {p}", [link[:3] for link in links])
                self.check(f"p g\nT {' '.join(terminals)}\n{lines}", truth, [])

    def test_terminals_and_targets(self):
        everywhere = 1 - (0.9 * 0.8 + 0.9 * 0.2 * 0.7 + 0.1 * 0.8 * 0.7)
        self.check(RELNET, APART, [])
        self.check(RELNET, 1 - APART, ["--target", "connected"])
        self.check(RELNET, 0.2 * (1 - 0.9 * 0.7), ["--terminals", "a", "--terminals", "c"])
        self.check(CSV, everywhere, [])
        self.check(CSV, 0, ["--terminals", "a", "--terminals", "a"], "only terminal")
        self.check(CSV + "x,y,0.5\n", 1, [])
        self.check(CSV + "x\n", 1, [], "'x' has no link")
        self.check(graphml(edgedefault="directed"), 1 - 0.8 * (1 - 0.1 * 0.3), [], "first node, 'a', has to reach")
        self.check(graphml(edgedefault="directed"), 1, ["--terminals", "b", "--terminals", "a"])
        self.refused(RELNET.replace("T a b", "T a x"), 2, "'x' is not a node")
        self.refused(CSV, 0, "did you mean 'a'", "--terminals", "A")
        self.refused(CSV, 0, "each terminal on its own", "--terminals", "a,b")
        for text in ("p dnf 1 1\n1 0\n", (EXAMPLES / "pumps.xml").read_text(), "a,b,0.9\n"):
            self.refused(text, 0, "only a network has terminals", *ENDS)
        self.assertEqual(run(DNFCOUNT, "-", "--stream", *ENDS, input=CSV).returncode, 2)

    def test_a_rare_failure_keeps_its_digits(self):
        self.check("p g\ne a b 0.99999999999999999999\n", 1e-20)
        self.check("from,to,up %\na,b,99.999999999999999999\n", 1e-20)

    def test_files_as_they_are_saved(self):
        for text in (CSV, RELNET, graphml()):
            self.check(gzip.compress(text.replace("\n", "\r\n").encode("utf-16")))
            self.check("\ufeff\n" + text)
        self.check("c A comment\nP G\n\nt a\nT b\n" + rows("E\t{a} {b} {p} c a remark").replace(".", ","), APART, [])
        self.check("c A long preamble\n" * 1000 + RELNET)
        self.check("A title\n" + RELNET, warning="above the header")
        self.check("Links, from, to\n\nFrom;To;Failure probability\n" + rows("{a};{b};{q}").replace(".", ","))
        self.check("# u v p_fail\n# A comment\n" + rows("{a} {b} {q}"))
        self.check("A,B,Q\n" + rows("{a},{b},{q}"))
        self.check(",Node 1,Node 2,km,Availability (%)\n0,a,b,5,90\n1,a,c,7,80%\n" + '2,c,b,1,"70,000"\n')
        self.check("Source\tTarget\tType\tId\tWeight\tp_up\n" + rows("{a}\t{b}\tUndirected\t{i}\t1\t{p}"))
        self.check("Source,Target,Type,works\n" + rows("{b},{a},Directed,{p}"), 1)
        self.check(CSV + HEAD + "a,b,0.5\n", APART / 2)

    def test_likely_slips_are_pointed_out(self):
        self.check(CSV + "C,b,0.5\n", warning="'C' and 'c' for different nodes")
        self.check(CSV + "b,Troms\u00e5,1\nb,Tromsa\u030a.,1\n", warning="different nodes")
        self.check(f"```csv\n{CSV}Total,,2.4\n```\n", warning="row of totals")
        self.check(HEAD + "a,b,0.9\nb,a,0.9\n", 0.01, warning="both directions")
        self.check("from,to,q,failure rate\n" + rows("{a},{b},{q},3"), warning="skipped 'failure rate'")

    def test_a_table_of_nodes(self):
        nodes = self.write("nodes", "Id;Label;Unavailability\nc;Centre;0,5\na;;\nb;;0,1\n")
        truth = 0.1 + 0.9 * 0.1 * (1 - 0.28)
        for text in (CSV, RELNET, graphml()):
            self.check(text, truth, [*ENDS, "--with", nodes])
        self.check("source,target\na,c\nc,b\n", 0.55, [*ENDS, "--with", nodes], "only nodes fail")
        self.assertIn("Centre", self.events(CSV, *ENDS, "--with", nodes))
        for text, phrase in [("node,p\nc,0.5\n", "rename it"), ("c,0.5\n", "headings"), (RELNET, "first file")]:
            self.assertIn(phrase, run(DNFCOUNT, "-", "--with", self.write("nodes", text), input=CSV).stderr)

    def test_cut_sets_are_not_taken_for_links(self):
        for a, b in (("A", "B"), ("BUS-A", "BUS-B"), ("node1", "node2")):
            events = self.write("events", f"{a},0.5\n{b},0.2\nQ,0.1\n")
            self.assertEqual(self.result(DNFCOUNT, "-", "--with", events, input=f"{a},{b},Q\n{a},Q\n")["count"], "0.05")

    def test_graphml_as_programs_write_it(self):
        default = '<key id="k" for="edge" attr.name="availability"><default>0.9</default></key>'
        self.check(graphml(NODES + EDGES.replace('<data key="k">0.9</data>', ""), default))
        # NetworkX gives integers a key of their own, and the first of any parallel edges the id 0.
        whole = '<edge source="a" target="b" id="0"><data key="i">0</data></edge>'
        text = graphml(NODES + EDGES.replace("<edge", '<edge id="0"') + whole, KEY + KEY.replace('"k"', '"i"'))
        self.check(text)
        self.assertLessEqual({"a--b", "a--c", "c--b"}, set(self.events(text, *ENDS)))
        # The Topology Zoo and Gephi number the nodes, and label them.
        label = '<key id="l" for="node" attr.name="label"/>'
        nodes = "".join(f'<node id="{n}"><data key="l">{name}</data></node>' for n, name in zip("abc", "XYY"))
        self.check(graphml(nodes + EDGES, KEY + label), APART, ["--terminals", "X", "--terminals", "b"])
        self.refused(graphml(nodes + EDGES, KEY + label), 0, "label of both 'b' and 'c'", "--terminals", "Y")
        # yEd draws labels, groups and arrows.
        drawn = '<node id="a"><data key="d"><y:ShapeNode><y:NodeLabel>X<y:M/></y:NodeLabel></y:ShapeNode></data></node>'
        group = f'<node id="g"><graph edgedefault="directed">{drawn}<node id="b"/></graph></node>'
        arrows = '<data key="d"><y:PolyLineEdge><y:Arrows source="none" target="none"/></y:PolyLineEdge></data>'
        edge = f'<edge source="a" target="b"><data key="k">0.9</data>{arrows}</edge>'
        self.check(graphml(group + edge), 0.1, [])
        self.check(graphml(group + edge, KEY, "directed"), 0.1, ["--terminals=X", "--terminals=b"], "drawn alike")

    def test_events_are_failures_with_names(self):
        events = self.events("from,to,up,directed\na,b,0.9\na,b,0.5\na,connected,0.8,yes\nconnected,b,0.7\n", *ENDS)
        self.assertEqual(set(events), {"a--b", "a--b#2", "a->connected", "connected--b"})
        self.assertAlmostEqual(float(events["a--b"]["probability"]), 0.1)
        self.assertAlmostEqual(float(events["a--b"]["raw"]["value"]), 10)
        self.assertEqual(self.events("id," + HEAD + rows("L{i},{a},{b},{p}"), *ENDS)["L1"]["label"], "a--c")
        self.check(CSV, 0.44, [*ENDS, "--set", "a--b=1"])
        self.check(CSV, 0.1 * (1 - 0.28), [*ENDS, "--set", "c=0.5"])
        self.assertIn("c", self.events(CSV, *ENDS, "--set", "c=0.5"))
        self.refused(CSV, 0, "no link, node or target 'b--a'", "--set", "b--a=1")
        samples = self.result(DNFCOUNT, "-", "--samples", 200, input=RELNET)["samples"]
        cuts = [{"a--b", "a--c"}, {"a--b", "c--b"}, {"a--b", "a--c", "c--b"}]
        self.assertEqual(set(map(frozenset, samples)), set(map(frozenset, cuts)))

    def test_the_picture_in_the_manual_is_current(self):
        ends = "--terminals=Harbour", "--terminals=Clinic"
        found = self.succeed(DNFCOUNT, EXAMPLES / "valley.csv", *ends, "--importance", "--json")
        picture = self.succeed(sys.executable, EXAMPLES / "draw_valley.py", input=found)
        self.assertEqual(picture, (EXAMPLES / "valley.svg").read_text())

    def test_refusals_name_the_cause_and_the_line(self):
        for heading in ("p", "Probability", "weight", "link_prob", "failure rate", "MTBF"):
            self.refused(f"from,to,{heading}\na,b,0.9\n", 1, f"'{heading}'")
            self.refused(graphml(keys=KEY.replace("availability", heading)), 1, "rename it to 'availability'")
        for text, line, phrase in [
            ("from,to,up,down\na,b,0.9,0.1\n", 1, "both 'up' and 'down'"),
            ("from,to\na,b\n", 0, "add a column"),
            ("a,b,0.9\n", 1, "if it lists links"),
            (HEAD, 0, "no node"),
            (CSV + "a,b\n", 5, "no probability"),
            (CSV + "a,b,99.9\n", 5, "percentage"),
            (CSV + "a,b,0,9\n", 5, "more cells"),
            (CSV + ",b,0.9\n", 5, "no node under 'source'"),
            (CSV + "#a,b,0.9\n", 5, "comment"),
            (CSV + "a,,0.9\na,,0.8\n", 6, "another probability"),
            ("from,to,up,directed\na,b,1,-1\n", 2, "'-1' under 'directed'"),
            ("from,to,up,bidirectional\na,b,1,no\n", 1, "its opposite, 'directed'"),
            ("id," + HEAD + "L,a,b,1\nL,b,a,1\n", 3, "line 2"),
            (RELNET + "e a b\n", 6, "two nodes and the probability"),
            (RELNET + "e a b 1.5\n", 6, "from 0 to 1"),
            (RELNET + "v a 0.5\n", 6, "not 'v'"),
            (RELNET + RELNET, 6, "second network"),
            (graphml(NODES + '<edge source="a" target="b"/>'), 0, "<default>"),
            (graphml(NODES + '<edge source="a" target="b"/>' + EDGES), 3, "no 'availability'"),
            (graphml(NODES + EDGES.replace('"c"', '"x"')), 4, "'x' is not the id of a node"),
            (graphml(NODES + NODES + EDGES), 3, "the id 'a' too"),
            (graphml(NODES + "<hyperedge/>"), 3, "<hyperedge>"),
            (graphml(edgedefault="mixed"), 2, "edgedefault"),
            (graphml().replace("</graphml>", "<graph/></graphml>"), 6, "second graph"),
            (graphml()[:-12], 6, "ends too early"),
        ]:
            self.refused(text, line, phrase)
        self.refused(RELNET, 1, "without --stream", "--stream")
