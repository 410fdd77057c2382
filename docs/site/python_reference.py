"""Lists the Python package's public names for mkdocstrings, without importing the package."""

from pathlib import Path

import griffe

PACKAGE = "multipole_bc"


def python_reference(root: Path) -> str:
    """Give the Markdown for the names in `__all__`, and for the classes that results hold."""
    package = griffe.load(PACKAGE, search_paths=[root / "python"], allow_inspection=False)
    assert isinstance(package, griffe.Module)
    public = [package[str(name)] for name in package.exports or []]
    parts = [
        one
        for one in package["results"].classes.values()
        if not one.is_alias and not one.is_private and one.name not in package.members
    ]
    builders = package["builders"]
    sections = {
        "Functions": [one for one in public if one.is_function],
        "Classes": [one for one in public if one.is_class],
        "Parts of results": parts,
        "Builders": [builders[str(name)] for name in builders.exports or []],
        "Constants": [one for one in public if one.is_attribute],
    }
    blocks = []
    for title, objects in sections.items():
        blocks += [f"## {title}", *(f"::: {one.path}" for one in objects)]
    return "\n\n".join(blocks) + "\n"
