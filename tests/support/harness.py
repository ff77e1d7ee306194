"""What the tests of the apps share. CMake passes the build folder in the environment."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DNFCOUNT_BUILD", ROOT / "build"))
EXAMPLES = ROOT / "docs/examples"
SANITIZED = bool(os.environ.get("DNFCOUNT_SANITIZE"))
PATIENCE = 300  # seconds; it only keeps a hang from blocking the run


def run(*command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": PATIENCE, **options}
    return subprocess.run(
        [os.fspath(word) if isinstance(word, Path) else str(word) for word in command],
        text=True,
        errors="surrogateescape",
        **options,
    )


class Case(unittest.TestCase):
    """Has a scratch folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text)
        return path

    def succeed(self, *command, **options):
        done = run(*command, **options)
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout}\n{done.stderr}")
        return done.stdout

    def result(self, *command, **options):
        return json.loads(self.succeed(*command, "--json", **options))

    def assert_near(self, value, truth, tolerance):
        value = float(value)
        self.assertTrue(truth / (1 + tolerance) <= value <= truth * (1 + tolerance), f"{value} is not near {truth}")
