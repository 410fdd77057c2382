"""The example programs at a small size, and the code in the README and the manual."""

import re
import sys
from math import exp
from pathlib import Path

import pytest
from cases import CASES, CU
from hops import CU_HOP
from running import SOURCE, run_command
from test_vibrations import ENTROPIES, FREQUENCIES


def rows_of(program, *arguments):
    command = sys.executable, "-W", "error::UserWarning", SOURCE / "examples" / program
    return [line.split() for line in run_command(Path(), *command, *arguments).text.splitlines()]


def test_table_of_solutes():
    _, in_nickel, in_aluminium = rows_of("solutes.py", "--cells", 4, "--alloys", "Ni-Al")
    assert in_nickel[:2] == ["Ni", "Al"] and in_aluminium[:2] == ["Al", "Ni"]
    energy, heat, _, volume = map(float, in_nickel[2:6])
    assert energy == pytest.approx(CASES["Ni_Al_substitutional"].energy, abs=2e-6)
    # The potential was fitted to cohesive energies of 4.45 and 3.36 eV.
    assert heat == pytest.approx(energy - 4.45 + 3.36, abs=1e-3)
    assert volume > 0 > float(in_aluminium[5])


@pytest.mark.slow
def test_dipoles_give_the_barrier_in_the_strained_crystal():
    first, _, *rows = rows_of("strained_hop.py", "--strain", 0.001, "--kinds", "zz", "xy")
    assert float(first[1]) == pytest.approx(CU_HOP.barrier, abs=2e-6)
    assert len(rows) == 2
    for _, predicted, solved in rows:
        change = float(solved) - CU_HOP.barrier
        assert float(predicted) - CU_HOP.barrier == pytest.approx(change, rel=0.03)


@pytest.mark.slow
def test_self_diffusion_follows_from_the_limits_of_periodic_cells():
    *_, (_, share, rate, classical, quantum) = rows_of("self_diffusion.py", "--temperatures", 1000)
    heat = 8.617333e-5 * 1000
    expected_share = exp(ENTROPIES[1] - CASES["Cu_vacancy"].energy / heat)
    expected_rate = FREQUENCIES[1] * exp(-CU_HOP.barrier / heat)
    assert float(share) == pytest.approx(expected_share, rel=0.03)
    assert float(rate) == pytest.approx(expected_rate, rel=0.02)
    expected = 0.78146 * (CU.a * 1e-10) ** 2 * expected_share * expected_rate * 1e12
    assert [float(classical), float(quantum)] == pytest.approx([expected] * 2, rel=0.05, abs=0)


@pytest.mark.parametrize(
    "page", ["README.md", pytest.param("docs/python.md", marks=pytest.mark.slow)]
)
def test_code_in_the_docs_runs(page):
    names = {}
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", (SOURCE / page).read_text())), names)
    assert names["defect"].formation_energy == pytest.approx(CASES["Cu_vacancy"].energy, abs=1e-6)
    assert names["hop"].barrier == pytest.approx(CU_HOP.barrier, abs=1e-6)
