"""With the omp suffix the plugin's own work uses the threads of LAMMPS."""

import pytest
from cases import W, remove
from running import EXACT, REPORT, SOLVE


def test_result_does_not_depend_on_the_threads(lmp):
    deck = (W.ball(20), remove(0, 0, 0), EXACT, SOLVE, REPORT)
    one = lmp(*deck).last
    three = lmp(*deck, arguments=("-sf", "omp", "-pk", "omp", "3")).last
    assert three.energy == pytest.approx(one.energy, abs=1e-9)
    assert three.dipole == pytest.approx(one.dipole, abs=1e-6)
