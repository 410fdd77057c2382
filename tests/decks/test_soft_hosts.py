"""Hosts whose long-wave series diverges. This tantalum has a C44 of only 3 GPa."""

import pytest
from cases import remove
from hops import SADDLE, find_atoms
from periodic import extrapolate
from running import MINIMIZE, REPORT

from potentials import POTENTIALS

(TANTALUM,) = (one for one in POTENTIALS if one.style == "pod")
DECK = TANTALUM.cell(200), remove(0, 0, 0, "box")
# Of plain periodic cells, by their edge in lattice constants.
CELLS = {10: 1.33309639, 16: 1.33104045, 20: 1.33064622, 32: 1.33028165}
DIPOLE = -8.71


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_vacancy_is_the_limit_of_large_cells(lmp, ranks):
    run = lmp(*DECK, "fix bc all multipole_bc", MINIMIZE, REPORT, ranks=ranks)
    limit = extrapolate(list(CELLS), list(CELLS.values()))
    assert abs(run.last.energy - limit) < run.last.error < 1e-4
    assert run.last.dipole.diagonal() == pytest.approx([DIPOLE] * 3, rel=3e-3)
    assert not run.warnings


@pytest.mark.sweep
def test_hop_needs_no_symmetry_of_the_far_field(lmp):
    hop = find_atoms((0.5, 0.5, 0.5)), "fix bc all multipole_bc tolerance 1e-3 file result.yaml"
    result = lmp(*DECK, *hop, f"{SADDLE} atom ${{id0}} 0 0 0").yaml["hop"]
    assert result["complete"] and result["ends_as_asked"]
    assert result["error"] < 1e-3


@pytest.mark.slow
def test_images_are_named_when_they_miss_the_tolerance(lmp):
    run = lmp(*DECK, "fix bc all multipole_bc tolerance 1e-5", MINIMIZE)
    (warning,) = run.warnings
    assert "that of a large supercell" in warning


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_diverging_expansion_is_refused(lmp, ranks):
    run = lmp(*DECK, "fix bc all multipole_bc order 2", MINIMIZE, ranks=ranks, fails=True)
    assert "Use order auto predictor lattice" in run.error
