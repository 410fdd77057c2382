"""Makes the reference of the C++ library from its public headers.

A declaration is public if its comment begins with three slashes, or if it follows a public one with
no line between. It gets a heading, the comment above it as prose, and its code. The code keeps the
comments of the members, and loses the bodies of functions and the private members.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from textwrap import dedent

import tree_sitter_cpp
from tree_sitter import Language, Node, Parser

PUBLIC_HEADER = "multipole_bc.h"
TYPES = {"class_specifier", "struct_specifier", "enum_specifier", "union_specifier"}
DECLARATIONS = TYPES | {
    "alias_declaration",
    "declaration",
    "function_definition",
    "template_declaration",
}


def cpp_reference(root: Path) -> str:
    """Give the Markdown for the public header and for the headers that it includes itself."""
    public = root / "src" / PUBLIC_HEADER
    if not public.exists():
        return ""
    names = [PUBLIC_HEADER, *re.findall(r'(?m)^#include "(.+?)"', public.read_text("utf-8"))]
    blocks = []
    for name in names:
        header = root / "src" / name
        tree = Parser(Language(tree_sitter_cpp.language())).parse(parsable(header))
        blocks.append(f"## `{name}`")
        if tree.root_node.has_error:
            # Macros can defeat the parser. The whole text is better than a list with gaps.
            blocks.append(f"````cpp\n{header.read_text('utf-8')}````")
        else:
            blocks += [f"[The whole header](../src/{name})", *entries(tree.root_node)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def parsable(header: Path) -> bytes:
    """Give the header's text without the two things that the parser refuses."""
    code = re.sub(
        rb"(?m)(?<=\{\n)(^#.*\n)+(?=\})",
        b"  // A macro generates this list.\n",
        header.read_bytes(),
    )
    # A default argument of {} gets a name, which `shown` takes back.
    return re.sub(rb"= \{\}(?=[,)])", b"= EMPTY_BRACES_", code)


def shown(code: bytes) -> str:
    return code.decode().replace("EMPTY_BRACES_", "{}")


def text_of(node: Node) -> str:
    return shown(node.text or b"")


def entries(scope: Node) -> Iterator[str]:
    """Yield the blocks of Markdown for a file or a namespace."""
    nodes = scope.named_children
    comment: list[str] = []
    last_public_row = -2
    for node, following in zip(nodes, [*nodes[1:], None], strict=False):
        if node.type == "comment":
            if not is_trailing(node):
                comment.append(text_of(node))
            # A comment with an empty line under it describes the file, or a part of the file.
            if comment and (not following or following.start_point.row > node.end_point.row + 1):
                yield prose(comment)
                comment = []
            continue
        is_public = (
            comment[0].startswith("///") if comment else node.start_point.row == last_public_row + 1
        )
        if node.type in DECLARATIONS and is_public and not is_forward_declaration(node):
            last_public_row = node.end_point.row
            code = interface(node).rstrip(";") + ";"
            if following and following.type == "comment" and is_trailing(following):
                code += "  " + text_of(following)
            yield from (f"### `{name_of(node)}`", prose(comment), f"```cpp\n{code}\n```")
        elif node.type not in DECLARATIONS:
            yield prose(comment)
            if node.type == "namespace_definition" and name_of(node) != "detail":
                yield from entries(node.children[-1])
        comment = []


def is_trailing(comment: Node) -> bool:
    before = comment.prev_sibling
    if before is None or before.type.startswith("preproc"):
        return False
    return before.end_point.row == comment.start_point.row


def is_forward_declaration(node: Node) -> bool:
    return node.type in TYPES and node.child_by_field_name("body") is None


def name_of(node: Node) -> str:
    inner = node.child_by_field_name("name") or node.child_by_field_name("declarator")
    if inner is None and node.type in ("template_declaration", "reference_declarator"):
        inner = node.named_children[-1]
    return text_of(node) if inner is None else name_of(inner)


def interface(declaration: Node) -> str:
    """Give the code of a declaration, without what a caller does not need."""
    code, offset = declaration.text or b"", declaration.start_byte
    for start, end, replacement in sorted(hidden_parts(declaration), reverse=True):
        code = code[: start - offset].rstrip() + replacement + code[end - offset :]
    return shown(code)


def hidden_parts(node: Node) -> Iterator[tuple[int, int, bytes]]:
    """Yield the range of each part to hide, with the text that takes its place."""
    if node.type == "function_definition" and node.child_by_field_name("body"):
        parts = (
            c for c in node.children if c.type in ("field_initializer_list", "compound_statement")
        )
        yield next(parts).start_byte, node.end_byte, b";"
        return
    private_from = None
    for child in node.children:
        if private_from is not None and child.type in ("access_specifier", "}"):
            yield private_from, child.start_byte, b"\n" if child.type == "}" else b"\n\n "
            private_from = None
        if child.type == "access_specifier" and text_of(child) == "private":
            private_from = child.start_byte
        if private_from is None:
            yield from hidden_parts(child)


def prose(comment: list[str]) -> str:
    """Turn the lines of a comment into Markdown. Indented lines become code."""
    text = "\n".join(re.sub(r"^//[/!]?<? ?", "", line) for line in comment)
    text = re.sub(r"(?m)(^  .*\n?)+", lambda m: f"\n```cpp\n{dedent(m[0]).rstrip()}\n```\n", text)
    text = re.sub(r"(?m)^[@\\](file\b.*|brief )", "", text)
    text = re.sub(r"(?m)^[@\\]t?param(?:\[.*?\])? (\w+)", r"\n`\1`:", text)
    text = re.sub(r"(?m)^[@\\](return|throw)s?\b", r"\nIt \1s", text)
    # Outside code, Markdown would take `vector<int>` for HTML and `a[i](j)` for a link.
    escapes = {"<": "&lt;", "](": "]&#40;"}
    return re.sub(r"(?s)(`+).*?\1|<|\]\(", lambda m: escapes.get(m[0], m[0]), text)
