"""A file that is empty, or in a format that is not read, is told so."""
import contextlib
import gzip
import io
import sqlite3
import tarfile

from tests.support.harness import BUILD, EXAMPLES, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"
FILES = [
    ("empty", b""),
    ("empty", b"\xef\xbb\xbf \r\n\n"),
    ("empty", gzip.compress(b"")),
    ("fault tree of CAFTA", b"FVED\0\0\0\0\x10\0\0\0TITL"),
    ("event tree of CAFTA", b"LD90L\x04" + bytes(16)),
    ("Access database", b"\0\1\0\0Standard Jet DB\0"),
    ("JSON", b'{\n  "cubes": [[1, 2]]\n}\n'),
    ("GEXF", b'<?xml version="1.0"?>\n<gexf><graph/></gexf>\n'),
    ("GML", b"graph [\n  node [\n  ]\n]\n"),
    ("Pajek", b"*Vertices 2\n*Edges\n1 2\n"),
    ("web page", b"<!DOCTYPE html>\n<html><br></html>\n"),
    ("Parquet", b"PAR1\x15\x04\x15\x10\0\0PAR1"),
    ("spreadsheet", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)),
    ("binary data", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
]
PLANTS = [
    ("FTREX", b"**CHAR32\n" + b"TOP * A B\n" * 1000),
    ("FTREX", "TOP + A B\r\nendtree \r\nPROCESS TOP\r\n".encode("utf-16")),
    ("MAR-D", b"OAK, TOP =\nTOP    OR  A B\n^EOS\n"),
    ("MAR-D", b"*Saphire 8.2.9\nOAK =\n"),
    ("MAR-D", b"oak_Subs\\oak.BEI\r\n"),
    ("SAPHSOLVE", b'{"version": "1.0", "saphiresolveinput": {"a":"' + b"x" * (3 << 20) + b'"}}'),
    ("Galileo", gzip.compress(b'// A pump\ntoplevel "T";\n"T" prob=0.1;\n')),
]


class Formats(Case):
    def assert_told(self, phrase, path, *words):
        done = run(DNFCOUNT, *words)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertRegex(done.stderr, f"^{path}:.*{phrase}.*; dnfcount reads DNF formulas.*Open-PSA.*cut sets")
        self.assertNotIn("p dnf", done.stderr)

    def test_the_format_is_named_wherever_the_file_stands(self):
        path, archive = self.folder / "file", io.BytesIO()
        with contextlib.closing(sqlite3.connect(path)) as db:
            db.execute("CREATE TABLE t (x)")
        with tarfile.open(fileobj=archive, mode="w:gz") as tar:
            tar.add(EXAMPLES / "events.csv", "events.csv")
        for phrase, content in [*FILES, ("SQLite", path.read_bytes()), ("tar archive", archive.getvalue())]:
            path.write_bytes(content)
            for words in (
                [path],
                [path, "--with", EXAMPLES / "events.csv"],
                [EXAMPLES / "cut-sets.csv", "--with", path],
                [EXAMPLES / "pumps.xml", "--with", path],
            ):
                with self.subTest(phrase, words=words):
                    self.assert_told(phrase, path, *words)

    def test_a_plant_model_is_named_where_it_cannot_stand(self):
        path = self.folder / "file"
        for phrase, content in PLANTS:
            path.write_bytes(content)
            for words in (["--stream"], [EXAMPLES / "cut-sets.csv", "--with"], [EXAMPLES / "pumps.xml", "--with"]):
                with self.subTest(phrase, words=words):
                    done = run(DNFCOUNT, *words, path)
                    self.assertEqual((done.returncode, done.stdout), (1, ""))
                    self.assertRegex(done.stderr, f"^{path}:.*{phrase}.*read only as a model")

    def test_xfta_needs_no_xml_declaration(self):
        model = '<open-psa><define-basic-event name="a"><float value="0.25"/></define-basic-event></open-psa>'
        self.assertEqual(self.result(DNFCOUNT, "-", "--target", "a", input=model)["count"], "0.25")

    def test_a_table_is_asked_for_its_events(self):
        path = EXAMPLES / "cut-sets.csv"
        self.assert_told("a table", path, path)
        self.assertIn("if it lists cut sets, add --with EVENTS", run(DNFCOUNT, path).stderr)

    def test_unknown_text_is_given_the_formats(self):
        self.assertRegex(run(DNFCOUNT, "-", input="a or b\n").stderr, "format is not known.*Open-PSA.*p dnf")

    def test_a_mark_alone_refuses_nothing(self):
        formula = "toplevel events\n" + "c A long preamble\n" * 500 + "p dnf 2 1\n1 0\n"
        self.assertEqual(self.result(DNFCOUNT, "-", input=formula)["count"], "2")
        events = self.write("events", "name,probability\nENDTREE,0.25\n")
        self.assertEqual(self.result(DNFCOUNT, "-", "--with", events, input="ENDTREE\n")["count"], "0.25")
