"""The package's codes and wordings agree with the manual and with the plugin's catalogue."""

import ast
import re
from string import Formatter

from running import SOURCE

from multipole_bc import _wording

CLASSES = {"Diagnostic", "MultipoleWarning", "MultipoleError", "InputError", "FormatError"}
CALLS = [
    (f"{path.name}:{node.lineno}", node)
    for path in sorted((SOURCE / "python").rglob("*.py"))
    for node in ast.walk(ast.parse(path.read_text("utf-8")))
    if isinstance(node, ast.Call)
]
CATALOGUE = "".join(
    path.read_text("utf-8") for path in (SOURCE / "src/diagnostics/catalogue").glob("*.h")
)
ENTRIES = {
    name: (macro, wording)
    for macro, name, wording in re.findall(r'(?ms)^(\w+)\(\s*(\w+),\s+(".*?")\)$', CATALOGUE)
}
PAGE = (SOURCE / "docs/diagnostics.md").read_text("utf-8")
SECTION = PAGE.partition("\n## Codes of the Python package\n")[2]


def literal_codes(class_name=None):
    return {
        keyword.value.value
        for _, call in CALLS
        for keyword in call.keywords
        if keyword.arg == "code" and isinstance(keyword.value, ast.Constant)
        if class_name in (None, getattr(call.func, "id", ""))
    }


def rows(text):
    return re.findall(r"(?m)^\| `(\w+)` \|", text)


def subsection(title):
    return SECTION.partition(f"### {title}\n")[2].partition("\n### ")[0]


def test_manual_lists_each_code_of_the_package_once():
    assert sorted(rows(SECTION)) == sorted(literal_codes())


def test_manual_gives_each_code_its_class():
    arguments = subsection("Wrong arguments")
    assert set(rows(arguments)) == literal_codes("InputError")
    assert set(rows(subsection("Files that cannot be read"))) == literal_codes("FormatError")
    of_the_plugin = arguments.partition("They are ")[2]
    assert set(re.findall(r"`(\w+)`", of_the_plugin)) == _wording.INPUT_ERRORS


def test_no_error_is_made_without_a_code():
    for place, call in CALLS:
        if getattr(call.func, "id", "") in CLASSES - {"Diagnostic"}:
            assert "code" in [keyword.arg for keyword in call.keywords], place


def test_codes_that_python_treats_specially_are_the_plugins():
    assert {ENTRIES[code][0] for code in _wording.INPUT_ERRORS} == {"FAILURE"}
    assert {*_wording.REMARKS, *_wording.ERRORS_WITH_RESULT, "host_unstable"} <= ENTRIES.keys()
    for code, sentence in _wording.SENTENCES.items():
        names = {name for _, name, _, _ in Formatter().parse(sentence) if name}
        assert names == set(re.findall(r"\{(\w+)", ENTRIES[code][1])), code


def test_each_advice_for_decks_has_one_for_python():
    named = {name for _, wording in ENTRIES.values() for name in re.findall(r"\{@(\w+)", wording)}
    assert named == _wording.ADVICE.keys()
