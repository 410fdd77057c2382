"""The states of a search, as Python gives them."""

import numpy as np
import pytest
from ase.build import bulk
from cases import SI
from structures import distance_to_nearest, potential, turned

import multipole_bc


@pytest.mark.slow
def test_states_have_their_atoms_in_the_users_axes_and_outlast_a_file():
    perfect = turned(bulk("Si", a=SI.a, cubic=True) * 3, shift=(20, -7, 3))
    site = perfect.positions[100]
    atoms = perfect[np.arange(len(perfect)) != 100]
    files = {"file": "si.yaml", "dump": "si.dump"}
    defect = multipole_bc.solve(atoms, *potential(SI), stability="search", trials=8, **files)
    lowest, start = defect.states
    assert (lowest.is_start, start.is_start) == (False, True)
    assert lowest.formation_energy == defect.formation_energy
    assert lowest.frame == defect.frame
    for state in defect.states:
        assert state.center == pytest.approx(site, abs=1e-6)
    # Nothing pulls at the neighbours of the plain vacancy, which stay on their sites.
    assert distance_to_nearest(site, start.atoms) == pytest.approx(SI.a * 3**0.5 / 4, abs=1e-6)
    assert distance_to_nearest(site, lowest.atoms) < 2
    assert "symmetry -43m" in repr(defect)

    loaded = multipole_bc.load(*files.values())
    assert [state.point_group for state in loaded.states] == ["-43m", "-43m"]
    assert loaded.atoms.positions == pytest.approx(lowest.atoms.positions)
    assert multipole_bc.load("si.yaml").states[1].atoms is None


@pytest.mark.sweep
def test_search_finds_a_lower_core_of_a_screw_than_an_escape():
    a = SI.a
    line = {"line": (1, 1, 0), "burgers": (a / 2, a / 2, 0), "center": (a / 2, 0, a / 8)}
    escaped = multipole_bc.solve(bulk("Si", a=a), *potential(SI), **line)
    searched = multipole_bc.solve(bulk("Si", a=a), *potential(SI), stability="search", **line)
    assert searched.formation_energy < escaped.formation_energy - 0.01
    # A solve that starts at the new core's place reaches that core without a search.
    line["center"] = searched.line.position
    again = multipole_bc.solve(bulk("Si", a=a), *potential(SI), **line)
    assert again.formation_energy == pytest.approx(searched.formation_energy, abs=2e-4)


def test_trials_need_a_search():
    with pytest.raises(multipole_bc.InputError, match='needs stability="search"'):
        multipole_bc.solve(bulk("Si", a=SI.a) * 2, *potential(SI), trials=100)
