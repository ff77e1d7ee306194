"""Draws valley.csv as SVG, from the output of `dnfcount --importance --json` on standard input."""
import json
import sys

PLACES = {
    "Harbour": (60, 150),
    "Mill": (200, 50),
    "Market": (200, 150),
    "Farm": (200, 250),
    "Bridge": (350, 80),
    "Quarry": (500, 250),
    "Ridge": (500, 80),
    "Clinic": (640, 165),
}
TERMINALS = ("Harbour", "Clinic")


def text(x: float, y: float, words: str, colour: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" fill="{colour}" text-anchor="middle">{words}</text>'


print('<svg xmlns="http://www.w3.org/2000/svg" width="700" height="320" font-family="sans-serif" font-size="13">')
print('<rect width="700" height="320" fill="white"/>')
for link in json.load(sys.stdin)["importance"]:
    (x1, y1), (x2, y2) = (PLACES[end] for end in link["event"].split("--"))
    share = float(link["criticality"]["value"])
    colour = "#c0392b" if share > 0.5 else "#d68910" if share > 0.05 else "#909497"
    print(f'<path d="M{x1} {y1}L{x2} {y2}" stroke="{colour}" stroke-width="{1.5 + 9 * share**0.5:.1f}"/>')
    if share > 0.01:
        x, y = (x1 + x2) / 2, (y1 + y2) / 2
        dx, dy = (-18, 4) if x1 == x2 else (8, 20) if y2 < y1 else (0, -12)
        print(text(x + dx, y + dy, f"{share:.0%}", colour))
for name, (x, y) in PLACES.items():
    fill, ink = ("#1f3a5f", "white") if name in TERMINALS else ("white", "#1f3a5f")
    print(f'<rect x="{x - 36}" y="{y - 14}" width="72" height="28" rx="14" fill="{fill}" stroke="#1f3a5f"/>')
    print(text(x, y + 4, name, ink))
print(text(350, 304, "Criticality: the share of the risk that goes away if a link never fails", "#555555"))
print("</svg>")
