"""Finds the examples in the manual."""
import re

from tests.support.harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """The (tags, text) of each fenced block. The tags are the words after the opening fence."""
    found = re.findall(r"^```(.*?)\n(.*?)^```$", page.read_text(), flags=re.M | re.S)
    return [(tags.split(), text) for tags, text in found]


def tagged(page, *wanted):
    """The blocks that have any of these tags, joined."""
    return "".join(text for tags, text in blocks(page) if set(tags) & set(wanted))
