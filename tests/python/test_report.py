"""The page of pictures, and the fields that it draws."""

import base64
import io
import os
import re
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from ase.build import bulk
from lines import CU_EDGE
from matplotlib.image import imread
from running import BUILD, PLUGIN, SOURCE, run_command
from structures import COPPER, PLANE, TURN, dumbbell, plane_solute, turned
from study.volterra import cubic_constants
from test_load import CELL, FILES, STORED, hop_dump, quietly, written

from multipole_bc import report, solve
from multipole_bc.__main__ import main
from multipole_bc._arrays import stiffness_of
from multipole_bc._report import continuum
from multipole_bc._report.field import Field

POINTS = np.random.default_rng(0).normal(0, 5, (20, 3))
ISOTROPIC = stiffness_of(cubic_constants(3.0, 1.0, 1.0))


class Page(HTMLParser):
    def __init__(self, name):
        super().__init__()
        self.tags, self.text, self.titles = set(), "", []
        self.source = Path(name).read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        attributes = dict(attributes)
        assert "href" not in attributes and ("src" in attributes) == (tag == "img")
        if tag == "img":
            kind, data = attributes["src"].split(",")
            assert kind == "data:image/png;base64"
            assert imread(io.BytesIO(base64.b64decode(data))).std() > 0.05
            self.titles.append(attributes["alt"])

    def handle_data(self, data):
        self.text += data


def command(monkeypatch, *words):
    monkeypatch.setattr(sys, "argv", ["multipole_bc", "report", *map(str, words)])
    main()


def test_row_of_dilatation_has_its_closed_form():
    flat = POINTS @ TURN[:, :2] @ TURN[:, :2].T
    field = continuum.row_displacement(ISOTROPIC, 2 * np.eye(3), TURN[:, 2], flat)
    assert field == pytest.approx(2 * flat / (2 * np.pi * 3 * (flat**2).sum(axis=1)[:, None]))


def test_gradient_of_an_edge_is_that_of_strohs_field():
    stroh, points = CU_EDGE.field, POINTS * (1, 1, 0)
    steps = 1e-5 * np.eye(3)
    slopes = [(stroh.at(points + h, points) - stroh.at(points - h, points)) / 2e-5 for h in steps]
    gradients = continuum.dislocation_gradient(stroh.stiffness, stroh.burgers, np.eye(3)[2], points)
    assert gradients == pytest.approx(np.stack(slopes, axis=2), abs=1e-8)


def edge():
    a = CU_EDGE.host.a
    keywords = {"line": (1, 1, -2), "burgers": (a / 2, -a / 2, 0), "center": (0.6, 0.6, 0.6)}
    return solve(bulk("Cu", a=a), *COPPER, radius=50, stability="ignore", **keywords)


@pytest.mark.parametrize(
    ("solved", "share"),
    [
        (lambda: solve(turned(dumbbell()), *COPPER, radius=16, stability="ignore"), 0.15),
        (lambda: solve(turned(plane_solute()), *PLANE, dimension=2), 0.02),
        pytest.param(edge, 0.4, marks=pytest.mark.slow),
    ],
    ids=["point", "plane", "edge"],
)
def test_solved_field_goes_over_into_the_drawn_one(solved, share):
    """So the dump, the dipole and the elastic constants are all in the same axes."""
    defect = solved()
    field = Field(defect, defect, defect.frame)
    decay = field.decay()
    misses = decay.rest / decay.far
    is_outer = decay.distances > 0.9 * decay.distances.max()
    is_inner = abs(decay.distances / decay.distances.max() - 0.45) < 0.05
    assert np.median(misses[is_outer]) < min(share, 0.7 * np.median(misses[is_inner]))
    assert field.cut().atoms[field.is_extra].sum() == len(defect.extra_atoms)

    report(defect, "page.html")
    page = Page("page.html")
    assert len(page.titles) == 3
    assert f"± {defect.error:.2g} eV" in page.text


def test_command_writes_one_file_for_a_hop():
    dump = written(hop_dump(), "a dump")
    words = "report", STORED / "hop.yaml", dump, "-o", "a page.html"
    assert run_command(Path(), sys.executable, "-m", "multipole_bc", *words).text == ""
    assert sorted(os.listdir()) == ["a dump", "a page.html"]
    page = Page("a page.html")
    for title, word in zip(page.titles, ("path", "radius", "cut", "decay"), strict=True):
        assert word in title
    assert not re.search(r"https?:|url\(|@import", re.sub('base64,[^"]*', "", page.source))


def test_page_says_why_it_lacks_the_far_field_without_the_plugin(monkeypatch):
    monkeypatch.setenv("MULTIPOLE_BC_PLUGIN", "missing.so")
    report(quietly(STORED / "hop.yaml", written(hop_dump())), "page.html")
    page = Page("page.html")
    assert len(page.titles) == 3 and "not shown. The plugin is missing." in page.text


@pytest.mark.parametrize("name", [name for name in FILES if name != "hop.yaml"])
def test_stored_file_without_a_dump(name):
    result = quietly(STORED / name)
    report(result, "page.html")
    page = Page("page.html")
    assert len(page.titles) == 1 and "need the atoms" in page.text
    assert ("UNFINISHED" in page.text) != result.complete


@pytest.mark.slow
def test_dump_that_an_example_deck_writes_itself(monkeypatch):
    variables = "-var", "plugin", PLUGIN, "-var", "R", 9
    run_command(Path(), BUILD / "bin/lmp", "-in", SOURCE / "examples/in.vacancy", *variables)
    command(monkeypatch, "vacancy.yaml", "dump.vacancy", "--elements", "W")
    page = Page("vacancy.html")
    assert len(page.titles) == 3 and "1 vacant site (W)" in page.text


def test_names_from_the_files_stay_text(monkeypatch):
    evil = r"<script>alert(1)</script>$\\oops{$&"
    text = re.sub(r'"(eV|Angstrom|eam/fs|4 Feb 2025)"', lambda _: f'"{evil}"', CELL)
    name = written(f'{text}warnings: ["{evil}"]\n', "<img src=x onerror=alert(1)>.yaml")
    command(monkeypatch, name, "-o", "page.html")
    page = Page("page.html")
    assert "script" not in page.tags and len(page.titles) == 1
    assert name in page.text and page.text.count(evil.replace("\\\\", "\\")) > 5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.yaml"], "Cannot use the file missing.yaml"),
        (["old.html", "-o", "new.html"], "is no result of multipole_bc"),
        (["cell.yaml", "cell.yaml", "-o", "old.html"], "is no LAMMPS dump"),
        (["cell.yaml", "-o", "./cell.yaml"], "would replace"),
        (["cell.yaml", "-o", "no/folder.html"], "Cannot write"),
    ],
)
def test_command_fails_in_a_line_and_leaves_the_files(monkeypatch, words, message):
    files = {written(CELL, "cell.yaml"): CELL, written("old", "old.html"): "old"}
    with pytest.raises(SystemExit, match=message):
        command(monkeypatch, *words)
    assert {name: Path(name).read_text() for name in os.listdir()} == files
