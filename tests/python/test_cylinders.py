"""Dislocations from ASE's crystals and from matscipy's cylinders."""

import numpy as np
import pytest
from ase.build import bulk
from lines import CORE_ERROR, CU_EDGE, W_SCREW
from matscipy.dislocation import BCCScrew111Dislocation, FCCEdge110Dislocation
from structures import COPPER, TUNGSTEN, TURN, turned, with_cell

from multipole_bc import MultipoleError, MultipoleWarning, load, solve


def check(defect, line):
    assert abs(defect.formation_energy - line.energy) < defect.error + CORE_ERROR < 1.5e-4
    assert defect.prelog == pytest.approx(line.prelog, rel=1e-6)


def screw_cylinder(radius):
    screw = BCCScrew111Dislocation(W_SCREW.host.a, *W_SCREW.constants, symbol="W")
    return screw.build_cylinder(radius, method="adsl", verbose=False)[1]


def test_screw_along_a_direction_of_a_left_handed_primitive_cell():
    """With the other sign of b, as in a mirror, this centre would be the hard core's."""
    a = W_SCREW.host.a
    atoms = with_cell(bulk("W", a=a), np.diag([1, 1, -1]))
    burgers, centre = np.full(3, a / 2), np.array([-a / 3, 0, a / 3])
    files = {"file": "screw.yaml", "dump": "screw.dump"}
    defect = solve(atoms, *TUNGSTEN, line=(1, 1, 1), burgers=burgers, center=centre, **files)
    check(defect, W_SCREW)
    assert defect.line.burgers == pytest.approx(burgers)
    assert defect.line.position == pytest.approx(centre, abs=0.01)
    for crystal in (defect.atoms, load(*files.values()).atoms):
        assert crystal.cell[:][crystal.pbc] == pytest.approx(burgers[None])


@pytest.mark.parametrize(("radius", "rotation"), [(15, np.eye(3)), (30, TURN)])
def test_screw_of_matscipy_finds_its_lowest_core(radius, rotation):
    """Unshaken, both end in a minimum 0.08 eV/Å higher. The first has no room for a shell."""
    atoms = screw_cylinder(radius)
    defect = solve(turned(atoms, rotation), *TUNGSTEN, line="z")
    check(defect, W_SCREW)
    assert defect.line.burgers == pytest.approx(rotation @ W_SCREW.burgers)
    core = (defect.line.position @ rotation)[:2]
    assert core == pytest.approx(atoms.info["core_positions"][0][:2], abs=0.05)


@pytest.mark.slow
def test_split_edge_of_matscipy():
    edge = FCCEdge110Dislocation(CU_EDGE.host.a, *CU_EDGE.constants, symbol="Cu")
    atoms = edge.build_cylinder(35, partial_distance=20, method="adsl", verbose=False)[1]
    check(solve(atoms, *COPPER, line="z"), CU_EDGE)


def test_fixed_atoms_hold_a_cylinder_that_is_not_clamped():
    with pytest.warns(MultipoleWarning, match="holds atoms still"):
        check(solve(screw_cylinder(20), *TUNGSTEN, line="z", clamp=False), W_SCREW)


def test_errors_speak_in_the_users_axes():
    atoms = turned(screw_cylinder(20))
    with pytest.raises(MultipoleError, match=r"along x\. Give the keyword line x\.$"):
        solve(turned(screw_cylinder(20), np.eye(3)[[2, 0, 1]]), *TUNGSTEN)
    with pytest.raises(MultipoleError, match=rf"keyword line \({TURN[0, 2]:.6g}, "):
        solve(atoms, *TUNGSTEN)
    with pytest.raises(MultipoleError, match="contradicts the atoms") as caught:
        solve(atoms, *TUNGSTEN, line="z", burgers=-TURN @ W_SCREW.burgers)
    found = str(caught.value).partition("dislocation has (")[2].partition(")")[0]
    assert np.array(found.split(","), float) == pytest.approx(TURN @ W_SCREW.burgers, abs=1e-4)
