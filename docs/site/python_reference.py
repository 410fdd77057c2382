"""Lists the Python package's public names for mkdocstrings, without importing the package."""

from pathlib import Path

import griffe

PACKAGE = "multipole_bc"


def python_reference(root: Path) -> str:
    """Give the Markdown for the names in `__all__`, and for the classes that results hold."""
    package = griffe.load(PACKAGE, search_paths=[root / "python"], allow_inspection=False)
    assert isinstance(package, griffe.Module)
    public = [package[str(name)] for name in package.exports or []]

    def parts_in(*modules: str) -> list[griffe.Class]:
        """A module's own classes count, and those that it imports into its `__all__`."""
        members = (one for module in modules for one in package[module].members.values())
        return [
            one
            for one in members
            if one.is_exported or not (one.is_alias or one.is_private)
            if one.is_class and one.name not in package.members
        ]

    builders = package["builders"]
    sections = {
        "Functions": [one for one in public if one.is_function],
        "Classes": [one for one in public if one.is_class],
        "Parts of results": parts_in("results"),
        "Parts of a survey": parts_in("surveys", "networks"),
        "Builders": [builders[str(name)] for name in builders.exports or []],
        "Constants": [one for one in public if one.is_attribute],
    }
    blocks = []
    for title, objects in sections.items():
        blocks += [f"## {title}", *(f"::: {one.path}" for one in objects)]
    return "\n\n".join(blocks) + "\n"
