"""The layers of docs/architecture.md depend one way only."""
import re
import unittest

from tests.support.harness import ROOT

SUFFIXES = (".cpp", ".hpp", ".c", ".h")
BASE = ["core", "dnf/formula"]
MAY_INCLUDE = {
    "core": [],
    "gf2": ["core"],
    "dnf/formula": ["core"],
    "dnf/io": BASE,
    "dnf/engines": [*BASE, "gf2"],
    "dnf/lineage": [*BASE, "dnf/io"],
    "dnf/solve": [*BASE, "dnf/engines"],
    "dnf/report": [*BASE, "dnf/io", "dnf/engines", "dnf/solve"],
    "dnf/sketch": [*BASE, "gf2", "dnf/engines", "dnf/lineage", "dnf/report"],
    "dnf/api": [*BASE, "dnf"],
    "dnf/include": ["dnfcount"],
    "apps": ["core", "gf2", "dnf"],
    # The dnfcount command is a client of the public header. core/text.hpp only joins strings.
    "apps/cli": ["core/text.hpp"],
    "apps/dnfcount": ["apps/cli"],
    "apps/python": [],
    "apps/duckdb": ["apps/sql", "core", "dnf/api"],
}


def sources(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*") if path.suffix in SUFFIXES]


class Layers(unittest.TestCase):
    def test_an_engine_knows_no_other(self):
        engines = [path for path in (ROOT / "dnf/engines").iterdir() if path.is_dir() and path.name != "transform"]
        self.assertGreater(len(engines), 4)
        for path in sources("dnf/engines"):
            for folder in re.findall(r'#include "dnf/engines/(\w+)/', path.read_text()):
                self.assertIn(folder, ("transform", path.parent.name), path)

    def test_includes(self):
        for layer, allowed in MAY_INCLUDE.items():
            files = sources(layer)
            self.assertTrue(files, layer)
            for path in files:
                text = path.read_text()
                for included in re.findall(r'#include "(.*)"', text):
                    folders = tuple(f"{folder}/" for folder in [layer, *allowed])
                    self.assertTrue(included in allowed or included.startswith(folders), f"{path}: {included}")
                    if included.endswith(("simd.hpp", "sliced.hpp", "block_scan.hpp")):
                        self.assertRegex(path.name, r"_kernels\.cpp$|^(sliced|block_scan)\.hpp$")
                if "cryptominisat" in text:
                    self.assertEqual(path.parent.name, "cnfcount")
