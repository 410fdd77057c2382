"""A defect that slides off its site is reported in the axes of the user's atoms."""

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from cases import SI
from structures import TURN, potential, turned

from multipole_bc import MultipoleWarning, solve


def test_interstitial_that_slides_to_the_next_site():
    start, end = np.full(3, 0.626 * SI.a), np.full(3, 0.75 * SI.a)
    atoms = turned(bulk("Si", a=SI.a, cubic=True) * 2 + Atoms("Si", [start]))
    with pytest.warns(MultipoleWarning, match="has left its starting site"):
        result = solve(atoms, *potential(SI), stability="ignore")
    (warning,) = result.diagnostics
    assert warning.code == "defect_left_site"
    assert warning.values["start"] == pytest.approx(TURN @ start, abs=0.02)
    assert warning.values["position"] == pytest.approx(TURN @ end, abs=0.02)
