"""The layers of docs/architecture.md depend one way only."""
import re
import unittest

from tests.support.harness import ROOT

BASE = ["core", "dnf/formula"]
MAY_INCLUDE = {
    "core": [],
    "gf2": ["core"],
    "dnf/formula": ["core"],
    "dnf/io": BASE,
    "dnf/engines": [*BASE, "gf2"],
    "dnf/lineage": [*BASE, "dnf/io"],
    "dnf/api": [*BASE, "dnf"],
    "dnf/include": [],
    "apps": ["core", "gf2", "dnf"],
}


class Layers(unittest.TestCase):
    def test_includes(self):
        for layer, allowed in MAY_INCLUDE.items():
            files = [path for path in (ROOT / layer).rglob("*") if path.suffix in (".cpp", ".hpp", ".c", ".h")]
            self.assertTrue(files, layer)
            for path in files:
                text = path.read_text()
                for included in re.findall(r'#include "(.*)"', text):
                    self.assertTrue(
                        included.startswith(tuple(f"{folder}/" for folder in [layer, *allowed])), f"{path}: {included}"
                    )
                    if included.endswith(("simd.hpp", "sliced.hpp")):
                        self.assertRegex(path.name, r"_kernels\.cpp$|^sliced\.hpp$")
                if "cryptominisat" in text:
                    self.assertEqual(path.parent.name, "cnfcount")
