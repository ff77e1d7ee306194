"""The manual's examples do what it says."""
import os
import re

from tests.docs.blocks import PAGES, anchors, relative_links, sql_examples, tagged
from tests.support.harness import BUILD, ROOT, Case, run


def steady(output):
    """Without what depends on the machine."""
    output = re.sub(r"\(\w+, \d+ threads?\); [\d.]+ s", "", output)
    return re.sub(r'"seconds":\{.*?\}', "", output)


class Manual(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "docs").symlink_to(ROOT / "docs")

    def test_console_examples(self):
        environment = {**os.environ, "PATH": f"{BUILD}/bin:{os.environ['PATH']}"}
        examples = [example for page in PAGES for example in re.split(r"^\$ ", tagged(page, "console"), flags=re.M)[1:]]
        self.assertTrue(examples)
        for example in examples:
            command, expected = example.split("\n", 1)
            command = re.sub(r"^\./dev run$", "./dev run docs/examples/cooling.dnf", command).replace(
                "./dev run", "dnfcount"
            )
            done = run("bash", "-c", f"{command} 2>&1", cwd=self.folder, env=environment)
            self.assertEqual(steady(done.stdout), steady(expected), command)

    def test_sql_examples(self):
        page = ROOT / "docs/sql.md"
        queries, expected = sql_examples()
        self.assertIn("|", expected)
        self.assertEqual(
            self.succeed("sqlite3", "-bail", input=tagged(page, "sqlite") + queries, cwd=self.folder), expected
        )
        script = "DROP EXTENSION dnfcount;\n" + tagged(page, "postgres") + queries
        self.assertEqual(
            self.succeed("psql", "-XAtq", "-v", "ON_ERROR_STOP=1", input=script, cwd=self.folder), expected
        )

    def test_every_option_is_documented(self):
        for program, pages in {
            "dnfcount": ["command-line.md"],
            "cnfcount": ["command-line.md", "cnf.md"],
            "dnfquery": ["queries.md"],
        }.items():
            text = "".join((ROOT / "docs" / page).read_text() for page in pages)
            for option in re.findall(r"--[a-z-]+", self.succeed(BUILD / "bin" / program, "--help")):
                self.assertIn(option, text)

    def test_links_lead_somewhere(self):
        found = [(page, link) for page in PAGES for link in relative_links(page)]
        self.assertTrue(any("#" in link for _, link in found))
        for page, link in found:
            with self.subTest(page=page.name, link=link):
                path, _, anchor = link.partition("#")
                target = page.parent / path if path else page
                self.assertTrue(target.exists())
                if anchor:
                    self.assertIn(anchor, anchors(target))
