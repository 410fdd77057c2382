"""Hosts with several atoms per cell."""

import numpy as np
import pytest
from cases import CASES, MULTILATTICES, NI_AL, SI, ZR, Host, check_estimate, remove
from periodic import extrapolate, relax_cell
from running import EXACT, MINIMIZE, ORDER_2, REPORT, SOLVE, show, tensor

LIMITS = {  # radius, and the errors allowed in the energy and the dipole
    "Zr_vacancy": (20, 2e-5, 1e-2),
    "Si_tetrahedral": (25, 2e-4, 2e-2),
    "NiAl_Ni_vacancy": (20, 2e-5, 0.01 / 0.11185),
}
# Zincblende: two species, and no centre of inversion.
SIC = Host(
    "diamond",
    4.32,
    3.0,
    "tersoff",
    "SiC.tersoff Si C",
    2,
    "basis 5 2 basis 6 2 basis 7 2 basis 8 2",
)


@pytest.mark.slow
@pytest.mark.parametrize("name", MULTILATTICES)
@pytest.mark.parametrize("fix", [ORDER_2, EXACT], ids=["order_2", "exact"])
def test_reference(lmp, name, fix):
    case = CASES[name]
    radius, *allowed = LIMITS[name]
    ranks = 2 if name == "Si_tetrahedral" else 1
    run = lmp(case.ball(radius), f"{fix} radius {radius}", SOLVE, REPORT, ranks=ranks)
    case.check(run.last, *allowed)
    for energy, estimate in run.stages:
        check_estimate(case, energy, estimate)
    assert len(run.yaml["lattice"]["basis"]) == 2
    assert not run.warnings


@pytest.mark.sweep
def test_zincblende_antisite_matches_extrapolated_periodic_cells(lmp):
    relaxed = lmp(
        SIC.cell(3),
        "fix box all box/relax iso 0\nminimize 0 1e-12 1000 1000",
        show("a", "lx/3"),
    )
    host = Host(**vars(SIC) | {"a": relaxed.value("a")})
    antisite = "region site sphere 0 0 0 0.1\nset region site type 2"
    sizes = (6, 8, 10, 12)
    cells = [relax_cell(lmp, host.cell(cubes, low=-0.1), antisite, 1e-7) for cubes in sizes]
    energy, dipole = extrapolate(sizes, cells)

    for fix, allowed in ((ORDER_2, 2e-5), (EXACT, 3e-6)):
        run = lmp(host.ball(20), antisite, fix, SOLVE, REPORT)
        assert run.stages[-1][0] == pytest.approx(energy, abs=allowed)
        assert run.last.dipole == pytest.approx(dipole * np.eye(3), abs=1e-3 * abs(dipole))
        assert run.yaml["defect"]["atoms_added"] == {1: -1, 2: 1}


@pytest.mark.parametrize("host", [SI, ZR], ids=["Si", "Zr"])
def test_elastic_constants_match_finite_strains_with_relaxed_ions(lmp, host):
    strain = 2e-5
    names = ("xx", "yy", "zz", "yz", "xz", "xy")
    lines = [host.cell(5, low=-0.1), "change_box all triclinic"]
    lines.append("thermo_style custom step " + " ".join(f"p{name}" for name in names))
    for name in names:
        length = f"$({strain}*l{name[1]}*{{}})"
        change = f"{name[0]} delta 0 {length}" if name[0] == name[1] else f"{name} delta {length}"
        for sign in (1, -2):
            lines.append(f"change_box all {change.format(sign)} remap units box")
            lines += ["minimize 0 1e-11 100 100", *(show("p", f"p{other}") for other in names)]
        lines.append(f"change_box all {change.format(1)} remap units box")
    pressures = np.reshape(lmp(*lines).values("p"), (6, 2, 6))
    measured = (pressures[:, 1] - pressures[:, 0]) / (2 * strain)
    ours = lmp(host.ball(8), f"{ORDER_2} order 0", MINIMIZE).yaml["elastic_constants"]
    assert np.array(ours) == pytest.approx(measured, abs=5e-4 * measured.max())


@pytest.mark.slow
def test_energy_of_a_compound_does_not_depend_on_the_clusters_composition(lmp):
    fix = "fix bc all multipole_bc order 0 radius 10"
    ball = lmp(NI_AL.ball(10), remove(0, 0, 0), fix, SOLVE, REPORT)
    cell = lmp(NI_AL.cell(16), remove(0, 0, 0), fix, SOLVE, REPORT)
    assert ball.last.energy == pytest.approx(cell.last.energy, abs=1e-8)


def test_l12_is_found_with_its_types(lmp):
    host = Host(**vars(NI_AL) | {"lattice": "fcc", "a": 3.57, "basis_types": "basis 1 2"})
    antisite = "region site sphere 0 0 0 0.1\nset region site type 1"
    run = lmp(host.ball(10), antisite, f"{ORDER_2} order 1", SOLVE, REPORT)
    assert sorted(site["type"] for site in run.yaml["lattice"]["basis"]) == [1, 1, 1, 2]
    assert run.yaml["defect"]["atoms_added"] == {1: 1, 2: -1}
    assert run.stages[1][1] < 0.2 * run.stages[0][1]
    assert run.last.dipole == pytest.approx(tensor([run.last.dipole[0, 0]] * 3 + [0] * 3), abs=1e-4)


def test_basis_off_its_equilibrium_is_reported_and_shifted(lmp):
    case = CASES["Si_tetrahedral"]
    fcc = [(0, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.5, 0.5, 0)]
    sites = fcc + [(x + 0.255, y + 0.25, z + 0.25) for x, y, z in fcc]
    lattice = "custom " + " ".join(f"basis {x} {y} {z}" for x, y, z in sites)
    host = Host(**vars(SI) | {"lattice": lattice})
    run = lmp(host.ball(20), case.defect(), EXACT, SOLVE, REPORT)
    (warning,) = run.warnings
    assert "internal equilibrium" in warning
    assert f"{0.0025 * SI.a:.4f}"[:-1] in warning
    case.check(run.last)
