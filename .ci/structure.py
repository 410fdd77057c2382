"""Check that the sources keep to docs/architecture.md, and cite only headings that exist."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src"


def folders_in_order() -> list[str]:
    page = (ROOT / "docs/architecture.md").read_text()
    table = page.split("\n## The folders\n")[1].split("\n## ")[0]
    return re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE)


def wrong_includes(text: str, folder: str, order: list[str]) -> Iterator[str]:
    if folder not in order:
        yield f"its folder {folder} has no row in docs/architecture.md"
        return
    for header in re.findall(r'^#include "([^"]+)"', text, re.MULTILINE):
        other = header.split("/")[0]
        if other in order[order.index(folder) + 1 :]:
            yield f"it includes {header}, from a later folder"


def wrong_citations(text: str) -> Iterator[str]:
    joined = re.sub(r"\n\s*//+", "", text)
    for name, heading in re.findall(r'(docs/\w+\.md)(?:,\s+"([^"]+)")?', joined):
        page = ROOT / name
        if not page.exists():
            yield f"it cites {name}, which does not exist"
        elif heading and heading not in re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE):
            yield f'it cites "{heading}", which is no heading of {name}'


def main() -> int:
    order = folders_in_order()
    faults: list[str] = []
    for path in sorted([*SOURCE.rglob("*.h"), *SOURCE.rglob("*.cpp")]):
        text = path.read_text()
        found = list(wrong_citations(text))
        if path.parent != SOURCE:
            found += wrong_includes(text, path.relative_to(SOURCE).parts[0], order)
        faults += [f"{path.relative_to(ROOT)}: {fault}" for fault in found]
    print("\n".join(faults) or "The sources keep to the architecture.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
