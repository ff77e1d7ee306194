"""Finds the examples, links and anchors in the manual."""
import re

from tests.support.harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(.*?)\n(.*?)^```$", flags=re.M | re.S)


def blocks(page):
    """The (tags, text) of each fenced block. The tags are the words after the opening fence."""
    return [(tags.split(), text) for tags, text in FENCED.findall(page.read_text())]


def tagged(page, *wanted):
    """The blocks that have any of these tags, joined."""
    return "".join(text for tags, text in blocks(page) if set(tags) & set(wanted))


def sql_examples():
    """The statements that every SQL host runs after its own setup, and what they print."""
    pages = [ROOT / "docs/sql.md", ROOT / "docs/streams.md"]
    return ["".join(tagged(page, tag) for page in pages) for tag in ("both", "output")]


def prose(page):
    """The page without its fenced blocks."""
    return FENCED.sub("", page.read_text())


def relative_links(page):
    """The destinations of the page's links and images, except those with a scheme such as https."""
    text = re.sub(r"`[^`]*`", "", prose(page))
    return re.findall(r"\]\((?!\w+:)([^)\s]+)", text)


def anchors(page):
    """The anchors that GitHub makes of the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
