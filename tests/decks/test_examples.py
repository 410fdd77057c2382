"""The shipped decks and programs, as the README runs them."""

import re

import numpy as np
import pytest
import yaml
from cases import CASES, check_estimate
from clusters import LOOP, TETRAHEDRON, VOID, check_large
from hops import CU_HOP, DUMBBELL_HOP, REFERENCE_ERROR
from lines import CU_EDGE, W_SCREW
from running import BUILD, PLUGIN, SOURCE, run_command, tensor

EXAMPLES = SOURCE / "examples"
DECKS = {
    "vacancy": "W_vacancy",
    "divacancy": "W_divacancy",
    "interstitial": "W_interstitial",
    "microcrack2": "W_microcrack2",
    "microcrack3": "W_microcrack3",
    "zr_vacancy": "Zr_vacancy",
    "si_interstitial": "Si_tetrahedral",
}


def run_example(folder, name, *arguments):
    (folder / "plugin.so").symlink_to(PLUGIN)
    deck = EXAMPLES / f"in.{name}"
    command = [BUILD / "bin/lmp", "-in", deck, "-var", "plugin", "./plugin.so", *arguments]
    run = run_command(folder, *command)
    assert "WARNING" not in run.text
    return run


def check_printed(run, case):
    energy = float(re.search(r"^formation energy (\S+)", run.text, re.M)[1])
    assert energy == pytest.approx(case.energy, abs=1e-5 if case.is_interstitial else 1e-6)
    dipole = re.search(r"^dipole xx yy zz xy xz yz (.*) eV", run.text, re.M)[1].split()
    expected = tensor(case.dipole)
    assert tensor(map(float, dipole)) == pytest.approx(expected, abs=1.5e-3 * abs(expected).max())


@pytest.mark.parametrize("name", DECKS)
def test_deck(tmp_path, name):
    run = run_example(tmp_path, name)
    check_printed(run, CASES[DECKS[name]])
    assert "ATOMS id type x y z ux uy uz clamped" in (tmp_path / f"dump.{name}").read_text()


def test_first_deck_of_the_readme(tmp_path):
    blocks = re.findall(r"(?s)```(\w*)\n(.*?)```", (SOURCE / "README.md").read_text())
    deck, printed = (block for language, block in blocks if not language)
    (tmp_path / "build").symlink_to(BUILD)
    (hop,) = re.findall("`(saddle/multipole .*?)`", (SOURCE / "README.md").read_text())
    (tmp_path / "in").write_text(f"{deck}{hop}\n")
    run = run_command(tmp_path, BUILD / "bin/lmp", "-in", "in")
    assert "WARNING" not in run.text
    for line in ("Formation energy", "In your cell"):
        shown, got = (float(re.search(rf"{line} += (\S+)", x)[1]) for x in (printed, run.text))
        assert got == pytest.approx(shown, abs=1e-7)
    assert float(re.search(r"Barrier += (\S+)", run.text)[1]) == pytest.approx(
        CU_HOP.barrier, abs=1e-6
    )


def test_small_cell_deck(tmp_path):
    run = run_example(tmp_path, "small_cell")
    energy, error = map(
        float, re.search(r"^formation energy (\S+) \S+ (\S+)", run.text, re.M).groups()
    )
    assert error < 1e-4
    check_estimate(CASES["Cu_dumbbell100"], energy, error)
    assert run.dump("dump.small_cell").shape[0] > 1000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "case"), [("loop", LOOP), ("void", VOID), ("tetrahedron", TETRAHEDRON)]
)
def test_deck_of_a_large_defect(tmp_path, name, case):
    run_example(tmp_path, name)
    check_large(case, yaml.safe_load((tmp_path / f"{name}.yaml").read_text()))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "hop"), [("vacancy_hop", CU_HOP), ("dumbbell_hop", DUMBBELL_HOP)])
def test_hop_deck(tmp_path, name, hop):
    run = run_example(tmp_path, name)
    barrier, error = map(float, re.search(r"^barrier (\S+) \S+ (\S+)", run.text, re.M).groups())
    assert abs(barrier - hop.barrier) < error + REFERENCE_ERROR < 1e-5
    assert (tmp_path / f"dump.{name}").read_text().count("ITEM: TIMESTEP") >= 7


@pytest.mark.slow
@pytest.mark.parametrize(("name", "line", "results"), [("screw", W_SCREW, 1), ("edge", CU_EDGE, 2)])
def test_dislocation_deck(tmp_path, name, line, results):
    printed = re.findall(r"^core energy (\S+)", run_example(tmp_path, name).text, re.M)
    assert list(map(float, printed)) == pytest.approx([line.energy] * results, abs=1e-4)


@pytest.mark.sweep
def test_step_to_onsager_in_the_manual(tmp_path):
    """Against the closed form for the twelve jumps of fcc. It needs `pip install onsager`."""
    pytest.importorskip("onsager")
    run_example(tmp_path, "vacancy_hop")
    program = (
        (SOURCE / "docs/saddle_multipole.md").read_text().split("```python")[1].split("```")[0]
    )
    printed = run_command(tmp_path, BUILD / "bin/python", "-c", program).text.split()
    heat = 8.617333e-5 * 800
    # The attempt frequency is the limit of periodic cells at zero pressure.
    diffusivity = 7.56e12 * np.exp(-CU_HOP.barrier / heat) * CU_HOP.case.host.a**2
    stretch = 2 + (CU_HOP.dipole[0] - CU_HOP.case.dipole[0]) / heat
    assert list(map(float, printed[-4:-2])) == pytest.approx(
        [diffusivity, diffusivity * stretch], rel=2e-2
    )


@pytest.mark.slow
def test_antisite_deck_takes_a_radius(tmp_path):
    run = run_example(tmp_path, "nial_antisite", "-var", "R", "10")
    atoms = run.dump("dump.nial_antisite")
    assert 9 < np.linalg.norm(atoms[atoms[:, 8] == 0, 2:5], axis=1).max() < 10
    assert "atoms_added: {1: 1, 2: -1}" in (tmp_path / "nial_antisite.yaml").read_text()


def test_python_program(tmp_path):
    pytest.importorskip("lammps")
    run = run_command(tmp_path, BUILD / "bin/python", EXAMPLES / "vacancy.py", PLUGIN)
    check_printed(run, CASES["W_vacancy"])
