"""dnfquery, on files and on databases."""
import contextlib
import gzip
import io
import json
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import duckdb

from dnfcount.sql.__main__ import main
from tests.queries.worlds import HOSTS, connect

CSV = "id,site,p\n1,Tromsø,0.5\n2,Tromsø,0.5\n3,007,0.1\n"
ANSWERS = [["Tromsø", 0.75], ["007", 0.1]]


class Command(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, content, name="seen.csv"):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self.folder / name

    def run_command(self, *arguments, text="SELECT site FROM seen", status=0):
        output, errors = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors), mock.patch("signal.signal"):
            self.assertEqual(main([text, *map(str, arguments)]), status, errors.getvalue())
        return (errors if status else output).getvalue()

    def answers(self, *arguments, **options):
        return json.loads(self.run_command("--json", *arguments, **options))["rows"]

    def test_a_file_as_people_save_it_reads_like_a_clean_one(self):
        for content in [
            CSV,
            CSV.encode("utf-16"),
            CSV.replace("\n", "\r\n").encode("cp1252"),
            "\ufeffsep=;\n" + CSV.replace(",", ";").replace(".", ",") + ";;\n\n",
            CSV.replace(",", ", ").replace("p\n", "Probability\n").rstrip(),
            CSV.replace(",", "\t").replace("0.5", "50%").replace("0.1", "10%"),
            "Sightings,,\n\n" + CSV + "  \n",
            gzip.compress(CSV.encode()),
        ]:
            with self.subTest(content=content):
                self.assertEqual(self.answers(self.file(content)), ANSWERS)
        self.file("id,site,p\n9,elsewhere,1\n", "a1.csv")
        self.assertEqual(self.answers(f"seen={self.file(CSV, 'a[1].csv')}"), ANSWERS)

    def test_parquet_and_databases(self):
        with duckdb.connect(self.folder / "a.duckdb") as db:
            db.execute(f"CREATE TABLE seen AS FROM '{self.file(CSV)}'; COPY seen TO '{self.folder}/seen.parquet'")
        script = "CREATE TABLE seen (site text, p float8); INSERT INTO seen VALUES ('007', 0.1), ('Tromsø', 0.75)"
        sqlite3.connect(self.folder / "a.db").executescript(script)
        sources = [self.folder / name for name in ("seen.parquet", "a.duckdb", "a.db")]
        if "postgres" in HOSTS:
            connect("postgres").execute(script).connection.close()
            sources.append("postgresql://?options=-csearch_path%3Dtests,public")
        for source in sources:
            with self.subTest(source=source):
                self.assertEqual(self.answers(source), ANSWERS)

    def test_options_describe_the_tables(self):
        path = self.file(CSV)
        self.assertEqual(self.answers(path, "--key", "seen.site")[0], ["Tromsø", 0.5])
        self.assertEqual(self.answers(path, "--key", "seen.site", "--alternative", "seen.id")[0], ["Tromsø", 1])
        other = self.file(CSV.replace(",p", ",belief"), "other.csv")
        options = "--certain", "seen", "--probability", "other.belief"
        self.assertEqual(
            self.answers(path, other, *options, text="SELECT seen.site FROM seen JOIN other USING (id)"), ANSWERS
        )

    def test_a_query_may_name_its_file_but_not_read_it(self):
        path = self.file(CSV)
        self.assertEqual(self.answers(path, text=f"SELECT site FROM '{path}'"), ANSWERS)
        text = f"SELECT b.site FROM seen, read_csv('{path}') AS b"
        self.assertIn("disabled", self.run_command(path, text=text, status=1))

    def test_text_stays_text(self):
        path = self.file('site,p\n"=1+1\x1b[0m,",1\n')
        self.assertEqual(self.answers(path), [["=1+1\x1b[0m,", 1]])
        self.assertEqual(self.run_command(path, "--csv"), 'site,probability\r\n"\'=1+1\x1b[0m,",1.0\r\n')
        self.assertEqual(self.run_command(path), "site          probability\n=1+1\\x1b[0m,  1\n")

    def test_importance_shows_the_rows(self):
        self.assertRegex(self.run_command(self.file(CSV), "--importance", 2), r"seen +3, 007, 0.1 +NULL +0.1 +1 ")

    def test_errors_name_the_cause(self):
        for content, cause in [
            (CSV + "4,a\n", "seen.csv, line 5: the row has fewer cells"),
            (CSV + "4,a,0,5\n", "line 5: the row has more cells"),
            (CSV + "4,a,1.5\n", "row 4 has '1.5' under 'p'"),
            (CSV + "4,a,\n", "row 4 has nothing"),
            ("", "empty"),
            ("site,p,P\n", "two columns"),
            ("site,p,prob\n", "--probability seen.COLUMN"),
            ("site,weight\n", "no table has a column p"),
            (b"PK\3\4", "save the table as CSV"),
            (gzip.compress(CSV.encode())[:-9], "seen.csv"),
        ]:
            with self.subTest(content=content):
                self.assertIn(cause, self.run_command(self.file(content), status=1))
        self.assertIn("No such file", self.run_command(self.folder / "none.csv", status=1))

    def test_standard_input_and_the_time_limit(self):
        def run(text, *options):
            command = [sys.executable, "-B", "-m", "dnfcount.sql", text, "-", "-q", *options]
            return subprocess.run(command, input=CSV, capture_output=True, encoding="utf-8")

        self.assertEqual(run("SELECT id FROM stdin WHERE p < 0.2").stdout, "id  probability\n3   0.1\n")
        endless = "WITH RECURSIVE w(n) AS (SELECT 1 UNION ALL SELECT n FROM w) SELECT count(*) FROM w"
        self.assertIn("the time was up", run(endless, "--timeout", "0.5").stderr)
