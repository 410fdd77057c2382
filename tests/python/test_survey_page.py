"""The page of a survey, and the pictures of its cores."""

import base64
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from ase.build import bulk
from ase.spacegroup import crystal as from_space_group
from made_up_hops import BOLTZMANN, A
from made_up_surveys import APART, ROUGH, core, cubic, entry, hexagonal
from scipy.spatial.distance import pdist
from structures import TURN

from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._survey_report.diffusion import diffusions_of
from multipole_bc._survey_report.page import page_of
from multipole_bc._survey_report.plots import arrhenius_curves
from multipole_bc._survey_report.scene import scene_of
from multipole_bc._survey_report.table import as_html

EVIL = r'_<script>alert(1)</script>" onload="x $\oops{$ 铜&'


class Page(HTMLParser):
    """Collects the cells of each table, and the words of each plot. Each tag must be closed."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.open, self.text, self.tables, self.plots = [], [], "", [], {}
        self.feed(source.encode().decode())
        assert self.open == [] and "script" not in self.tags

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        assert attributes.get("href", "#").startswith("#") and "onload" not in attributes
        assert ("src" in attributes) == (tag == "img")
        self.tags.append(tag)
        self.open += [tag] * (tag not in ("meta", "img", "br"))
        if tag == "img":
            kind, data = attributes["src"].split(",")
            assert kind == "data:image/svg+xml;base64"
            texts = ElementTree.fromstring(base64.b64decode(data)).findall(".//{*}text")
            self.plots[attributes["alt"]] = [one.text.strip() for one in texts]
        elif tag == "tbody":
            self.tables.append([])
        elif tag == "tr" and "tbody" in self.open:
            self.tables[-1].append([])
        elif tag == "td":
            self.tables[-1][-1].append("")

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data
        if "td" in self.open:
            self.tables[-1][-1][-1] = f"{self.tables[-1][-1][-1]} {data.strip()}".strip()


def only_defects(*entries):
    return replace(cubic(), entries=entries, all_pairs=(), networks={})


def test_page_has_the_tables_the_plots_and_the_cores_and_needs_no_other_file():
    source = page_of([cubic()])
    page = Page(source)
    defects, pairs, jumps, diffusion = page.tables
    assert defects[0][:5] == ["Ni vacancy", "vacancy", "m-3m", "1", "1.2722"]
    remarks = [row[-1] for row in defects]
    assert remarks[:4] == ["", "", f"{ROUGH.code} {ROUGH.message}", "It is shallow."]
    assert remarks[4:] == ["SADDLE", "UNFINISHED", "FAILED", str(APART)]
    assert "0.1456" in pairs[0] and "0.100(1)" in jumps[0] and "0.100(1)" in diffusion[0]
    assert [title.split()[0] for title in page.plots] == ["Binding", "Energy", "Arrhenius"]
    assert source.count('role="img"') == 3
    assert not re.search(r"https?:|url\(|@import", re.sub('base64,[^"]*', "", source))
    assert Page(as_html(cubic())).tables == page.tables


def test_arrhenius_curve_is_the_closed_form_in_square_metres_per_second():
    (curve,) = arrhenius_curves(cubic(), *diffusions_of(cubic()))
    expected = 8 * 2e12 * (A * 1e-10) ** 2 / 12 * np.exp(-0.1 * curve.x / 1000 / BOLTZMANN)
    assert 10**curve.y == pytest.approx(expected, rel=1e-6, abs=0)


def test_states_of_two_potentials_are_matched_by_name_and_point_group():
    vacancy = entry("vacancy", "vacancy", 1.1, is_lowest=True)
    dumbbells = [entry("interstitial", "dumbbell", energy) for energy in (3.1, 3.2, 3.3)]
    bent = replace(dumbbells[2], point_group="m", defect=replace(vacancy.defect, unstable_modes=1))
    first, second = only_defects(vacancy, *dumbbells[:2]), only_defects(bent, dumbbells[2])
    page = Page(page_of([first, replace(second, complete=False)]))
    assert [row[:5] for row in page.tables[0]] == [
        ["Ni vacancy", "vacancy", "-43m", "1.1000", "–"],
        ["Ni interstitial", "dumbbell", "-43m", "3.1000", "3.3000"],
        ["", "dumbbell", "-43m", "3.2000", "none"],
        ["", "dumbbell", "m", "none", "3.3000 SADDLE"],
    ]
    assert "A Ni.eam B Ni.eam (UNFINISHED)" in " ".join(page.text.split())


@pytest.mark.slow
def test_only_surveys_of_one_crystal_share_their_plots_and_names_stay_text():
    failed = replace(cubic().entries[-1], failure=replace(APART, message=EVIL), note=EVIL)
    evil = replace(
        cubic(),
        name=f"{EVIL}\0\udcff",
        pair_coeff=(EVIL,),
        references={"Ni": EVIL},
        entries=(failed, entry("vacancy", EVIL, 1, atoms=core([(0, 0, 0)]))),
        diagnostics=(replace(ROUGH, message=EVIL),),
    )
    page = Page(page_of([cubic(), hexagonal(), evil]))
    assert page.text.count("side by side") == 3 and page.text.count("compared with none") == 1
    common = page.plots["Arrhenius plot: Ni interstitial"]
    assert "A: Ni.eam" in common and f"C: {EVIL}" in " ".join(common)
    assert {"H interstitial, basal", "H interstitial, ⟨0001⟩"} < set(page.plots["Arrhenius plot"])
    assert page.text.count(EVIL) > 10
    assert EVIL in Page(as_html(evil)).text and EVIL in Page(page_of([evil])).text


@pytest.mark.parametrize(
    ("lattice", "place", "corners", "edges"),
    [
        ("fcc", None, 12, 24),
        ("hcp", None, 12, 24),
        ("bcc", None, 8, 12),
        ("fcc", (A / 2, 0, 0), 6, 12),
        ("bcc", (A / 2, 0, 0), 6, 12),
        ("bcc", (A / 2, A / 4, 0), 4, 6),
    ],
)
def test_defect_is_drawn_in_its_polyhedron_and_no_atom_hides_another(
    lattice, place, corners, edges
):
    defect = core([(0, 0, 0)], (), lattice) if place is None else core((), [("H", place)], lattice)
    scene = scene_of(defect)
    assert ((~scene.is_defect).sum(), len(scene.guides)) == (corners, edges)
    assert (len(scene.empty_sites), scene.is_defect.sum()) == ((0, 1) if place else (1, 0))
    places = np.vstack([scene.atoms, scene.empty_sites])[:, :2]
    assert pdist(places).min() > 0.16 * defect.crystal.bond_length


@pytest.mark.parametrize("axis", np.eye(3))
def test_dumbbell_is_seen_from_the_side_in_a_turned_crystal(axis):
    atoms = bulk("Ni", a=A)
    atoms.set_cell(atoms.cell[:] @ TURN.T, scale_atoms=True)
    ends = [("Ni", sense * 1.2 * TURN @ axis) for sense in (1, -1)]
    scene = scene_of(Core.ideal(PerfectCrystal(atoms), [np.zeros(3)], ends))
    ((start, end),) = scene.bonds
    assert np.linalg.norm((end - start)[:2]) > 0.85 * 2.4
    assert np.linalg.det(scene.view) == pytest.approx(1)


def test_dense_metal_with_four_short_bonds_is_drawn_without_bonds():
    uranium = PerfectCrystal(
        from_space_group("U", [(0, 0.1025, 0.25)], spacegroup=63, cellpar=[2.85, 5.87, 4.95])
    )
    scene = scene_of(Core.ideal(uranium, [uranium.sites[0].position], []))
    assert (len(scene.atoms), len(scene.bonds)) == (12, 0)


def test_vacancy_in_diamond_is_drawn_with_its_bonds_and_their_shifts():
    crystal = PerfectCrystal(bulk("Si"))
    neighbours = crystal.bonds_at(np.zeros(3))
    moved = [("Si", 0.95 * site) for site in neighbours]
    scene = scene_of(Core.ideal(crystal, [np.zeros(3), *neighbours], moved))
    assert (len(scene.atoms), len(scene.bonds), len(scene.guides)) == (16, 12, 16)
    inwards = -np.sum(scene.moves * (scene.atoms - scene.empty_sites), axis=1)
    assert np.sort(inwards)[-5:] == pytest.approx([0] + [0.05 * 0.95 * crystal.bond_length**2] * 4)
