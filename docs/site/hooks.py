"""Turns the repository's Markdown into a site that needs no network. MkDocs calls the on_* hooks.

Pages link to each other by their paths in the repository, so that they also work as plain
Markdown. A file outside docs/ that a page links to becomes a page of the site.
"""

import json
import logging
import posixpath
import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

from cpp_reference import cpp_reference
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from python_reference import python_reference

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LOG = logging.getLogger("mkdocs.hooks")

TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
# Each of these pages has an introduction in the repository, and gets the rest from the source.
REFERENCES: dict[str, Callable[[Path], str]] = {
    "docs/python_reference.md": python_reference,
    "docs/cpp_reference.md": cpp_reference,
}
LANGUAGES = {".py": "python", ".cpp": "cpp", ".h": "cpp", ".cff": "yaml", ".cmake": "cmake"}
SEARCH_SCRIPT = "assets/search_from_file.js"

# Code and displayed formulas match first, so that nothing inside them is taken for a link.
LINK = re.compile(
    r"(?s)(?P<ticks>`+).*?(?P=ticks)|\$\$.*?\$\$"
    r"|\]\((?P<target>[^\s()#:]+)(?P<anchor>#[^\s()]*)?\)"
)


def on_config(config: MkDocsConfig) -> None:
    config.nav = navigation((ROOT / "README.md").read_text("utf-8"))
    # The theme would fetch a script for the same purpose from the network.
    config.extra["polyfills"] = [SEARCH_SCRIPT]


def on_files(files: Files, config: MkDocsConfig) -> None:
    def add(uri: str, content: str | bytes, listed: bool = True) -> None:
        if old := files.get_file_from_path(uri):
            files.remove(old)
        inclusion = InclusionLevel.INCLUDED if listed else InclusionLevel.NOT_IN_NAV
        files.append(File.generated(config, uri, content=content, inclusion=inclusion))

    pages = [*TOP_PAGES, *(f"docs/{file.src_uri}" for file in files.documentation_pages())]
    linked: set[str] = set()
    for page in pages:
        text = (ROOT / page).read_text("utf-8")
        if page in REFERENCES:
            text += "\n" + REFERENCES[page](ROOT)
        add(site_path(page), with_site_links(text, page, linked))
    for path in sorted(linked):
        if not path.startswith("docs/") and path not in TOP_PAGES:
            add(site_path(path), listing(path), listed=False)

    add("assets/manual.css", (HERE / "manual.css").read_bytes())
    add(SEARCH_SCRIPT, search_script(files))
    mathjax = Path(str(metadata.distribution("django-static-mathjax").locate_file("mathjax")))
    for name in ("es5/tex-svg-full.js", "LICENSE"):
        content = (mathjax / "static/mathjax" / name).read_bytes()
        add(f"assets/mathjax/{posixpath.basename(name)}", content)


def site_path(path: str) -> str:
    """Give the place on the site of a file of the repository."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    # MkDocs leaves out names that begin with a dot.
    return TOP_PAGES.get(path) or f"source/{path}.md".replace("/.", "/dot-")


def navigation(readme: str) -> list[dict[str, object]]:
    """Make a section of each subheading under "Manual", with the pages that its table lists."""
    manual = readme.split("\n## Manual\n")[1].split("\n## ")[0]
    sections: list[dict[str, object]] = [{"Home": "index.md"}]
    for section in manual.split("\n### ")[1:]:
        rows = re.findall(r"(?m)^\| \[(.+?)\]\((.+?)\)", section)
        sections.append({section.splitlines()[0]: [{name: site_path(to)} for name, to in rows]})
    return sections


def with_site_links(text: str, page: str, linked: set[str]) -> str:
    """Point the links of `page` at the site's pages, and add their files to `linked`."""

    def relink(match: re.Match[str]) -> str:
        if not match["target"]:
            return match[0]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(page), match["target"]))
        if path.startswith(("../", "/")) or not (ROOT / path).is_file():
            LOG.warning(f"{page} links to {match['target']}, which is no file of the repository.")
            return match[0]
        linked.add(path)
        target = posixpath.relpath(site_path(path), posixpath.dirname(site_path(page)) or ".")
        return f"]({target}{match['anchor'] or ''})"

    return LINK.sub(relink, text)


def listing(path: str) -> str:
    """Make a page that shows a text file. The search leaves it out."""
    language = LANGUAGES.get(Path(path).suffix, "text")
    text = (ROOT / path).read_text("utf-8")
    return f"---\nsearch:\n  exclude: true\n---\n# `{path}`\n\n`````{language}\n{text}\n`````\n"


def search_script(files: Files) -> str:
    (worker,) = (file for file in files if re.search(r"workers/search\..*\.js$", file.src_uri))
    starter = (HERE / "search_from_file.js").read_text("utf-8")
    return f"const searchWorkerSource = {json.dumps(worker.content_string)};\n{starter}"
