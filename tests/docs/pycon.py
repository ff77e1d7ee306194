"""Runs the manual's Python examples."""
import contextlib
import doctest

from tests.docs.blocks import PAGES, blocks
from tests.support.harness import ROOT


def check_examples(case, needs=None, **names):
    """Those that are tagged with what they need, or else with nothing. Files go to the case's folder."""
    wanted = ["pycon", needs] if needs else ["pycon"]
    runner = doctest.DocTestRunner()
    (case.folder / "docs").symlink_to(ROOT / "docs")
    case.enterContext(contextlib.chdir(case.folder))
    for page in PAGES:
        text = "\n".join(text for tags, text in blocks(page) if tags == wanted)
        runner.run(doctest.DocTestParser().get_doctest(text, dict(names), page.name, None, 0))
    case.assertEqual(runner.failures, 0)
    case.assertGreater(runner.tries, 0)
